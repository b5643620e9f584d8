"""Works out the profit on one unit of each product, from the columns that `roles.money` has chosen."""

from collections.abc import Sequence
from decimal import Context, Decimal, localcontext

from shelflist.model import InvalidInput, Violation
from shelflist.model.errors import shown
from shelflist.model.money import EXACT
from shelflist.tables.meaning.products.amounts import Amounts
from shelflist.tables.meaning.products.outliers import doubt_outliers
from shelflist.tables.meaning.products.rows import numbered
from shelflist.tables.roles.numbers import divided, is_number, no_number, written
from shelflist.tables.roles.table import Row, Table, mostly


def unpriced_rows(table: Table, rows: Sequence[Row], profit_roles: Sequence[str]) -> dict[Row, Violation]:
    """Returns the rows that lack a number needed for their profit, each with the error to raise if its product is sold.

    It raises InvalidInput at once if all rows lack one.
    """
    unpriced = {}
    for row in rows:
        if role := next((role for role in profit_roles if not is_number(row[role])), None):
            unpriced[row] = Violation(table.place(row.number, role), no_number(table, row[role]))
    if len(unpriced) == len(rows):
        raise InvalidInput(unpriced.values())
    if lacking := list(unpriced):
        needed = " or ".join(shown(table.name_of(role)) for role in profit_roles)
        table.note(
            f"found no {needed} in {numbered(lacking)}; products that are never sold need none",
            profit_roles[-1],
            lacking[0].number,
        )
    return unpriced


def read_profits(table: Table, rows: Sequence[Row], profit_roles: list[str]) -> tuple[dict[Row, Decimal], list[str]]:
    """Returns each row's profit, and the roles (such as "price" and "cost") of the columns used to compute profits."""
    amounts = Amounts(table, rows)
    with localcontext(Context(prec=EXACT.prec)):
        profits = dict(zip(rows, _profits(amounts, profit_roles), strict=True))
    if mostly(profit < 0 for profit in profits.values()):
        losses = f"{sum(profit < 0 for profit in profits.values()):,} of {len(profits):,} profits are negative"
        causes = (
            "is the cost that of a case, or are price and cost swapped?" if "cost" in profit_roles else "is that so?"
        )
        table.warn(f"{losses}; {causes}", profit_roles[-1])
    markups = {}
    if profit_roles == amounts.used == ["price", "cost"] and not any(
        table.qualifiers(role) & {"case", "total"} for role in profit_roles
    ):
        pairs = zip(rows, amounts.glance("price"), amounts.glance("cost"), strict=True)
        markups = {row: price / cost for row, price, cost in pairs if price and cost}
    doubt_outliers(table, profits, markups, profit_roles[-1])
    return profits, amounts.used


def _profits(amounts: Amounts, profit_roles: list[str]) -> list[Decimal]:
    table = amounts.table
    if profit_roles == ["profit"]:
        return amounts.for_one_unit("profit")[0]
    if profit_roles == ["price", "cost"]:
        table.note("profit is price less cost")
        return [price - cost for price, cost in zip(*amounts.for_one_unit(*profit_roles), strict=True)]
    rate_role, base_role = profit_roles
    if "with_tax" in table.qualifiers(base_role) and table.reading.vat is None and "vat" not in table.column:
        raise amounts.refusal(base_role, f"includes VAT; pass --vat PERCENT, or add the {base_role} without it")
    rates, (bases,) = amounts.read(rate_role), amounts.for_one_unit(base_role)
    if max(rates) <= 1 and not any(written(row[rate_role]).percent for row in amounts.rows):
        row = amounts.rows[0]
        message = f"{shown(row[rate_role])} could be a share or a percentage; add % signs"
        raise table.error(row.number, rate_role, message)
    of = "price" if rate_role == "percent" else "cost"
    table.note(f"the margin is in percent, so profit is assumed to be that share of the {of}")
    if of == base_role:
        return [rate * base / 100 for rate, base in zip(rates, bases, strict=True)]
    if min(rates) <= -100:
        raise amounts.refusal("markup", "a markup of -100% or less leaves no price")
    return [divided(rate * price, 100 + rate) for rate, price in zip(rates, bases, strict=True)]
