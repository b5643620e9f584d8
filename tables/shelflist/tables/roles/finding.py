"""Finds the table in a file: its sheet, its delimiter and its header row."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice, pairwise, zip_longest

from shelflist.model import InvalidInput
from shelflist.model.errors import shown, unknown_name
from shelflist.tables.formats import Grid, grids_of
from shelflist.tables.reading import Reading
from shelflist.tables.roles.headings import called, candidates, is_off, named_columns
from shelflist.tables.roles.table import Header, Kind, Table

TOTALS_WILL_NOT_DO = (
    "Totals by week, day or store cannot give a plan, because they do not show which products the same people buy. "
    "Export the till's receipt lines, or the shop's order lines: a row for each item sold, with its basket (receipt or "
    "order number), and with the loyalty card or customer where there is one"
)
_ROWS_TO_FIND_HEADER = 50
_WORD = re.compile(r"[^\W\d]")
_UNIT = re.compile(r"(?i)\(\D*\)|\[\D*\]|[%€$£]|eur|usd|gbp|chf|mm|cm|kg|pcs|units?")


@dataclass
class Sheets:
    """This records which sheets were seen and which were read, over all input files.

    A `--sheet` option may refer to any of the files, so an unknown name can be reported only after all are opened.
    """

    seen: list[str] = field(default_factory=list)
    read: list[str] = field(default_factory=list)
    unusable: dict[str, InvalidInput] = field(default_factory=dict)

    def check_all_read(self, reading: Reading) -> None:
        """Raises InvalidInput if a sheet that the user named was not read. If no file has sheets, it only warns."""
        for name in reading.sheets:
            if not self.seen:
                reading.warn(f"--sheet {shown(name)} does nothing, as no file has sheets")
            elif not any(_is_called(sheet, [name]) for sheet in self.read):
                causes = (error for sheet, error in self.unusable.items() if _is_called(sheet, [name]))
                raise next(causes, InvalidInput.at("--sheet", unknown_name("sheet", name, dict.fromkeys(self.seen))))


@contextmanager
def open_tables(path: str, kind: Kind, reading: Reading, sheets: Sheets) -> Iterator[list[Table]]:
    """Opens a file and yields a list with its one table, or with several if the user named several sheets of a log."""
    try:
        with grids_of(path, reading.encoding) as grids:
            headers = _chosen(path, grids, kind, reading, sheets)
            names = [f"{path}, sheet {shown(header.grid.sheet)}" if len(headers) > 1 else path for header in headers]
            yield [_table(name, header, kind, reading) for name, header in zip(names, headers, strict=True)]
    except UnicodeError as error:
        raise InvalidInput.at(path, f"cannot be read as text ({error}); name its encoding with --encoding") from None


def _is_called(sheet: str | None, names: Sequence[str]) -> bool:
    return sheet is not None and sheet.strip().casefold() in (name.strip().casefold() for name in names)


def _chosen(path: str, grids: list[Grid], kind: Kind, reading: Reading, sheets: Sheets) -> list[Header]:
    """Returns the header of each sheet to read.

    It raises InvalidInput if no sheet has the needed columns, or if several do and the user must pick one.
    """
    best: dict[str | None, Header] = {}
    for grid in grids:
        if grid.visible or _is_called(grid.sheet, reading.sheets):
            header = _likeliest_header(grid, kind, reading)
            best[grid.sheet] = max(best.get(grid.sheet, header), header, key=_merit)
    sheets.seen += [grid.sheet for grid in grids if grid.sheet]
    named = [header for sheet, header in best.items() if _is_called(sheet, reading.sheets)]
    for header in named:
        if header.missing:
            sheets.unusable[str(header.grid.sheet)] = _no_header(path, header, kind, [])
    usable = [header for header in named if not header.missing]
    may_be_several = kind.may_span_sheets and bool(usable)
    usable = usable or [header for header in best.values() if not header.missing]
    if not usable and len(best) == 1:  # A log's product column can be found by its values.
        usable = [each for each in best.values() if each.missing == [["product"]] and "product" not in each.named]
    if not usable:
        hidden = [grid for grid in grids if grid.sheet not in best]
        fitting = [str(grid.sheet) for grid in hidden if not _likeliest_header(grid, kind, reading).missing]
        if not best:
            raise InvalidInput.at(path, f"has no visible sheet{_hidden_advice(fitting)}")
        nearest = max(named or best.values(), key=_merit)
        Table(path, kind, nearest, reading)  # This calls `reading.opened`, so the web page can list its columns.
        raise _no_header(path, nearest, kind, fitting)
    for roles in kind.prefers:
        usable = [header for header in usable if header.columns.keys() & roles] or usable
    if len(usable) > 1 and not may_be_several:
        names = " and ".join(shown(header.grid.sheet) for header in usable[:12])
        several = ", once for each if the log runs over several" if kind.may_span_sheets else ""
        raise InvalidInput.at(path, f"the sheets {names} could each be the table; choose with --sheet{several}")
    sheets.read += [header.grid.sheet for header in usable if header.grid.sheet]
    return usable


def _merit(header: Header) -> tuple[int, int, int]:
    """Returns a score for a possible header row, where higher is better.

    Fewer missing required columns count first, and then more recognised columns.
    """
    return -len(header.missing), len(header.columns), len(header.cells) > 1 and bool(header.missing)


def _header(grid: Grid, number: int, cells: list[str], kind: Kind, reading: Reading) -> Header:
    named = named_columns(reading.columns, kind.name)
    store = named.get("store", "")
    if (
        kind.name == "products"
        and "products.store" not in reading.columns
        and not (is_off(store) or called(cells, store))
    ):
        del named["store"]  # The user meant a column of the log.
    columns = candidates(cells[:2000], kind.roles, named)
    needs = [*([role] for role in kind.roles if role in named and not is_off(named[role])), *kind.needs]
    return Header(grid, number, cells, named, columns, [need for need in needs if not columns.keys() & need])


def _likeliest_header(grid: Grid, kind: Kind, reading: Reading) -> Header:
    """Returns the likeliest header among the first rows: the one with fewest required columns missing.

    A tie goes to the row with the most recognised columns.
    """
    headers: list[Header] = []
    try:
        for number, cells in enumerate(islice(grid.rows(), _ROWS_TO_FIND_HEADER), start=1):
            if any(cells) and (not headers or _could_be_header(cells, reading)):
                headers.append(_header(grid, number, cells, kind, reading))
    except csv.Error:
        pass  # A wrong delimiter trips over quotes. With the right one, reading the rows reports it.
    return max(headers, key=_merit, default=_header(grid, 1, [], kind, reading))


def _could_be_header(cells: list[str], reading: Reading) -> bool:
    return bool(reading.columns) or any(_WORD.search(cell) for cell in cells)


def _table(path: str, header: Header, kind: Kind, reading: Reading) -> Table:
    grid, number, cells = header.grid, header.number, header.cells
    notes = [grid.text.detect_quoting(number - 1) if grid.text else None]
    try:
        below = list(islice(grid.rows(), number, number + _ROWS_TO_FIND_HEADER))
    except csv.Error:
        below = []  # Reading the rows reports it.
    if _has_row_names(header, below):
        notes.append("the first column has no header, and is taken for row numbers")
        header = _header(grid, number, ["", *cells], kind, reading)
    elif below and _is_row_of_units(below[0]):
        pairs = zip_longest(cells, (cell.strip("()[]- ") for cell in below[0][: len(cells)]), fillvalue="")
        named = set(map(str.casefold, reading.columns.values()))
        cells = [f"{name} ({unit})" if unit and name.casefold() not in named else name for name, unit in pairs]
        if not (with_units := _header(grid, number + 1, cells, kind, reading)).missing:
            header = with_units
    table = Table(path, kind, header, reading)
    for note in filter(None, notes):
        table.note(note)
    return table


def _is_row_of_units(cells: list[str]) -> bool:
    units = [cell.strip() for cell in cells if cell.strip("- ")]
    return bool(units) and all(map(_UNIT.fullmatch, units))


def _has_row_names(header: Header, below: list[list[str]]) -> bool:
    """Tells whether each row starts with a row number for which the header has no cell, as R writes tables."""
    text, rows = header.grid.text, [row for row in below if row]
    if text is None or not rows or not any(row[-1].strip() for row in rows):
        return False
    if not all(len(row) == len(header.cells) + 1 and re.fullmatch("[0-9]{1,9}", row[0]) for row in rows):
        return False
    text.stream.seek(0)
    is_quoted = next(islice(text.stream, header.number, None), "").startswith('"')
    # In a comma-separated file, the extra cell more likely comes from an unquoted decimal comma.
    return (is_quoted or text.delimiter != ",") and all(int(a[0]) < int(b[0]) for a, b in pairwise(rows))


def _hidden_advice(sheets: Sequence[str]) -> str:
    return f". The hidden sheet {shown(sheets[0])} has the columns; --sheet reads it" if sheets else ""


def _no_header(path: str, header: Header, kind: Kind, hidden: Sequence[str]) -> InvalidInput:
    """Returns the error for a table that lacks a needed column, with the advice that fits the likely cause."""
    role, named = header.missing[0][0], header.named
    cells = {index: cell.strip() for index, cell in enumerate(header.cells) if cell.strip()}
    sheet = f" of sheet {shown(header.grid.sheet)}" if header.grid.sheet else ""
    has = f"row {header.number}{sheet} has {', '.join(map(shown, islice(cells.values(), 20)))}"
    if not cells:
        message = "no header row was found"
    elif role in named and is_off(named[role]):
        message = f"the {role} column is needed, so it cannot be switched off"
    elif role in named:
        message = f"no column is called {shown(named[role])}; {has}"
        if role == "store" and kind.name == "purchases":
            message += ". If it is the product list's, pass --column products.store=NAME"
    elif role == "household" and header.columns.keys() & {"product", "quantity"}:
        message = f"found no column of households or baskets; {has}. {TOTALS_WILL_NOT_DO}"
        if len(cells) > len(header.columns):
            message += (
                ". If one of these columns is such a number, pass --column household=NAME or --column basket=NAME"
            )
    elif not header.columns:
        message = (
            f"found no header that names a {role} column; {has}. If that is the header, pass --column {role}=NAME. "
            "If not, add one: the table needs a header, and a row for each product, purchase or buyer"
        )
    elif len(cells) > len(header.columns):
        message = f"found no {role} column; {has}. Name it with --column {role}=NAME"
        if role == "profit":
            message += ", or else --column price=NAME and --column cost=NAME"
    else:
        message = f"found no {' or '.join(header.missing[0][:2])} column; {has}. Export the table with one"
    return InvalidInput.at(path, message + _hidden_advice(hidden))
