"""A long table column by column, a stretch of rows at a time.

Text in rows as wide as the header, with no cell quoted or every one, is cut by one split a stretch: twice as fast as
parsing each row.
"""

import csv
import io
from collections.abc import Collection, Generator, Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import NamedTuple

from shelflist.tables.roles.table import Table, trimmed

_CHARACTERS, _ROWS = 24_000, 500
"""A stretch stays within the CPU's cache."""


class Stretch(NamedTuple):
    numbers: range
    columns: dict[int, list[str]]
    """The cells are trimmed."""


def stretches(table: Table, wanted: Collection[int]) -> Iterator[Stretch]:
    rows, first = table.raw_rows(), table.header_row + 1
    text, width = table.grid.text, len(table.header)
    while text and not text.is_escaped() and (piece := text.stream.read(_CHARACTERS) + text.stream.readline()):
        if cells := _split(piece, text.delimiter, width):
            columns = {index: cells[index : -1 : width + 1] for index in wanted}
            if not piece.isascii() or any(space in piece for space in " \t\0\v\f" if space != text.delimiter):
                columns = {index: _trimmed(column) for index, column in columns.items()}
            lines = len(cells) // (width + 1)
            yield Stretch(range(first, first + lines), columns)
            first += lines
        elif '"' in piece:  # A quoted cell may run on past this piece.
            rows = text.parse(chain(io.StringIO(piece, newline=""), text.stream))
            break
        else:
            first = yield from _parsed(table, text.parse(io.StringIO(piece, newline="")), first, wanted)
    yield from _parsed(table, rows, first, wanted)


def _split(piece: str, delimiter: str, width: int) -> list[str] | None:
    """The cells, with a line end as a cell after each row; or None if the piece needs parsing."""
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


def _trimmed(column: list[str]) -> list[str]:
    joined = "".join(column)
    if not joined.isascii() or "\0" in joined:
        return list(map(trimmed, column))
    return list(map(str.strip, column)) if " " in joined or not joined.isprintable() else column


def _parsed(
    table: Table, rows: Iterator[list[str]], first: int, wanted: Collection[int]
) -> Generator[Stretch, None, int]:
    width = len(table.header)
    while True:
        taken: list[list[str]] = []
        try:
            taken += islice(rows, _ROWS)
        except csv.Error as error:
            raise table.broken_quotes(first + len(taken), error) from None
        if not taken:
            return first
        if set(map(len, taken)) != {width}:
            taken = [table.fitted(number, row) for number, row in enumerate(taken, start=first)]
        columns = {index: list(map(itemgetter(index), taken)) for index in wanted}
        # `str.strip` would lose the type of a workbook's numbers.
        trim = _trimmed if table.delimiter else lambda column: list(map(trimmed, column))
        yield Stretch(range(first, first + len(taken)), {index: trim(column) for index, column in columns.items()})
        first += len(taken)
