"""The profit on one unit of each product. No header is believed where the other columns contradict it."""

from collections.abc import Callable, Sequence
from decimal import Context, Decimal, localcontext
from statistics import median

from shelflist.model.errors import shown
from shelflist.model.money import EXACT
from shelflist.tables.meaning.products.amounts import Amounts, divided
from shelflist.tables.roles.headings import heading
from shelflist.tables.roles.numbers import currency_in, written
from shelflist.tables.roles.table import Row, Table, mostly

_WAYS = (["profit"], ["price", "cost"], ["percent", "price"], ["markup", "cost"], ["markup", "price"])
_CENT = Decimal("0.0101")
_LARGEST_UNIT_SHARE = Decimal("0.05")
"""One unit's profit is a smaller share than this of a period's revenue, unless next to nothing was sold."""
_USUAL_MARKUP, _UNHEARD_OF_MARKUP = 3, 20
_LOOKALIKES: dict[str, Callable[[Decimal, Decimal, Decimal], Decimal]] = {
    "a share of the price": lambda price, cost, units: (price - cost) / price,
    "a percentage of the price": lambda price, cost, units: 100 * (price - cost) / price,
    "a share of the cost": lambda price, cost, units: (price - cost) / cost,
    "a percentage of the cost": lambda price, cost, units: 100 * (price - cost) / cost,
    "a total over the units sold": lambda price, cost, units: (price - cost) * units,
}


def read_profits(table: Table, rows: Sequence[Row]) -> tuple[list[Decimal], list[str]]:
    """With the roles of the columns that they come from."""
    amounts = Amounts(table, rows)
    with localcontext(Context(prec=EXACT.prec)):
        _recast_percentages(table, rows)
        if "profit" in table.column and not table.is_named("profit"):
            _check_profit_column(amounts)
        profits = _profits(amounts, _way(amounts))
        if not table.is_named("profit"):
            _doubt_price_and_cost(amounts)
    if mostly(profit < 0 for profit in profits):
        losses = f"{sum(profit < 0 for profit in profits):,} of {len(profits):,} profits are negative"
        causes = (
            "is the cost that of a case, or are price and cost swapped?" if "cost" in amounts.used else "is that so?"
        )
        table.warn(f"{losses}; {causes}")
    return profits, amounts.used


def _recast_percentages(table: Table, rows: Sequence[Row]) -> None:
    for index in table.free_options("profit"):
        if not all(written(row.cells[index]).percent for row in rows):
            table.column["profit"] = index
            break
        table.column["percent"] = index
        table.column.pop("profit", None)
    if "percent" in table.column and "of_cost" in table.qualifiers("percent"):
        table.column["markup"] = table.column.pop("percent")


def _way(amounts: Amounts) -> list[str]:
    table = amounts.table
    ways = [roles for roles in _WAYS if all(role in table.column for role in roles)]
    if ways:
        return min(ways, key=lambda roles: (-sum(map(table.is_named, roles)), not all(map(amounts.has_numbers, roles))))
    if role := next((role for role in ("percent", "markup") if role in table.column), None):
        message = "a margin in percent is not money; add a price column, or the profit per unit"
        raise table.error(amounts.rows[0].number, role, message)
    spare = any(name and index not in table.column.values() for index, name in enumerate(table.header))
    advice = " (--column cost=NAME or --column profit=NAME, if it is there)" * spare
    raise amounts.refusal("price", f"a price is not a profit; add a cost column, or the profit per unit{advice}")


def _profits(amounts: Amounts, way: list[str]) -> list[Decimal]:
    table = amounts.table
    if way == ["profit"]:
        return amounts.for_one_unit("profit")[0]
    if way == ["price", "cost"]:
        _check_cost_column(amounts)
        table.note("profit is price less cost")
        return [
            price - cost for price, cost in zip(*amounts.for_one_unit(*way, overruled=_belied(amounts)), strict=True)
        ]
    rate_role, base_role = way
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


def _known(amounts: Amounts, *roles: str) -> list[tuple[Decimal, ...]]:
    """The rows that have a number other than zero in all these columns."""
    rows = zip(*map(amounts.glance, roles), strict=True)
    return [tuple(filter(None, row)) for row in rows if all(row)]


def _check_cost_column(amounts: Amounts) -> None:
    """A cost above nearly every price is that of a case, if another column bears that out."""
    table = amounts.table

    def loses() -> bool:
        return mostly(cost > price for price, cost in _known(amounts, "price", "cost"))

    if table.is_named("cost") or table.qualifiers("cost") & {"case", "cents", "total"} or not loses():
        return
    first, *others = table.free_options("cost")
    for index in others:
        table.column["cost"] = index
        if amounts.has_numbers("cost") and not loses():
            table.warn(f"took {shown(table.name_of('cost'))}, as {shown(table.header[first])} is above most prices")
            return
    table.column["cost"], name = first, shown(table.header[first])
    if mostly(cost / size < price < cost for price, cost, size in _known(amounts, "price", "cost", "case_size")):
        raise amounts.refusal(
            "cost",
            f"makes most profits negative, and looks like the cost of a case. Pass --column case_cost={name} to divide "
            f"it by {shown(table.name_of('case_size'))}, or --column cost={name} if it is that of one unit",
        )


def _doubt_price_and_cost(amounts: Amounts) -> None:
    table = amounts.table
    # Shop systems write 0 for an amount that nobody entered, and work out their margins from it.
    for role in ("price", "cost"):
        zeros = [row for row, value in zip(amounts.rows, amounts.glance(role), strict=True) if value == 0]
        if zeros and (role in amounts.used or len(zeros) < len(amounts.rows)):
            table.warn(
                f"{shown(table.name_of(role))} is 0 in {len(zeros):,} of {len(amounts.rows):,} rows, from row "
                f"{zeros[0].number}; if it was never entered, those profits are wrong"
            )
    if "price" not in amounts.used or table.is_named("price"):
        return
    name, qualifiers = shown(table.name_of("price")), table.qualifiers("price")
    for index in table.free_options("price") if "unit" in qualifiers else ():
        is_plain = not heading(table.header[index]).qualifiers
        if is_plain and mostly(row.cells[index] not in ("", row["price"]) for row in amounts.rows):
            other = shown(table.header[index])
            table.warn(f"took {name}; if that is for a kilogram or a litre, pass --column price={other}")
            return
    is_far_above = mostly(price > _UNHEARD_OF_MARKUP * cost for price, cost in _known(amounts, "price", "cost"))
    if is_far_above and "cost" in amounts.used and not qualifiers & {"cents", "case"}:
        table.warn(f"{name} is mostly over {_UNHEARD_OF_MARKUP} times the cost; is it in cents, or for a case?")


def _belied(amounts: Amounts) -> frozenset[str]:
    """A price or cost "per pack" that is of the other's size is for the same thing: the pack is what is sold."""
    table = amounts.table
    price_says, cost_says = (table.qualifiers(role) & {"case", "measure"} for role in ("price", "cost"))
    role, rows = "price" if price_says else "cost", _known(amounts, "price", "cost")
    if price_says == cost_says or table.is_named(role):
        return frozenset()
    if not mostly(cost < price and (price < _USUAL_MARKUP * cost or not price_says) for price, cost in rows):
        return frozenset()
    table.warn(f"took {shown(table.name_of(role))} to be for one unit, as price and cost are of a size")
    return price_says | cost_says


def _check_profit_column(amounts: Amounts) -> None:
    """Takes the role from a column that is no unit's profit, if price and cost can stand in; or else refuses it."""
    table, name = amounts.table, shown(amounts.table.name_of("profit"))
    can_do_without = amounts.has_numbers("price") and amounts.has_numbers("cost")
    is_for_many = table.qualifiers("profit") & {"total", "case"}
    if can_do_without and (what := "for more than one unit" if is_for_many else _lookalike(amounts)):
        table.warn(f"{name} is {what}, so profit is price less cost")
        del table.column["profit"]
        return
    if not can_do_without and "unit" not in table.qualifiers("profit") and _is_for_a_period(amounts):
        raise amounts.period_refusal("profit")
    if is_for_many or "cents" in table.qualifiers("profit"):
        return
    for row, profit, price in zip(amounts.rows, amounts.glance("profit"), amounts.glance("price"), strict=True):
        if profit and price and profit > price > 0:
            advice = f"if it is in percent, pass --column percent={name}"
            raise table.error(row.number, "profit", f"{profit} is more than the price; {advice}")
    if not can_do_without:
        _doubt_bare_margin(amounts)


def _lookalike(amounts: Amounts) -> str | None:
    """What the profit column is, if that fits it better than price less cost does."""
    table = amounts.table
    columns = zip(*map(amounts.glance, ("profit", "price", "cost", "units")), strict=True)
    rows = [
        (profit, price, cost, units or Decimal(1))
        for profit, price, cost, units in columns
        if profit and price and cost
    ]

    def fitting(formula: Callable[[Decimal, Decimal, Decimal], Decimal]) -> int:
        return sum(_is_near(profit, formula(*others)) for profit, *others in rows)

    as_money = sum(abs(profit - (price - cost)) <= _CENT for profit, price, cost, _ in rows)
    best = max(_LOOKALIKES, key=lambda what: fitting(_LOOKALIKES[what]))
    if fitting(_LOOKALIKES[best]) > max(as_money, len(rows) / 2):
        return best
    if 2 * as_money < len(rows):
        if _is_for_a_period(amounts) and "unit" not in table.qualifiers("profit"):
            return "a total over the units sold"
        table.warn(
            f"took {shown(table.name_of('profit'))} for the profit per unit, though in {len(rows) - as_money:,} of "
            f"{len(rows):,} rows it is not price less cost; --column profit= uses those instead"
        )
    return None


def _is_near(stated: Decimal, exact: Decimal) -> bool:
    """Within the rounding of the stated number, or one percent."""
    rounding = min(Decimal(1).scaleb(int(stated.as_tuple().exponent)) / 2, abs(exact) / 20)
    return abs(stated - exact) <= max(rounding, abs(exact) / 100)


def _is_for_a_period(amounts: Amounts) -> bool:
    if rows := _known(amounts, "profit", "revenue", "units"):
        return mostly(profit > revenue / units for profit, revenue, units in rows if units > 1)
    if rows := _known(amounts, "profit", "price", "units"):
        return mostly(price * units > profit > price for profit, price, units in rows)
    if "price" not in amounts.table.column and (rows := _known(amounts, "profit", "revenue")):
        # Whole "Sales" beside small profits may well be units.
        is_money = any(revenue % 1 for _, revenue in rows) or median(profit for profit, _ in rows) > 5
        return is_money and median(profit / revenue for profit, revenue in rows) > _LARGEST_UNIT_SHARE
    # With nothing else to go by: a total is whole cents times the units, which a unit's profit is only by chance.
    rows = [row for row in _known(amounts, "profit", "units") if row[1] > 2]
    return len({units for _, units in rows}) > 2 and all(100 * profit % units == 0 for profit, units in rows)


def _doubt_bare_margin(amounts: Amounts) -> None:
    table, name = amounts.table, shown(amounts.table.name_of("profit"))
    if "unit" in table.qualifiers("profit") or any(written(row["profit"]).currency for row in amounts.rows):
        return
    margins, prices = ([row[0] for row in _known(amounts, role)] for role in ("profit", "price"))
    is_margin = heading(table.name_of("profit")).name.endswith(("margin", "marge", "margen", "spanne"))
    if is_margin and len(margins) > 2:
        # Money grows with the price, and a share does not.
        is_flat = bool(prices) and min(prices) > 0 and max(prices) * min(margins) > 2 * min(prices) * max(margins)
        are_shares = bool(prices) and max(margins) < 1 and (is_flat or median(prices) > 5)
        if are_shares or (max(margins) <= 100 and median(margins) >= 10):
            table.warn(f"took {name} for money per unit, though its values look like shares or percentages")
        elif not prices and max(margins) < 1 and not currency_in(table.name_of("profit")):
            table.warn(
                f"took {name} for money per unit; if it is a share of the price, add the price and % signs. "
                f"If it is money, --column profit={name} says so"
            )
    elif not prices and _known(amounts, "units") and not _known(amounts, "revenue"):
        table.warn(
            f"took {name} for one unit's; if it is the total over {shown(table.name_of('units'))}, "
            f"pass --column total_profit={name}"
        )
