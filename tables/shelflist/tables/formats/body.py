"""Reads the rows below a header, either one by one or, for a long table, as columns of a few hundred rows at a time.

If all rows in a piece of text are as wide as the header, and either no cell or every cell is quoted, a single
`str.split` cuts the piece into cells. That is quicker than parsing each row.
"""

import csv
import io
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from operator import itemgetter
from typing import Literal, NamedTuple
from unicodedata import normalize

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.tables.formats.grids import Grid

_CHARACTERS, _ROWS = 24_000, 500
"""A table is read in batches of about this many characters, or this many rows, so that a batch fits the CPU's cache."""
_DIVIDER_CHARACTERS = "-=_+|:`*~\x1a "


class Stretch(NamedTuple):
    """A stretch is a run of consecutive rows of a table, held as their row numbers and their columns."""

    numbers: range
    columns: dict[int, list[str]]
    """This maps the index of each wanted column to its cells, with the spaces around them trimmed."""


class Body:
    """A body gives access to the rows below a table's header."""

    def __init__(
        self,
        grid: Grid,
        header_row: int,
        header: Sequence[str],
        hidden_rows: Literal["read", "skip"] | None,
        error: Callable[[int, str], InvalidInput],
    ) -> None:
        self._grid, self._header_row, self._header, self._error = grid, header_row, header, error
        layout = grid.layout()
        skipped_by_option = {"read": set(), None: layout.filtered, "skip": layout.filtered | layout.hidden}
        unseen = skipped_by_option[hidden_rows]
        self.unseen = {number for number in unseen if number > header_row}
        """These are the row numbers of the hidden rows below the header that are to be skipped."""

    def first_rows(self, count: int) -> dict[int, tuple[str, ...]]:
        """Returns the cells of up to `count` non-empty rows from the top, keyed by row number, for display.

        It stops without an error at a row that cannot be parsed.
        """
        rows: dict[int, tuple[str, ...]] = {}
        with suppress(csv.Error):
            for number, cells in enumerate(islice(self._raw_rows(), 10 * count), start=self._header_row + 1):
                if any(cells) and len(rows) < count:
                    rows[number] = (*map(str, cells), *[""] * (len(self._header) - len(cells)))
        return rows

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yields each row's number and trimmed cells.

        It skips empty rows, lines of dashes and repeats of the header.
        """
        number = self._header_row
        try:
            for number, raw in enumerate(self._raw_rows(), start=self._header_row + 1):
                cells = self._fitted(number, raw)
                joined = "".join(cells)
                is_bare = " " not in joined and joined.isascii() and joined.isprintable()
                cells = list(cells if is_bare else map(_trimmed, cells))
                if "".join(cells).strip(_DIVIDER_CHARACTERS) and cells != self._header:
                    yield number, cells
        except csv.Error as error:
            raise self._broken_quotes(number + 1, error) from None

    def stretches(self, wanted: Collection[int]) -> Iterator[Stretch]:
        """Yields the `wanted` columns a few hundred rows at a time, which is the quick way to read a long table."""
        rows, first = self._raw_rows(), self._header_row + 1
        text, width = self._grid.text, len(self._header)
        while text and not text.is_escaped() and (piece := text.stream.read(_CHARACTERS) + text.stream.readline()):
            if cells := _split(piece, text.delimiter, width):
                columns = {index: cells[index : -1 : width + 1] for index in wanted}
                if not piece.isascii() or any(space in piece for space in " \t\0\v\f" if space != text.delimiter):
                    columns = {index: _trimmed_text(column) for index, column in columns.items()}
                lines = len(cells) // (width + 1)
                yield Stretch(range(first, first + lines), columns)
                first += lines
            elif '"' in piece:  # A quoted cell may run on past this piece.
                rows = text.parse(chain(io.StringIO(piece, newline=""), text.stream))
                break
            else:
                first = yield from self._parsed(text.parse(io.StringIO(piece, newline="")), first, wanted)
        yield from self._parsed(rows, first, wanted)

    def _raw_rows(self) -> Iterator[list[str]]:
        """Returns an iterator over the untrimmed rows below the header. A skipped hidden row is an empty list."""
        rows = self._grid.rows()
        for _ in range(self._header_row):
            next(rows, None)
        if not self.unseen:
            return rows
        return ([] if number in self.unseen else row for number, row in enumerate(rows, start=self._header_row + 1))

    def _parsed(self, rows: Iterator[list[str]], first: int, wanted: Collection[int]) -> Generator[Stretch, None, int]:
        # `str.strip` would lose the type of a workbook's numbers.
        trim = _trimmed_text if self._grid.text else lambda column: list(map(_trimmed, column))
        while True:
            taken: list[list[str]] = []
            try:
                taken += islice(rows, _ROWS)
            except csv.Error as error:
                raise self._broken_quotes(first + len(taken), error) from None
            if not taken:
                return first
            if set(map(len, taken)) != {len(self._header)}:
                taken = [self._fitted(number, row) for number, row in enumerate(taken, start=first)]
            columns = {index: trim(list(map(itemgetter(index), taken))) for index in wanted}
            yield Stretch(range(first, first + len(taken)), columns)
            first += len(taken)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        """Pads or cuts a row to the header's width. In a text file, a filled cell past that width is an error."""
        width = len(self._header)
        if len(cells) == width:
            return cells
        if self._grid.text and any(map(str.strip, cells[width:])):
            cause = f"a value with {shown(self._grid.text.delimiter)} in it needs quotes"
            raise self._error(number, f"has {len(cells)} cells, but the header has {width}; {cause}")
        return cells[:width] + [""] * (width - len(cells))

    def _broken_quotes(self, number: int, error: csv.Error) -> InvalidInput:
        return self._error(number, f"cannot be read ({error}); is a quotation mark unmatched?")


def _split(piece: str, delimiter: str, width: int) -> list[str] | None:
    """Cuts whole lines of text into one flat list of cells, in which a newline cell follows each row.

    It returns None if the rows or their quotes are irregular, so that a CSV parser must read them.
    """
    if "\r" in piece:
        piece = piece.replace("\r\n", "\n").replace("\r", "\n")
    if '"' not in piece:
        marked = piece.replace("\n", f"{delimiter}\n{delimiter}")
        lines, cells = (len(marked) - len(piece)) // 2, marked.split(delimiter)
    elif piece.startswith('"') and piece.count('"') == 2 * width * (lines := piece.count("\n")):
        between = f'"{delimiter}"'
        cells = f'{piece[1:]}"'.replace('"\n"', f"{between}\n{between}").split(between)
    else:
        return None
    is_regular = len(cells) == lines * (width + 1) + 1 and cells[width :: width + 1].count("\n") == lines
    return cells if is_regular and piece.endswith("\n") else None


def _trimmed(cell: str) -> str:
    """Strips spaces and invisible padding from a cell, and normalises it to NFC.

    If nothing changes, it returns the original object, so that a `CellNumber` keeps its type.
    """
    bare = normalize("NFC", cell.strip().strip("\0\ufeff\u200b").strip())
    return cell if bare == cell else bare


def _trimmed_text(column: list[str]) -> list[str]:
    joined = "".join(column)
    if not joined.isascii() or "\0" in joined:
        return list(map(_trimmed, column))
    return list(map(str.strip, column)) if " " in joined or not joined.isprintable() else column
