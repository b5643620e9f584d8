"""A table: a grid with its header found and its columns understood."""

import csv
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.tables.formats import Grid
from shelflist.tables.reading import Reading
from shelflist.tables.roles.headings import QUALIFIED_ROLES, heading, named_columns

_SAMPLE_ROWS = 3000


class Row:
    __slots__ = ("_column", "cells", "number")

    def __init__(self, number: int, cells: list[str], column: dict[str, int]) -> None:
        self.number, self.cells, self._column = number, cells, column

    def __getitem__(self, role: str) -> str:
        """The trimmed cell, which is empty if no column has that role."""
        return self.cells[self._column[role]] if role in self._column else ""


class Table:
    def __init__(
        self, path: str, grid: Grid, header_row: int, header: list[str], options: dict[str, list[int]], reading: Reading
    ) -> None:
        self.path, self.grid, self.reading = path, grid, reading
        self.header_row, self.header = header_row, [cell.strip() for cell in header]
        self.options = options
        """For each role, the columns whose headers fit it, best first."""
        self.column = {role: indexes[0] for role, indexes in options.items()}
        self.delimiter = grid.text.delimiter if grid.text else None
        self._named = named_columns(reading.columns)
        layout = grid.layout()
        unseen = {"read": set(), None: layout.filtered, "skip": layout.filtered | layout.hidden}[reading.hidden_rows]
        self._unseen = {number for number in unseen if number > header_row}

    def is_named(self, role: str) -> bool:
        """Whether the user chose the role's column, or switched it off."""
        return role in self._named

    def qualifiers(self, role: str) -> frozenset[str]:
        """What the header says that the column's amounts are of, unless the user said so."""
        if self.is_named(role):
            said = (QUALIFIED_ROLES.get(name, ("", "")) for name in self.reading.columns)
            return frozenset(qualifier for plain, qualifier in said if plain == role)
        said_by_header = heading(self.name_of(role)).qualifiers if role in self.column else frozenset()
        # Last year's price is still a unit's, but last year's profit is a total.
        return said_by_header | {"total"} if role == "profit" and "period" in said_by_header else said_by_header

    def free_options(self, role: str) -> list[int]:
        taken = {index for other, index in self.column.items() if other != role}
        return [index for index in self.options.get(role, ()) if index not in taken]

    def confirm(self, role: str, fits: Callable[[list[str]], bool], what: str, rows: Sequence[Row] = ()) -> None:
        """Gives an optional role to the first column whose filled cells fit it, or to none."""
        if role not in self.column or self.is_named(role):
            return
        for index in self.free_options(role):
            cells = [row.cells[index] for row in rows or self.sample if row.cells[index]]
            if cells and fits(cells):
                self.column[role] = index
                return
            if cells:
                self.warn(f"ignored {shown(self.header[index])}: its values, such as {shown(cells[0])}, are not {what}")
        del self.column[role]

    def describe(self, roles: Sequence[str], also_used: Sequence[int] = ()) -> None:
        """Says which columns are used, and refuses a choice between two of one name."""
        taken, used = [], {*also_used, *(self.column[role] for role in roles if role in self.column)}
        for role in roles:
            if role in self.column:
                rivals = [self.header[index] for index in self.free_options(role) if index not in used]
                if self.name_of(role).casefold() in map(str.casefold, rivals):
                    raise self.error(self.header_row, role, "two columns have this name; rename or remove one")
                twin = next((name for name in rivals if heading(name).means(heading(self.name_of(role)))), None)
                if twin and not self.is_named(role):
                    self.warn(f"took {shown(self.name_of(role))}, not {shown(twin)}; --column {role}=NAME chooses")
                passed_over = f" (not {', '.join(map(shown, rivals))}; --column {role}=NAME chooses)" if rivals else ""
                taken.append(f"{shown(self.name_of(role))} as {role}{passed_over}")
        self.note(f"{self.grid.description}; header in row {self.header_row}")
        self.note(f"took {', '.join(taken)}")
        if ignored := [shown(name) for index, name in enumerate(self.header) if name and index not in used]:
            self.note(f"ignored {', '.join(ignored[:12])}{' and more' * (len(ignored) > 12)}")
        if self.grid.warning:
            self.warn(self.grid.warning)
        if self._unseen:
            self.warn(f"skipped {len(self._unseen):,} hidden rows, from row {min(self._unseen)} (--hidden-rows read)")
        hidden = [number for number in self.grid.layout().hidden if number > self.header_row]
        if hidden and self.reading.hidden_rows is None:
            self.warn(f"read {len(hidden):,} hidden rows too, from row {min(hidden)} (--hidden-rows skip)")

    def note(self, message: str) -> None:
        self.reading.note(f"{self.path}: {message}")

    def warn(self, message: str) -> None:
        self.reading.warn(f"{self.path}: {message}")

    def name_of(self, role: str) -> str:
        return self.header[self.column[role]]

    def place(self, row: int, role: str | None = None) -> str:
        column = f", column {shown(self.name_of(role))}" if role and role in self.column else ""
        return f"{self.path}, row {row}{column}"

    def error(self, row: int, role: str | None, message: str) -> InvalidInput:
        return InvalidInput.at(self.place(row, role), message)

    def raw_rows(self) -> Iterator[list[str]]:
        """One for each row below the header. A skipped hidden row is empty."""
        rows = self.grid.rows()
        for _ in range(self.header_row):
            next(rows)
        if not self._unseen:
            return rows
        return ([] if number in self._unseen else row for number, row in enumerate(rows, start=self.header_row + 1))

    def rows(self) -> Iterator[Row]:
        """Those that hold something, but for ruled lines and the header where a new page repeats it."""
        number = self.header_row
        try:
            for number, raw in enumerate(self.raw_rows(), start=self.header_row + 1):
                cells = self.fitted(number, raw)
                joined = "".join(cells)
                cells = list(map(trimmed, cells) if " " in joined or not joined.isprintable() else cells)
                if "".join(cells).strip("-=_+|:`*~\x1a ") and cells != self.header:
                    yield Row(number, cells, self.column)
        except csv.Error as error:
            raise self.broken_quotes(number + 1, error) from None

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), _SAMPLE_ROWS))

    def is_all_in_sample(self) -> bool:
        return len(self.sample) < _SAMPLE_ROWS

    def fitted(self, number: int, cells: list[str]) -> list[str]:
        width = len(self.header)
        if len(cells) == width:
            return cells
        if self.delimiter and any(map(str.strip, cells[width:])):
            cause = f"a value with {shown(self.delimiter)} in it needs quotes"
            raise self.error(number, None, f"has {len(cells)} cells, but the header has {width}; {cause}")
        return cells[:width] + [""] * (width - len(cells))

    def broken_quotes(self, number: int, error: csv.Error) -> InvalidInput:
        return self.error(number, None, f"cannot be read ({error}); is a quotation mark unmatched?")


def trimmed(cell: str) -> str:
    """Without spaces around it, or the NULs that pad a fixed width. A cell that needs no trimming keeps its type."""
    bare = cell.strip().strip("\0\ufeff\u200b").strip()
    return cell if len(bare) == len(cell) else bare


def mostly(truths: Sequence[object] | Iterator[object]) -> bool:
    votes = [bool(truth) for truth in truths]
    return 2 * sum(votes) > len(votes)
