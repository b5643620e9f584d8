"""Defines `Grid`, the rows of text cells that every file format is read into, and the helpers that formats share."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import IO, NamedTuple

from shelflist.model import InvalidInput

MOST_UNPACKED_BYTES = 2**30
MOST_SHEET_ROWS = 2**20


class CellNumber(str):
    """This is the text of a cell that its file stores as a number, so a point in it is always a decimal point."""

    __slots__ = ()


class Merge(NamedTuple):
    """A merge is a range of merged cells in one column of a sheet. Rows count from 1, and columns from 0."""

    first_row: int
    last_row: int
    column: int


@dataclass
class Layout:
    """A layout lists a sheet's merged cells and the rows that it hides."""

    merges: list[Merge] = field(default_factory=list)
    filtered: set[int] = field(default_factory=set)
    hidden: set[int] = field(default_factory=set)
    """These are the numbers of the rows that are hidden by hand or in a collapsed group, and not by a filter.

    In an Excel sheet that has a filter, rows hidden by hand look like filtered ones, so they are in `filtered`.
    """


@dataclass(frozen=True)
class Text:
    """This gives direct access to a delimited text file, so that a long one can be read without parsing each row."""

    stream: IO[str]
    delimiter: str
    parse: Callable[[Iterable[str]], Iterator[list[str]]]
    detect_quoting: Callable[[int], str | None]
    """This function works out how the file quotes its cells, given the number of title rows above the header.

    Later calls of `parse` use that quoting. It returns a note for the user if the quoting is unusual, or else None.
    """
    is_escaped: Callable[[], bool]


@dataclass(frozen=True)
class Grid:
    """A grid is one way to read a file as rows of cells: a workbook's sheet, or text cut at one delimiter."""

    description: str
    rows: Callable[[], Iterator[list[str]]]
    """Each call of this function returns the rows anew, from the top of the file."""
    fraction_read: Callable[[], float]
    sheet: str | None = None
    visible: bool = True
    layout: Callable[[], Layout] = Layout
    text: Text | None = None
    warning: str | None = None


def sheet_grid(
    name: str,
    visible: bool,
    stored_rows: Callable[[], Iterator[list[str]]],
    layout: Callable[[], Layout],
    fraction_read: Callable[[], float],
) -> Grid:
    """Makes a grid of a sheet's cells, in which a cell merged over several rows repeats its value in each of them."""
    layout = cache(layout)

    def rows() -> Iterator[list[str]]:
        starting = defaultdict(list)
        for merge in layout().merges:
            starting[merge.first_row].append(merge)
        running: list[tuple[Merge, str]] = []
        for number, cells in enumerate(stored_rows(), start=1):
            running = [(merge, value) for merge, value in running if number <= merge.last_row]
            if running and any(cells):
                cells = cells + [""] * (max(merge.column for merge, _ in running) + 1 - len(cells))
                for merge, value in running:
                    cells[merge.column] = value
            running += [(merge, cells[merge.column]) for merge in starting.get(number, ()) if merge.column < len(cells)]
            yield cells

    return Grid(f'sheet "{name}"', rows, fraction_read, name, visible, layout)


def cell_text(value: object, number_format: str = "") -> str:
    """Returns a stored value as text. A number keeps the percent sign or the leading zeros that its format shows."""
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        return "" if value is None else str(value)
    number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
    if not number.is_finite():
        return str(number)
    if "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return CellNumber(f"{(number * 100).normalize():f}%")
    if len(number_format) > 1 and not number_format.strip("0") and number == int(number):
        return CellNumber(f"{int(number):0{len(number_format)}}")  # An id that is shown with leading zeros.
    return CellNumber(f"{number:f}")


def check_unpacked_size(path: str, size: int, remedy: str) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise InvalidInput.at(path, f"unpacks to more than the limit of {MOST_UNPACKED_BYTES / 2**30:g} GiB; {remedy}")


@contextmanager
def unreadable_as(path: str, what: str, remedy: str = "save it again as .xlsx or CSV") -> Iterator[None]:
    """Turns an exception in the block into an InvalidInput which says that the file is not a readable `what`.

    An exception that is already an InvalidInput is left as it is.
    """
    try:
        yield
    except InvalidInput:
        raise
    except Exception as error:  # The libraries let through whatever their zip, XML and record readers raise.
        raise InvalidInput.at(path, f"not a readable {what} ({error}); {remedy}") from None
