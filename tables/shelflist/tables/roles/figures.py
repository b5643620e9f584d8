"""Reads a product list's numbers leniently, so that its money columns can be checked against each other."""

from collections.abc import Sequence
from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.tables.roles.headings import MONEY
from shelflist.tables.roles.numbers import column_mark, is_number, number_of, written
from shelflist.tables.roles.table import Row, Table, mostly

_MOST_VAT_RATES = 4


def _is_usual_vat_rate(percent: Decimal) -> bool:
    """Tells whether a number is a whole or half percentage from 2 to 27, as rates of VAT usually are."""
    return 2 <= percent <= 27 and percent % Decimal("0.5") == 0


class Figures:
    """This reads the numbers in some rows of a product list, for a column such as "price", and tolerates bad cells."""

    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self.table, self.rows = table, rows
        self.beside = [written(row[role]) for role in MONEY for row in rows if row[role]]
        """These are the parsed cells of all money columns, any of which may reveal the decimal mark."""

    def glance(self, role: str) -> list[Decimal | None]:
        """Returns each row's number in the `role` column, such as "price", or None for a cell that cannot be read."""
        cells = [written(row[role]) for row in self.rows]
        mark, values = column_mark(self.table, cells, self.beside), list[Decimal | None]()
        for row, cell in zip(self.rows, cells, strict=True):
            try:
                values.append(number_of(row[role], cell, mark))
            except ValueError:
                values.append(None)
        return values

    def has_numbers(self, role: str) -> bool:
        return mostly(is_number(row[role]) for row in self.rows if row[role])

    def known(self, *roles: str) -> list[tuple[Decimal, ...]]:
        """Returns each row's numbers in the columns of `roles`, such as "price" and "cost", as a tuple.

        A row is left out if any of those numbers is missing, unreadable or zero.
        """
        rows = zip(*map(self.glance, roles), strict=True)
        return [tuple(filter(None, row)) for row in rows if all(row)]

    def has_vat_column(self) -> bool:
        """Tells whether the table has a column of tax rates.

        The values are checked too, since a column headed "Tax" may hold amounts of money instead.
        """
        if not self.has_numbers("vat") or self.table.is_named("vat"):
            return "vat" in self.table.column and self.table.is_named("vat")
        rates = [rate for rate in self.glance("vat") if rate]
        says_so = any(word in self.table.name_of("vat").lower() for word in ("%", "rate", "satz", "taux", "tipo"))
        says_so = says_so or any(written(row["vat"]).percent for row in self.rows)
        look_like_rates = len(set(rates)) <= _MOST_VAT_RATES and all(map(_is_usual_vat_rate, rates))
        return bool(rates) and (says_so or look_like_rates)

    def refusal(self, role: str, message: str) -> InvalidInput:
        return self.table.error(self.table.header_row, role, message)

    def period_refusal(self, role: str) -> InvalidInput:
        remedy = f"Add the {role} per unit"
        if role == "profit" and self.has_numbers("units"):
            name, units = shown(self.table.name_of(role)), shown(self.table.name_of("units"))
            remedy = f"Pass --column total_profit={name} to divide it by {units}"
        return self.refusal(role, f"looks like a period's total, not one unit's. {remedy}{self.if_it_is(role)}")

    def if_it_is(self, role: str) -> str:
        """Returns an ending for an error message, such as `, or pass --column cost="Cost" if that is what it holds`."""
        return f", or pass --column {role}={shown(self.table.name_of(role))} if that is what it holds"
