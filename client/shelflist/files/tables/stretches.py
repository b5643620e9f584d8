"""A long table column by column, a stretch of rows at a time.

Text without quotes, in rows as wide as the header, is cut by one split a stretch: twice as fast as parsing each row.
"""

import csv
import io
from collections.abc import Generator, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from shelflist.files.tables.grids import delimited_rows
from shelflist.files.tables.table import Table

_CHARACTERS, _ROWS = 16_000, 300
"""A stretch stays within the CPU's cache."""


class Stretch(NamedTuple):
    numbers: range
    columns: Sequence[Sequence[str]]
    """The cells are not trimmed."""


def stretches(table: Table) -> Iterator[Stretch]:
    rows, first = table.raw_rows(), table.header_row + 1
    text, delimiter, width = table.grid.text, table.grid.delimiter, len(table.header)
    while text and delimiter and (piece := text.read(_CHARACTERS) + text.readline()):
        if '"' in piece:  # A quoted cell may run on past this piece.
            rows = delimited_rows(chain(io.StringIO(piece, newline=""), text), delimiter)
            break
        if "\r" in piece:
            piece = piece.replace("\r\n", "\n").replace("\r", "\n")
        marked = piece.replace("\n", f"{delimiter}\n{delimiter}")
        lines, cells = (len(marked) - len(piece)) // 2, marked.split(delimiter)
        regular = len(cells) == lines * (width + 1) + 1 and cells[width :: width + 1].count("\n") == lines
        if regular and piece.endswith("\n"):
            yield Stretch(range(first, first + lines), [cells[column : -1 : width + 1] for column in range(width)])
            first += lines
        else:
            first = yield from _parsed(table, delimited_rows(io.StringIO(piece, newline=""), delimiter), first)
    yield from _parsed(table, rows, first)


def _parsed(table: Table, rows: Iterator[list[str]], first: int) -> Generator[Stretch, None, int]:
    width = len(table.header)
    while True:
        taken: list[list[str]] = []
        try:
            for row in islice(rows, _ROWS):
                taken.append(row if len(row) == width else table.fitted(first + len(taken), row))
        except csv.Error as error:
            raise table.broken_quotes(first + len(taken), error) from None
        if not taken:
            return first
        yield Stretch(range(first, first + len(taken)), list(zip(*taken, strict=True)))
        first += len(taken)
