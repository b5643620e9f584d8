"""A table: a grid with its header found and its columns understood."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from shelflist.files.tables.columns import candidates, folded
from shelflist.files.tables.grids import Grid, grids_of
from shelflist.model import InvalidInput
from shelflist.model.errors import shown

_ROWS_TO_FIND_HEADER = 50


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read tables, where that cannot be seen from them, and whom to tell what was done."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The header of the column for a role, such as {"profit": "Net per unit"}."""
    sheets: Sequence[str] = ()
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark: "." or ","."""
    note: Callable[[str], object] = lambda message: None
    progress: Callable[[float], object] = lambda fraction: None


class Row(NamedTuple):
    number: int
    cells: dict[str, str]
    """By role, trimmed. Every role that has a column is there."""


class _Header(NamedTuple):
    grid: Grid
    number: int
    cells: list[str]
    columns: dict[str, list[int]]


class Table:
    def __init__(self, path: str, header: _Header, reading: Reading) -> None:
        self.path, self.reading, self.grid = path, reading, header.grid
        self.header_row, self.header = header.number, [cell.strip() for cell in header.cells]
        self.column = {role: indexes[0] for role, indexes in header.columns.items()}
        self._rivals = {role: indexes[1:] for role, indexes in header.columns.items()}

    def add_role(self, role: str, columns: Sequence[int]) -> None:
        self.column[role], *self._rivals[role] = columns

    def describe(self, roles: Sequence[str]) -> None:
        """Says which columns are used, and refuses a choice between two of one name."""
        taken = []
        for role in roles:
            if role in self.column:
                rivals = [self.header[index] for index in self._rivals[role] if index not in self.column.values()]
                if folded(self.name_of(role)) in map(folded, rivals):
                    raise self.error(self.header_row, role, "two columns have this name; rename or remove one")
                passed_over = f" (not {', '.join(map(shown, rivals))}; --column {role}=NAME chooses)" if rivals else ""
                taken.append(f"{shown(self.name_of(role))} as {role}{passed_over}")
        self.note(f"{self.grid.description}; header in row {self.header_row}")
        self.note(f"took {', '.join(taken)}")
        used = {self.column[role] for role in roles if role in self.column}
        if ignored := [shown(name) for index, name in enumerate(self.header) if name and index not in used]:
            self.note(f"ignored {', '.join(ignored[:12])}{' and more' * (len(ignored) > 12)}")

    def note(self, message: str) -> None:
        self.reading.note(f"{self.path}: {message}")

    def name_of(self, role: str) -> str:
        return self.header[self.column[role]]

    def place(self, row: int, role: str | None = None) -> str:
        return f"{self.path}, row {row}" + (
            f", column {shown(self.name_of(role))}" if role and role in self.column else ""
        )

    def error(self, row: int, role: str | None, message: str) -> InvalidInput:
        return InvalidInput.at(self.place(row, role), message)

    def raw_rows(self) -> Iterator[list[str]]:
        rows = self.grid.rows()
        for _ in range(self.header_row):
            next(rows)
        return rows

    def rows(self) -> Iterator[Row]:
        """Those below the header that hold something in a column that is understood."""
        number = self.header_row
        try:
            for number, cells in enumerate(self.raw_rows(), start=self.header_row + 1):
                cells = self.fitted(number, cells)
                row = {role: _trimmed(cells[index]) for role, index in self.column.items()}
                if any(row.values()) and cells != self.header:
                    yield Row(number, row)
        except csv.Error as error:
            raise self.broken_quotes(number + 1, error) from None

    def fitted(self, number: int, cells: list[str]) -> list[str]:
        width = len(self.header)
        if self.grid.delimiter and any(map(str.strip, cells[width:])):
            cause = f"a value with {shown(self.grid.delimiter)} in it needs quotes"
            raise self.error(number, None, f"has {len(cells)} cells, but the header has {width}; {cause}")
        return cells[:width] + [""] * (width - len(cells))

    def broken_quotes(self, number: int, error: csv.Error) -> InvalidInput:
        return self.error(number, None, f"cannot be read ({error}); is a quotation mark unmatched?")


def _trimmed(cell: str) -> str:
    """A cell that needs no trimming keeps its type."""
    trimmed = cell.strip()
    return cell if len(trimmed) == len(cell) else trimmed


@contextmanager
def open_table(path: str, roles: Sequence[str], needs: Sequence[Sequence[str]], reading: Reading) -> Iterator[Table]:
    """The header is the row with most known names that has, for each of `needs`, at least one of its roles."""
    try:
        with grids_of(path, reading.encoding) as grids:
            grids = [grid for grid in grids if grid.sheet in reading.sheets] or grids
            headers = [_likeliest_header(grid, roles, needs, reading) for grid in grids]
            usable = [header for header in headers if not _missing(header, needs, roles, reading)]
            if not usable:
                raise _no_header(
                    path, max(headers, key=lambda h: (len(h.columns), len(h.cells))), needs, roles, reading
                )
            if len(usable) > 1 and usable[0].grid.sheet:
                sheets = " and ".join(shown(header.grid.sheet) for header in usable)
                raise InvalidInput.at(path, f"the sheets {sheets} could each be the table; choose with --sheet")
            yield Table(path, max(usable, key=lambda header: len(header.columns)), reading)
    except UnicodeError as error:
        raise InvalidInput.at(path, f"cannot be read as text ({error}); name its encoding with --encoding") from None


def _likeliest_header(grid: Grid, roles: Sequence[str], needs: Sequence[Sequence[str]], reading: Reading) -> _Header:
    headers = [_Header(grid, 1, [], {})]
    try:
        for number, cells in enumerate(islice(grid.rows(), _ROWS_TO_FIND_HEADER), start=1):
            headers.append(_Header(grid, number, cells, candidates(cells[:2000], roles, reading.columns)))
    except csv.Error:
        pass  # A wrong delimiter trips over quotes. With the right one, reading the rows reports it.
    return max(headers, key=lambda h: (-len(_missing(h, needs, roles, reading)), len(h.columns), len(h.cells) > 1))


def _missing(header: _Header, needs: Sequence[Sequence[str]], roles: Sequence[str], reading: Reading) -> list[str]:
    named = [[role] for role in roles if role in reading.columns]
    return [need[0] for need in (*named, *needs) if not any(role in header.columns for role in need)]


def _no_header(
    path: str, header: _Header, needs: Sequence[Sequence[str]], roles: Sequence[str], reading: Reading
) -> InvalidInput:
    role = _missing(header, needs, roles, reading)[0]
    seen = ", ".join(shown(cell.strip()) for cell in header.cells[:20] if cell.strip())
    has = f"row {header.number} has {seen}" if seen else "no header row was found"
    if role in reading.columns:
        return InvalidInput.at(path, f"no column is called {shown(reading.columns[role])}; {has}")
    return InvalidInput.at(path, f"found no {role} column; {has}. Name it with --column {role}=NAME")
