"""Defines `Reading`, which holds the user's options for reading tables and the callbacks that report to her."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

from shelflist.model.money import Number
from shelflist.tables.decisions import TableReport

WARNING = "warning: "
"""A note starts with this prefix if it is a warning."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A reading holds the options for what a table does not show itself, and the callbacks for notes and progress."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """This maps a role to the header of its column, such as {"profit": "Net per unit"}.

    An empty header switches the role off, and "#3" means the third column. A role such as "products.store" or
    "purchases.store" holds for that table only.
    """
    where: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """This filter, such as {"category": "Tea"}, keeps the product list's rows that match in every column named.

    A column is named by its header or by its role. Where it has several values, a row must have one of them.
    """
    sheets: Sequence[str] = ()
    """These name the sheets of a workbook, or the files of a zip archive, to read. A log may run over several."""
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark is "." or ",". With None, it is worked out from the numbers."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    vat: Number | None = None
    """The prices include this percentage of tax, which is taken off them."""
    anonymous: Sequence[str] = ()
    """These ids in the log's household column stand for anonymous sales, such as those to walk-in customers."""
    real_households: Sequence[str] = ()
    """Each of these ids in the log counts as one household, even if it looks like an account for anonymous sales."""
    exact_ids: bool = False
    """If this is true, ids that differ in letter case, leading zeros or number format are different ids."""
    fill_down: bool | None = None
    """This says whether a log's row with no household and no basket belongs to the order in the row above.

    With None, the reader decides from the layout of the log.
    """
    hidden_rows: Literal["read", "skip"] | None = None
    """This says what to do with a sheet's hidden rows. With None, only those that a filter hides are skipped."""
    levels: bool | None = False
    """This says whether the product list describes several shelf levels. With None, its columns decide."""
    first_level: Literal["top", "bottom"] | None = None
    """This says whether level 1 is the top or the bottom shelf, unless the column's header says so itself.

    With None, the shelves' heights decide. Without heights, level 1 is the top one.
    """
    note: Callable[[str], object] = lambda message: None
    progress: Callable[[float], object] = lambda fraction: None
    opened: Callable[[Callable[[], TableReport]], object] = lambda report: None
    """This callback is called for each table that is opened, with a function that returns the table's report so far."""

    def warn(self, message: str) -> None:
        self.note(WARNING + message)

    @contextmanager
    def warnings_last(self) -> Iterator["Reading"]:
        """Yields a copy of this reading that passes notes on at once, but holds warnings back until the block ends."""
        held: list[str] = []
        try:
            yield replace(self, note=lambda text: held.append(text) if text.startswith(WARNING) else self.note(text))
        finally:
            for warning in dict.fromkeys(held):
                self.note(warning)
