"""Interprets a log's product and quantity cells. A few values repeat millions of times, so each is parsed once."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.model.money import PLACES
from shelflist.tables.meaning.log.settings import Settings
from shelflist.tables.roles.headings import candidates
from shelflist.tables.roles.ids import Catalogue, lost_digits, plain, unwrapped
from shelflist.tables.roles.numbers import (
    Written,
    implied_mark,
    is_ambiguous,
    no_number,
    number_of,
    revealed_mark,
    written,
)
from shelflist.tables.roles.statuses import Standing
from shelflist.tables.roles.table import Table

Quantity = str | tuple[str, Standing]
"""This is a log row's quantity cell: its text, such as "2", for a sale, or else a pair such as ("2", "return")."""
ErrorAt = Callable[[Mapping[str, str], str], InvalidInput]
"""Such a function takes cell values, such as {"quantity": "abc"}, and a message.

It returns an error that points to the first row of the log with those values.
"""

_COUNTED = re.compile(r"(?i)(?<=[0-9])\s*(x|pcs?|pieces?|ea|each|units?|stk?|stück|uds?|kg)\.?$")
_SEPARATOR = re.compile("[,;|\n]")
_BARCODE_DIGITS = 8
_MOST_UNITS = 10**9
_FINEST = Decimal(1).scaleb(-PLACES)
_TIMES_THE_NEXT = 100


@dataclass(eq=False, slots=True)
class Line:
    """A line records a product, a quantity and a status, such as "sale" or "return", from a log.

    To save memory, all rows of one table that agree in these three cells share one `Line`.
    """

    product: int
    cell: str
    standing: Standing
    units: int | Decimal = 0
    """This is the quantity as a number, which is negative for a return.

    It is set after the whole log is read, when the decimal mark is known.
    """


def _written(cell: str) -> Written:
    return written(cell if cell[-1:].isdigit() else _COUNTED.sub("", cell))


def _too_many(cell: str) -> str:
    return f"{shown(cell)} is past the limit of {_MOST_UNITS:,} units; is it a barcode?"


def sign_of(cell: str) -> int:
    """Returns the sign of the quantity in a cell: 1, -1, or 0 if the cell is zero or is not a number."""
    return int(min(_written(cell).values.values(), default=Decimal(0)).compare(0))


class Spelling(dict[Quantity, Line]):
    """This caches a `Line` for each quantity seen in the log with one spelling of a product's id, such as "007"."""

    def __init__(self, product: int) -> None:
        self.product = product
        # This entry keeps the dictionary truthy, which saves calling a custom `__bool__` for each row of the log.
        self["", "cancelled"] = Line(product, "", "cancelled")

    def __missing__(self, quantity: Quantity) -> Line:
        cell, standing = (quantity, "sale") if isinstance(quantity, str) else quantity
        self[quantity] = line = Line(self.product, cell, standing)  # type: ignore[arg-type]
        return line


class Lines(dict[str, Spelling | None]):
    """This maps each product cell of a log to a `Spelling`, which caches the parsed rows that have this cell.

    A cell maps to None unless it matches exactly one product in the product list.
    """

    def __init__(self, table: Table, catalogue: Catalogue, settings: Settings, error_at: ErrorAt) -> None:
        self._table, self._catalogue, self._error_at = table, catalogue, error_at
        self._apart, self._keeps_mistakes = settings.other_products, settings.for_parts
        self._sign = -1 if settings.is_ledger and "quantity" in table.column else 1
        self.mistakes: dict[str, str] = {}
        """This maps each bad quantity cell to its error message.

        It is filled only if the log will be split among several plans. Otherwise a bad quantity raises an error.
        """
        self._ambiguous: dict[str, list[int]] = {}
        self.sales: set[Quantity] = set()
        """These are the distinct quantity cells seen so far, such as "2", that mean a purchase and not a return."""

    def __missing__(self, cell: str) -> Spelling | None:
        matches = [] if cell in self._apart else self._catalogue.matches(cell)
        if len(matches) > 1:
            self._ambiguous[cell] = matches
        self[cell] = found = Spelling(matches[0]) if len(matches) == 1 else None
        return found

    def is_sale(self, quantity: Quantity) -> bool:
        cell, standing = (quantity, "sale") if isinstance(quantity, str) else quantity
        if standing == "cancelled":
            return False
        values = _written(cell).values.values()  # Only the sign matters, so the decimal mark does not.
        if not values or (self._keeps_mistakes and min(map(abs, values)) >= _MOST_UNITS):
            problem = _too_many(cell) if values else no_number(self._table, cell)
            if not self._keeps_mistakes:
                raise self._error_at({"quantity": cell}, problem)
            self.mistakes[cell] = problem
        elif standing == "sale" and self._sign * min(values) > 0:
            self.sales.add(quantity)
        return quantity in self.sales

    def _mended(self) -> dict[str, str]:
        ids = self._catalogue.ids
        return {cell: ids[found.product] for cell, found in self.items() if found and cell != ids[found.product]}

    def other_products(self) -> set[str]:
        """Returns the cells that were matched to a listed id by ignoring leading zeros, but are likely other products.

        Spreadsheets remove leading zeros and do not add them. So if the log has both 7 and 007, and 7 is listed, then
        007 is taken for another product. The exceptions are an id as long as a barcode, and a log in which most of the
        products sold have both spellings.
        """
        mended = self._mended()
        twins = {
            cell: name
            for cell, name in mended.items()
            if name in self
            and plain(cell).startswith("0")
            and len(plain(name)) < min(len(plain(cell)), _BARCODE_DIGITS)
        }
        bought = {found.product for found in self.values() if found}
        return set(twins) if 2 * len(set(twins.values())) <= len(bought) else set()

    def check_ids(self) -> None:
        """Checks the log's product cells that are not exactly a listed id, so that no sales are lost unnoticed.

        It raises InvalidInput for an id that a spreadsheet rounded (`4.00638E+12`), a second header with its columns in
        another order, or several ids in one cell. A cell that could mean several listed ids is an error too, unless the
        log also has each of those ids exactly; then it gets a warning. The user is also told how near matches, such as
        007 for 7, were read.
        """
        table, ids = self._table, self._catalogue.ids
        unlisted = [cell for cell, found in self.items() if found is None]
        if lost := lost_digits(unlisted):
            raise self._error_at({"product": lost[0]}, f"{shown(lost[0])} {lost[1]}")
        for cell in (set(table.header) - {"", table.name_of("product")}).intersection(unlisted):
            if cell != table.name_of("product") and candidates([cell], ["household", "basket", "quantity", "date"], {}):
                raise self._error_at(
                    {"product": cell}, "a second header has the columns in another order; split the file"
                )
        for cell in filter(_SEPARATOR.search, unlisted):
            if sum(self._catalogue.has(part.strip()) for part in _SEPARATOR.split(cell)) > 1:
                message = f"{shown(cell)} holds several products; export the log with a row for each item bought"
                raise self._error_at({"product": cell}, message)
        for cell, matches in self._ambiguous.items():
            either = (
                f"{shown(cell)} is not listed, and could be {' or '.join(shown(ids[each]) for each in matches[:3])}"
            )
            if any(ids[each] not in self for each in matches):
                advice = "write the id alike in both files, or pass --exact-ids if it is another product"
                raise self._error_at({"product": cell}, f"{either}; {advice}")
            table.warn(f"{either}; its rows are skipped", "product")
        for cell in sorted(self._apart.intersection(unlisted))[:3]:
            twin = ids[self._catalogue.matches(cell)[0]]
            table.warn(
                f"took {shown(cell)} for an unlisted product, since the listed {shown(twin)} occurs as well", "product"
            )
        if mended := self._mended():
            cell, name = max(mended.items(), key=lambda pair: plain(pair[0]) != plain(pair[1]))
            message = f"mended {len(mended):,} product ids, reading {shown(cell)} as {shown(name)}"
            if unwrapped(cell) == name or plain(cell) == plain(name) or cell.startswith("["):
                table.note(message, "product")
            else:
                table.warn(f"{message}; --exact-ids keeps them apart", "product")

    def count_units(self) -> None:
        """Works out the decimal mark of the quantity column, and sets `units` in every cached `Line`."""
        table = self._table
        lines = [line for found in self.values() if found for line in found.values()]
        cells = {cell: _written(cell) for cell in dict.fromkeys(line.cell for line in lines)}
        numbers = [each for each in cells.values() if each.values]
        mark = revealed_mark(numbers) or table.reading.decimal or implied_mark(table, numbers) or _padding_mark(cells)
        units: dict[str, int | Decimal] = {}
        for cell, number in cells.items():
            try:
                is_counted = number.values and cell not in self.mistakes  # Cancelled rows may hold anything.
                value = self._sign * number_of(cell, number, mark) if is_counted else Decimal(0)
                if abs(value) >= _MOST_UNITS:
                    raise ValueError(_too_many(cell))
            except ValueError as error:
                raise self._error_at({"quantity": cell}, str(error)) from None
            rounded = round(value, PLACES).normalize()
            value = _FINEST.copy_sign(value) if value and not rounded else rounded  # A purchase never rounds to 0.
            units[cell] = int(value) if value == int(value) else value
        for line in lines:
            line.units = min(units[line.cell], -units[line.cell]) if line.standing == "return" else units[line.cell]
        *_, second, most = sorted([1, 1, *units.values()])
        if most >= _TIMES_THE_NEXT * second:
            table.warn(f"counted a quantity of {most:,}, which is far above all others; is it a slip?", "quantity")
        if mark == ",":
            table.note(f"read {shown(table.name_of('quantity'))} with decimal commas", "quantity")


def _padding_mark(cells: dict[str, Written]) -> str | None:
    """Returns the decimal mark of quantities padded to three decimals, where 1,000 means one unit, or else None.

    It returns "," or "." only if every quantity has that mark before its last three digits, every non-zero one could be
    read either way, and one is exactly 1,000 or 1.000. The mark is then decimal, as no shop sells only by the thousand.
    """
    marks = {cell.strip("-() ")[-4:-3] for cell in cells if cell}
    is_padded = all(is_ambiguous(number) for number in cells.values() if any(number.values.values()))
    return marks.pop() if is_padded and marks in ({","}, {"."}) and f"1{min(marks)}000" in cells else None
