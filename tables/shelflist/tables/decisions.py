"""Holds the decisions made in reading a table, as plain data for the terminal and the web page to show.

Rows count from 1, as a spreadsheet shows them. A column is an index into the table's header, from 0.
"""

from dataclasses import dataclass, field
from typing import Literal

TableKind = Literal["products", "purchases", "buyers"]


@dataclass(frozen=True)
class RunnerUp:
    """A runner-up is a column that was considered for a role, such as "profit", and passed over."""

    column: int
    why_not: str


@dataclass(frozen=True)
class Choice:
    """A choice records which column was taken for a role, such as "profit", and why."""

    role: str
    column: int | None
    """This is the chosen column's index, from 0. It is None if the user said to use no column, or if none fitted."""
    why: str
    runners_up: tuple[RunnerUp, ...] = ()
    is_named: bool = False
    """This is true if the user chose the column, or said to use none, as with `--column`."""


@dataclass(frozen=True)
class Remark:
    """A remark is a message about a table, with the row (from 1) and the column (from 0) that it concerns, if any."""

    severity: Literal["note", "warning", "error"]
    message: str
    row: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class TableReport:
    """A report says how one file, or one sheet of a file, was read.

    If the file could not be read at all, only `kind`, `path` and `remarks` are filled in.
    """

    kind: TableKind
    path: str
    description: str = ""
    """The description says how the file was cut into cells, such as "UTF-8, semicolons"."""
    header_row: int = 0
    header: tuple[str, ...] = ()
    first_rows: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """These are the cells of the first few rows below the header, by row number."""
    roles: tuple[str, ...] = ()
    """These are all the roles, such as "profit", that a column of this kind of table can be given."""
    choices: tuple[Choice, ...] = ()
    remarks: tuple[Remark, ...] = ()
    categories: dict[str, int] = field(default_factory=dict)
    """This counts a product list's rows in each category, including the rows that `--where` leaves out."""
    stores: dict[str, int] = field(default_factory=dict)
    """This counts a product list's rows for each store. It is empty unless the list has a column of stores."""


class Place(str):
    """A place is the text that says where an error is, such as `list.csv, row 3, column "Cost"`.

    It also holds the file, the row and the column as attributes, so that the web page can highlight the cell.
    """

    kind: TableKind
    path: str
    row: int
    column: int | None
