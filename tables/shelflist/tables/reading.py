"""What a user can say about how to read tables, and how she is told what was done."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

from shelflist.model.money import Number
from shelflist.tables.decisions import TableReport

WARNING = "warning: "
"""How a note that needs attention starts."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read tables, where that cannot be seen from them, and whom to tell what was done."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The header of the column for a role, such as {"profit": "Net per unit"}. An empty one switches the role off.

    "#3" is the third column. A role such as "products.store" or "purchases.store" holds for that table only.
    """
    where: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """Keeps the rows of the product list that have this value, or one of these, in each column: {"category": "Tea"}.

    A column is named by its header or by its role.
    """
    sheets: Sequence[str] = ()
    """Sheets of a workbook, or files of a zip archive. A log may run over several."""
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark: "." or ","."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    vat: Number | None = None
    """The percentage of tax that the prices include."""
    anonymous: Sequence[str] = ()
    """Ids in the household column that stand for sales without a household."""
    real_households: Sequence[str] = ()
    """Ids that are one household each, whatever they look like."""
    exact_ids: bool = False
    """Ids that differ in letter case, leading zeros or number format are different ids."""
    fill_down: bool | None = None
    """Whether a row without a household and a basket continues the order above. None: where the log shows so."""
    hidden_rows: Literal["read", "skip"] | None = None
    """None: skip those that a filter hides, and read the others."""
    levels: bool | None = False
    """Whether the product list describes a fixture with levels. None: if it has a level column."""
    first_level: Literal["top", "bottom"] | None = None
    """Where the numbering of levels starts, unless the header says. None: as the heights show, or else at the top."""
    note: Callable[[str], object] = lambda message: None
    progress: Callable[[float], object] = lambda fraction: None
    opened: Callable[[Callable[[], TableReport]], object] = lambda report: None
    """Is given a function for each table, which returns what has been decided about it so far."""

    def warn(self, message: str) -> None:
        self.note(WARNING + message)

    @contextmanager
    def warnings_last(self) -> Iterator["Reading"]:
        """Yields the same reading, which holds its warnings back until the routine notes are out."""
        held: list[str] = []
        try:
            yield replace(self, note=lambda text: held.append(text) if text.startswith(WARNING) else self.note(text))
        finally:
            for warning in dict.fromkeys(held):
                self.note(warning)
