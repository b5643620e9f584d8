"""What the reader decided about a table, as plain data that the terminal prints and a page can show.

Rows count from 1, as a spreadsheet shows them. A column is an index into the table's header, from 0.
"""

from dataclasses import dataclass, field
from typing import Literal

TableKind = Literal["products", "purchases", "buyers"]


@dataclass(frozen=True)
class RunnerUp:
    column: int
    why_not: str


@dataclass(frozen=True)
class Choice:
    """The column that plays a role."""

    role: str
    column: int | None
    """None if the role was switched off, or if none of its candidates would do."""
    why: str
    runners_up: tuple[RunnerUp, ...] = ()
    is_named: bool = False
    """The user chose it."""


@dataclass(frozen=True)
class Remark:
    severity: Literal["note", "warning", "error"]
    message: str
    row: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class TableReport:
    """One table: a file, or a sheet of one. Only `kind`, `path` and `remarks` are known of an unreadable file."""

    kind: TableKind
    path: str
    description: str = ""
    """How the file was cut into cells, such as "UTF-8, semicolons"."""
    header_row: int = 0
    header: tuple[str, ...] = ()
    first_rows: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """The cells of the first rows below the header, by row."""
    roles: tuple[str, ...] = ()
    """Every role that a column of this kind of table can be given."""
    choices: tuple[Choice, ...] = ()
    remarks: tuple[Remark, ...] = ()
    categories: dict[str, int] = field(default_factory=dict)
    """The categories of a product list, each with its number of rows, whatever `Reading.where` keeps."""
    stores: dict[str, int] = field(default_factory=dict)
    """Likewise, the stores of a product list that has a planogram for each."""


class Place(str):
    """The path of a violation, such as `list.csv, row 3, column "Cost"`, which also holds its parts."""

    kind: TableKind
    path: str
    row: int
    column: int | None
