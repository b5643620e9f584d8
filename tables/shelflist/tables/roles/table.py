"""Defines `Table`, which holds a file's header, each column's role (such as "price"), and messages about the file."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple
from unicodedata import normalize

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.tables.decisions import Choice, Place, Remark, RunnerUp, TableKind, TableReport
from shelflist.tables.formats import Body, Grid
from shelflist.tables.reading import WARNING, Reading
from shelflist.tables.roles.headings import QUALIFIED_ROLES, heading

_SAMPLE_ROWS, _SHOWN_ROWS, _SHOWN_COLUMNS = 3000, 8, 12
_BY_HEADER, _BY_USER = "its header is a usual one", "it was named"


class Kind(NamedTuple):
    """A kind describes one sort of table, such as a product list, by the roles (such as "price") of its columns."""

    name: TableKind
    roles: Sequence[str]
    needs: Sequence[Sequence[str]]
    """A table must have at least one column from each of these groups: [["id", "name"]] asks for an id or a name."""
    prefers: Sequence[Sequence[str]] = ()
    """These groups of roles, such as ["household"], decide between sheets that could each be the table.

    For each group in turn, sheets that have a column from the group are preferred to sheets that have none.
    """
    may_span_sheets: bool = False


class Header(NamedTuple):
    """This is a row that could be a table's header, with the columns that it names and the required ones it lacks."""

    grid: Grid
    number: int
    cells: list[str]
    named: Mapping[str, str]
    """This maps a role, such as "price", to the header that the user gave for it with `--column`."""
    columns: dict[str, list[int]]
    """This maps each role, such as "price", to the indexes of the columns whose headers fit it, best first."""
    missing: list[Sequence[str]]


class Row:
    """A row holds one line of a table. It is indexed by role, as in `row["price"]`."""

    __slots__ = ("_column", "cells", "number")

    def __init__(self, number: int, cells: list[str], column: Mapping[str, int]) -> None:
        self.number, self.cells, self._column = number, cells, column

    def __getitem__(self, role: str) -> str:
        """Returns the row's cell in the `role` column, such as "price", or "" if the table has no such column."""
        return self.cells[self._column[role]] if role in self._column else ""


class Table:
    """A table records which of its columns plays each role, such as "price", and passes remarks on to the user.

    Each role starts with the column whose header fits it best. `take` and `drop` change that, and record why.
    """

    def __init__(self, path: str, kind: Kind, header: Header, reading: Reading) -> None:
        self.path, self.kind, self.grid, self.reading = path, kind, header.grid, reading
        self.header_row, self.header = header.number, [normalize("NFC", cell.strip()) for cell in header.cells]
        self.delimiter = self.grid.text.delimiter if self.grid.text else None
        self.body = Body(self.grid, self.header_row, self.header, reading.hidden_rows, self._error_in_row)
        self.named, self.options = header.named, dict(header.columns)
        self.categories: dict[str, int] = {}
        self.stores: dict[str, int] = {}
        self.overruled: dict[str, frozenset[str]] = {}
        """This maps a role, such as "cost", to the qualifiers in its column's header that are to be ignored.

        For example, "case" here means that the amounts are for one unit although the header says "per case".
        """
        self._column = {role: indexes[0] for role, indexes in self.options.items()}
        self._why: dict[str, str] = {}
        self._why_not: dict[tuple[str, int], str] = {}
        self._used: Sequence[str] | None = None
        self._remarks: list[Remark] = []
        self._first_rows = self.body.first_rows(_SHOWN_ROWS)
        reading.opened(self.report)

    def copy(self, reading: Reading, rows: Sequence[Row]) -> tuple["Table", list[Row]]:
        """Returns copies of this table and of the given rows, which can be changed without affecting the originals."""
        twin = copy(self)
        twin.reading, twin._remarks = reading, list(self._remarks)
        twin.options, twin.overruled, twin._column = dict(self.options), dict(self.overruled), dict(self._column)
        twin._why, twin._why_not = dict(self._why), dict(self._why_not)
        reading.opened(twin.report)
        return twin, [twin.row(row.number, list(row.cells)) for row in rows]

    @property
    def column(self) -> Mapping[str, int]:
        """Maps each role, such as "price", to the index of its column. Roles without a column are absent."""
        return self._column

    def name_of(self, role: str) -> str:
        return self.header[self._column[role]]

    def is_named(self, role: str) -> bool:
        """Tells whether the user chose the column for `role`, or said to use none, as with `--column`."""
        return role in self.named

    def qualifiers(self, role: str) -> frozenset[str]:
        """Returns tags, such as "with_tax" or "case", that describe the values in the `role` column, such as "price".

        The tags come from the `--column` option if the user chose the column, and otherwise from its header.
        """
        if self.is_named(role):
            told = (QUALIFIED_ROLES.get(name.rpartition(".")[2], ("", "")) for name in self.reading.columns)
            said = frozenset(qualifier for plain, qualifier in told if plain == role)
        else:
            said = heading(self.name_of(role)).qualifiers if role in self._column else frozenset()
        if role == "profit" and "period" in said:  # Last year's price is still a unit's, but its profit is a total.
            said |= {"total"}
        return said - self.overruled.get(role, frozenset())

    def free_options(self, role: str) -> list[int]:
        """Returns the indexes of the columns whose headers fit `role`, such as "price", best first.

        Columns that are in use for another role are left out.
        """
        taken = {index for other, index in self._column.items() if other != role}
        return [index for index in self.options.get(role, ()) if index not in taken]

    def unused_columns(self) -> list[int]:
        return sorted(set(range(len(self.header))) - set(self._column.values()))

    def take(self, role: str, column: int, why: str = "") -> None:
        if column not in self.options.get(role, ()):
            self.options[role] = [*self.options.get(role, ()), column]
        self._column[role], self._why[role] = column, why

    def exclude(self, role: str, column: int, why_not: str) -> None:
        """Records why a column was not chosen for `role`, such as "price", so that the user can be told."""
        self._why_not[role, column] = why_not

    def drop(self, role: str, why_not: str) -> None:
        """Takes a role, such as "price", away from its column. `why_not` is the reason to show to the user, if any."""
        column = self._column.pop(role, None)
        if column is not None and why_not:
            self._why_not.setdefault((role, column), why_not)
            self._why[role] = why_not

    def choices(self) -> list[Choice]:
        """Returns which column was chosen for each role, such as "price", and why.

        A role without a column is included only if a column was rejected for it, or if the user set it with `--column`.
        """
        choices = []
        for role in dict.fromkeys([*(self._used or self.kind.roles), *self._why_not_roles()]):
            column = self._column.get(role) if self._used is None or role in self._used else None
            others = [index for index in self.free_options(role) if index != column]
            if column is None and not self.is_named(role) and not any((role, each) in self._why_not for each in others):
                continue
            rivals = [RunnerUp(each, self._why_not.get((role, each), "its header fits less well")) for each in others]
            if self.is_named(role):
                why = "it was switched off" if role not in self.options else _BY_USER
            else:
                why = self._why.get(role) or _BY_HEADER
            choices.append(Choice(role, column, why, tuple(rivals), self.is_named(role)))
        return choices

    def _why_not_roles(self) -> list[str]:
        return [role for role, _ in self._why_not if role not in self._column]

    def report(self) -> TableReport:
        return TableReport(
            kind=self.kind.name,
            path=self.path,
            description=self.grid.description,
            header_row=self.header_row,
            header=tuple(self.header),
            first_rows=self._first_rows,
            roles=tuple(self.kind.roles),
            choices=tuple(self.choices()),
            remarks=tuple(dict.fromkeys(self._remarks)),
            categories=self.categories,
            stores=self.stores,
        )

    def describe(self, roles: Sequence[str], also_used: Sequence[int] = ()) -> None:
        """Records `roles`, such as "price", as the ones in use, and tells the user which columns were used and ignored.

        If a used and an unused column have identical headers, it raises InvalidInput; if the headers only mean the
        same, it warns. The columns with the indexes in `also_used` are not reported as ignored.
        """
        self._used = roles
        taken = [choice for choice in self.choices() if choice.column is not None]
        used = {*also_used, *(choice.column for choice in taken)}
        told = [self._told(choice, [each for each in choice.runners_up if each.column not in used]) for choice in taken]
        self.reading.note(f"{self.path}: {self.grid.description}; header in row {self.header_row}")
        self.reading.note(f"{self.path}: took {', '.join(told)}")
        if ignored := [shown(name) for index, name in enumerate(self.header) if name and index not in used]:
            more = " and more" if len(ignored) > _SHOWN_COLUMNS else ""
            self.reading.note(f"{self.path}: ignored {', '.join(ignored[:_SHOWN_COLUMNS])}{more}")
        if self.grid.warning:
            self.warn(self.grid.warning)
        if unseen := self.body.unseen:
            self.warn(f"skipped {len(unseen):,} hidden rows, from row {min(unseen)} (--hidden-rows read)")
        hidden = [number for number in self.grid.layout().hidden if number > self.header_row]
        if hidden and self.reading.hidden_rows is None:
            self.warn(f"read {len(hidden):,} hidden rows too, from row {min(hidden)} (--hidden-rows skip)")

    def _told(self, choice: Choice, rivals: Sequence[RunnerUp]) -> str:
        role, name = choice.role, self.name_of(choice.role)
        for rival in (self.header[each.column] for each in rivals if (role, each.column) not in self._why_not):
            if rival.casefold() == name.casefold() and not self.named.get(role, "").startswith("#"):
                advice = f"rename or remove one, or name it by its number: --column {role}=#{self._column[role] + 1}"
                raise self.error(self.header_row, role, f"two columns have this name; {advice}")
            if heading(rival).means(heading(name)) and not choice.is_named:
                self.warn(f"took {shown(name)}, not {shown(rival)}; --column {role}=NAME chooses", role)
                break
        details = [] if choice.why in (_BY_HEADER, _BY_USER) else [choice.why]
        if rivals:
            details.append(f"not {', '.join(shown(self.header[each.column]) for each in rivals)}")
            details.append(f"--column {role}=NAME chooses")
        return f"{shown(name)} as {role}" + (f" ({'; '.join(details)})" if details else "")

    def note(self, message: str, about: str | int | None = None, row: int | None = None, *, name: str = "") -> None:
        self._remark("note", message, about, row, name)

    def warn(self, message: str, about: str | int | None = None, row: int | None = None, *, name: str = "") -> None:
        """Gives the user a warning. `about` is the column that it concerns, as an index or as a role such as "price".

        `name` replaces the table's path in the message, for a log that has several files.
        """
        self._remark("warning", message, about, row, name)

    def _remark(
        self, severity: Literal["note", "warning"], message: str, about: str | int | None, row: int | None, name: str
    ) -> None:
        self._remarks.append(
            Remark(severity, message, row, self._column.get(about) if isinstance(about, str) else about)
        )
        self.reading.note(f"{WARNING if severity == 'warning' else ''}{name or self.path}: {message}")

    def place(self, row: int, about: str | int | None = None) -> Place:
        column = self._column.get(about) if isinstance(about, str) else about
        named = "" if column is None else f", column {shown(self.header[column])}"
        place = Place(f"{self.path}, row {row}{named}")
        place.kind, place.path, place.row, place.column = self.kind.name, self.path, row, column
        return place

    def error(self, row: int, about: str | int | None, message: str) -> InvalidInput:
        return InvalidInput.at(self.place(row, about), message)

    def _error_in_row(self, row: int, message: str) -> InvalidInput:
        return self.error(row, None, message)

    def row(self, number: int, cells: list[str]) -> Row:
        return Row(number, cells, self._column)

    def rows(self) -> Iterator[Row]:
        return (Row(number, cells, self._column) for number, cells in self.body.rows())

    @cached_property
    def sample(self) -> list[Row]:
        """Holds the first few thousand rows, whose values help to decide what each column holds."""
        return list(islice(self.rows(), _SAMPLE_ROWS))

    def is_all_in_sample(self) -> bool:
        return len(self.sample) < _SAMPLE_ROWS


def mostly(truths: Sequence[object] | Iterator[object]) -> bool:
    """Tells whether more than half of the values are true."""
    votes = [bool(truth) for truth in truths]
    return 2 * sum(votes) > len(votes)


def counted(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"
