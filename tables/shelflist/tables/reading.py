"""Defines `Reading`, which holds the user's options for reading tables, and the callbacks for messages and progress."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

from shelflist.model.money import Number
from shelflist.tables.decisions import TableReport

WARNING = "warning: "
"""A message passed to `Reading.note` starts with this prefix if it is a warning."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """This holds the user's options for reading tables, such as the encoding, and callbacks for notes and progress."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """This says which column holds what, by mapping a role to a header, such as {"profit": "Net per unit"}.

    An empty header means that no column has the role, and "#3" means the third column. A key with a prefix, such as
    "products.store" or "purchases.store", applies to that table only.
    """
    where: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """This filter, such as {"category": "Tea"}, keeps the product list's rows that match in every column named.

    A key is a column's header, or its role, such as "brand". If a key has a list of values, a row must have one of
    them.
    """
    sheets: Sequence[str] = ()
    """These name the sheets of a workbook, or the files of a zip archive, to read. A log may span several of them."""
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark is "." or ",". With None, it is worked out from the numbers."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    vat: Number | None = None
    """This is the percentage of VAT that the prices include, such as 19. It is removed before profits are computed."""
    anonymous: Sequence[str] = ()
    """These ids in the log's household column stand for anonymous sales, such as those to walk-in customers."""
    real_households: Sequence[str] = ()
    """Each of these ids in the log counts as one household, even if it looks like an account for anonymous sales."""
    exact_ids: bool = False
    """If this is true, ids that differ in letter case, leading zeros or number format are different ids."""
    fill_down: bool | None = None
    """This says whether a log's row with no household and no basket continues the basket in the row above.

    With None, the layout of the log decides.
    """
    hidden_rows: Literal["read", "skip"] | None = None
    """This says what to do with a sheet's hidden rows. With None, only those that a filter hides are skipped."""
    levels: bool | None = False
    """This says whether the product list describes several shelf levels. With None, it is inferred from the columns."""
    first_level: Literal["top", "bottom"] | None = None
    """This says whether level 1 is the top or the bottom shelf. A level column whose header says so overrides it.

    With None, the shelves' heights above the floor decide. If the table has none, level 1 is the top shelf.
    """
    note: Callable[[str], object] = lambda message: None
    progress: Callable[[float], object] = lambda fraction: None
    opened: Callable[[Callable[[], TableReport]], object] = lambda report: None
    """This callback is called for each table that is opened, with a function that returns the table's report so far."""

    def warn(self, message: str) -> None:
        self.note(WARNING + message)

    @contextmanager
    def warnings_last(self) -> Iterator["Reading"]:
        """Yields a copy of these options whose `note` callback delays warnings until the block ends.

        Other messages are passed on at once.
        """
        held: list[str] = []
        try:
            yield replace(self, note=lambda text: held.append(text) if text.startswith(WARNING) else self.note(text))
        finally:
            for warning in dict.fromkeys(held):
                self.note(warning)
