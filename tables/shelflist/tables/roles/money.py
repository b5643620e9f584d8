"""Chooses the columns that give the profit on one unit, and cross-checks their values to catch misleading headers."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Context, Decimal, localcontext
from statistics import median

from shelflist.model.errors import shown
from shelflist.model.money import EXACT
from shelflist.tables.roles.doubts import doubt_currencies, doubt_discounts, doubt_tax
from shelflist.tables.roles.evidence import Shape, any_value, choose
from shelflist.tables.roles.figures import Figures
from shelflist.tables.roles.headings import MONEY, heading
from shelflist.tables.roles.numbers import currency_in, is_number, written
from shelflist.tables.roles.table import Row, Table, mostly
from shelflist.tables.roles.vocabulary import is_word

AMOUNTS = (*MONEY, "percent", "markup")
_PLACEHOLDERS = {Decimal(value) for value in ("-1", "0.01", "1", "999", "999.99", "9999", "9999.99", "99999")}
_PROFIT_ROLES = (["profit"], ["price", "cost"], ["percent", "price"], ["markup", "cost"], ["markup", "price"])
"""Each of these sets of columns is enough to work out a profit. Other things being equal, an earlier set wins."""
_CENT = Decimal("0.0101")
_LARGEST_UNIT_SHARE = Decimal("0.05")
"""A profit column is taken for totals over a period if the median of profit / revenue exceeds this fraction.

This test is used only if the table has no prices.
"""
_USUAL_MARKUP, _UNHEARD_OF_MARKUP = 3, 20
_LOOKALIKES: dict[str, Callable[[Decimal, Decimal, Decimal], Decimal]] = {
    "a share of the price": lambda price, cost, units: (price - cost) / price,
    "a percentage of the price": lambda price, cost, units: 100 * (price - cost) / price,
    "a share of the cost": lambda price, cost, units: (price - cost) / cost,
    "a percentage of the cost": lambda price, cost, units: 100 * (price - cost) / cost,
    "a total over the units sold": lambda price, cost, units: (price - cost) * units,
}


def _is_real_amount(cell: str) -> bool:
    """Tells whether a cell holds a real amount, and not a placeholder such as 1 or 9999 where none was entered."""
    return _PLACEHOLDERS.isdisjoint(written(cell).values.values())


_AMOUNTS = Shape(
    what="numbers",
    fits=lambda cells: any(map(is_number, cells)),
    is_needed=True,
    may_be_constant=_is_real_amount,
    is_amount=True,
)
_COUNTS = Shape(
    what="numbers of units",  # Odoo's price_unit is a price, and elsewhere it may be "kg".
    fits=lambda cells: all(re.fullmatch(r"([0-9]|12|[0-9]00{0,2})([.,]0+)?", cell) for cell in cells),
    may_be_constant=any_value,
)


def choose_money(table: Table, rows: Sequence[Row]) -> list[str]:
    """Chooses the money columns, and returns the roles of those that give the profit, such as ["price", "cost"]."""
    for role in AMOUNTS:
        choose(table, role, _AMOUNTS, rows)
    for role in ("price_multiple", "price_unit"):
        choose(table, role, _COUNTS, rows)
    _recast_percentages(table, rows)
    figures = Figures(table, rows)
    with localcontext(Context(prec=EXACT.prec)):
        if "profit" in table.column and not table.is_named("profit"):
            _check_profit_column(figures)
        profit_roles = _best_profit_roles(figures)
        if profit_roles == ["price", "cost"]:
            _check_cost_column(figures)
            _check_packs(figures)
        if not table.is_named("profit"):
            _doubt_price_and_cost(figures, profit_roles)
        for role in profit_roles:
            _doubt_constant(figures, role)
            doubt_tax(table, role)
    doubt_currencies(table, rows)
    return profit_roles


def _recast_percentages(table: Table, rows: Sequence[Row]) -> None:
    """Reassigns two kinds of column that hold percentages.

    A profit column whose values all have % signs becomes the margin in percent. A margin in percent whose header says
    that it is relative to the cost becomes the markup.
    """

    def has_percent_signs(index: int) -> bool:
        cells = [row.cells[index] for row in rows if is_number(row.cells[index])]
        return bool(cells) and all(written(cell).percent for cell in cells)

    if "profit" in table.column and has_percent_signs(column := table.column["profit"]):
        table.drop("profit", "its values have % signs")
        table.take("percent", column, "its values have % signs")
        if others := [index for index in table.free_options("profit") if not has_percent_signs(index)]:
            table.take("profit", others[0])
    if "percent" in table.column and "of_cost" in table.qualifiers("percent"):
        table.take("markup", table.column["percent"], "its header says that it is a share of the cost")
        table.drop("percent", "")


def _best_profit_roles(figures: Figures) -> list[str]:
    """Returns the best set of columns for computing the profit, such as ["price", "cost"].

    It raises InvalidInput if the table has no sufficient set.
    """
    table = figures.table

    def faults(roles: Sequence[str]) -> tuple[int, bool, bool]:
        are_empty = not all(map(figures.has_numbers, roles))
        return -sum(map(table.is_named, roles)), are_empty, not all(map(figures.known, roles))

    if possible := [roles for roles in _PROFIT_ROLES if all(role in table.column for role in roles)]:
        profit_roles = min(possible, key=faults)
        if "profit" not in profit_roles and not (figures.has_numbers("profit") and figures.known("profit")):
            table.drop("profit", "it holds no amounts")
        return profit_roles
    if role := next((role for role in ("percent", "markup") if role in table.column), None):
        message = "a margin in percent is not money; add a price column, or the profit per unit"
        raise table.error(figures.rows[0].number, role, message)
    given, lacking = ("price", "cost") if "price" in table.column else ("cost", "price")
    message = f"a {given} is not a profit; add a {lacking} column, or the profit per unit"
    unused = [table.header[index] for index in table.unused_columns() if table.header[index]]
    if likely := [name for name in unused if lacking in name.casefold()]:
        message += f". If it is {' or '.join(map(shown, likely[:4]))}, name it: --column {lacking}={shown(likely[0])}"
    elif unused:
        message += f" (--column {lacking}=NAME or --column profit=NAME, if it is there)"
    raise figures.refusal(given, message)


def _doubt_constant(figures: Figures, role: str) -> None:
    """Warns if the column chosen for `role`, such as "cost", is constant, while another whose header fits varies."""
    table, values = figures.table, [row[role] for row in figures.rows if row[role]]
    if len(values) < 3 or len(set(values)) > 1 or table.is_named(role):
        return
    for index in table.free_options(role):
        if len({row.cells[index] for row in figures.rows} - {""}) > 1:
            name, other = shown(table.name_of(role)), shown(table.header[index])
            advice = f"if that is a placeholder, pass --column {role}={other}"
            table.warn(f"took {name}, which is {values[0]} in every row; {advice}", role)
            return


def _check_cost_column(figures: Figures) -> None:
    """Switches to another cost column, if the chosen one exceeds the price in most rows and the other does not.

    If there is no such column, and the case sizes show that the cost is for a whole case, it raises InvalidInput.
    """
    table = figures.table

    def loses() -> bool:
        return mostly(cost > price for price, cost in figures.known("price", "cost"))

    if table.is_named("cost") or table.qualifiers("cost") & {"case", "cents", "total"} or not loses():
        return
    first, name = table.column["cost"], shown(table.name_of("cost"))
    others = [index for index in table.free_options("cost") if index != first]
    for index in others:
        table.take("cost", index, f"{name} is above most prices")
        if figures.known("cost") and not loses():
            table.exclude("cost", first, "it is above most prices")
            table.warn(f"took {shown(table.name_of('cost'))}, as {name} is above most prices", "cost")
            return
    table.take("cost", first)
    if mostly(cost / size < price < cost for price, cost, size in figures.known("price", "cost", "case_size")):
        raise figures.refusal(
            "cost",
            f"makes most profits negative, and looks like the cost of a case. Pass --column case_cost={name} to divide "
            f"it by {shown(table.name_of('case_size'))}, or --column cost={name} if it is that of one unit",
        )


def _doubt_price_and_cost(figures: Figures, profit_roles: Sequence[str]) -> None:
    """Warns of prices or costs of 0, and of a price that may be for a kilogram, for a case or in cents."""
    table = figures.table
    # Shop systems write 0 for an amount that nobody entered, and work out their margins from it.
    for role in ("price", "cost"):
        zeros = [row for row, value in zip(figures.rows, figures.glance(role), strict=True) if value == 0]
        if zeros and (role in profit_roles or len(zeros) < len(figures.rows)):
            table.warn(
                f"{shown(table.name_of(role))} is 0 in {len(zeros):,} of {len(figures.rows):,} rows, from row "
                f"{zeros[0].number}; if it was never entered, those profits are wrong",
                role,
                zeros[0].number,
            )
    if "price" not in profit_roles or table.is_named("price"):
        return
    name, qualifiers = shown(table.name_of("price")), table.qualifiers("price")
    rivals = table.free_options("price") if "unit" in qualifiers else []
    for index in rivals:
        is_plain = not heading(table.header[index]).qualifiers
        if is_plain and mostly(row.cells[index] not in ("", row["price"]) for row in figures.rows):
            other = shown(table.header[index])
            table.warn(f"took {name}; if that is for a kilogram or a litre, pass --column price={other}", "price")
            return
    is_far_above = mostly(price > _UNHEARD_OF_MARKUP * cost for price, cost in figures.known("price", "cost"))
    if is_far_above and "cost" in profit_roles and not qualifiers & {"cents", "case"}:
        table.warn(
            f"{name} is mostly over {_UNHEARD_OF_MARKUP} times the cost; is it in cents, or for a case?", "price"
        )


def _check_packs(figures: Figures) -> None:
    """Ignores "per pack" or "per kg" in the price's or the cost's header, if the values show both to be for one item.

    They show it if, in most rows, cost < price. If the words are in the price's header, the test is cost < price < 3 *
    cost. The pack is then itself the unit that is sold.
    """
    table = figures.table
    price_says, cost_says = (table.qualifiers(role) & {"case", "measure"} for role in ("price", "cost"))
    role, rows = "price" if price_says else "cost", figures.known("price", "cost")
    if price_says == cost_says or table.is_named(role):
        return
    if not mostly(cost < price and (price < _USUAL_MARKUP * cost or not price_says) for price, cost in rows):
        return
    table.warn(
        f"took {shown(table.name_of(role))} to be for one unit, as the price is only a usual markup above the cost",
        role,
    )
    for each in ("price", "cost"):
        table.overruled[each] = table.overruled.get(each, frozenset()) | price_says | cost_says


def _check_profit_column(figures: Figures) -> None:
    """Checks that the profit column holds money for one unit, and not a percentage or a total.

    If it seems not to, and the table has prices and costs, the column is dropped in favour of price less cost. If it is
    kept, a profit above its price or an apparent total over a period can raise InvalidInput, and values that merely
    look like percentages give a warning.
    """
    table, name = figures.table, shown(figures.table.name_of("profit"))
    can_do_without = figures.has_numbers("price") and figures.has_numbers("cost")
    is_for_many = table.qualifiers("profit") & {"total", "case"}
    if can_do_without:
        what = "for more than one unit" if is_for_many else _lookalike(figures)
        if what:
            table.warn(f"{name} is {what}, so profit is price less cost", "profit")
            table.drop("profit", f"it is {what}")
            return
    if not can_do_without and "unit" not in table.qualifiers("profit") and _is_for_a_period(figures):
        raise figures.period_refusal("profit")
    if is_for_many or not figures.known("profit") or "cents" in table.qualifiers("profit"):
        return
    for row, profit, price in zip(figures.rows, figures.glance("profit"), figures.glance("price"), strict=True):
        if profit and price and profit > price > 0:
            advice = f"if it is in percent, pass --column percent={name}"
            raise table.error(row.number, "profit", f"{profit} is more than the price; {advice}")
    if not can_do_without:
        _doubt_bare_margin(figures)


def _lookalike(figures: Figures) -> str | None:
    """Returns what the profit column really holds, such as "a share of the price", if not the profit on one unit.

    If nothing else fits, it returns None, and warns if the column mostly differs from price less cost.
    """
    table = figures.table
    columns = zip(*map(figures.glance, ("profit", "price", "cost", "units")), strict=True)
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
        if _is_for_a_period(figures) and "unit" not in table.qualifiers("profit"):
            return "a total over the units sold"
        table.warn(
            f"took {shown(table.name_of('profit'))} for the profit per unit, though in {len(rows) - as_money:,} of "
            f"{len(rows):,} rows it is not price less cost; --column profit= uses those instead",
            "profit",
        )
    return None


def _is_near(stated: Decimal, exact: Decimal) -> bool:
    """Tells whether `stated` is within 1% of `exact`, or is `exact` rounded to fewer digits and within 5% of it."""
    rounding = min(Decimal(1).scaleb(int(stated.as_tuple().exponent)) / 2, abs(exact) / 20)
    return abs(stated - exact) <= max(rounding, abs(exact) / 100)


def _is_for_a_period(figures: Figures) -> bool:
    """Tells whether the profit column looks like totals over all units sold, judging by revenue, price and units."""
    if rows := figures.known("profit", "revenue", "units"):
        return mostly(profit > revenue / units for profit, revenue, units in rows if units > 1)
    if rows := figures.known("profit", "price", "units"):
        return mostly(price * units > profit > price for profit, price, units in rows)
    if "price" not in figures.table.column and (rows := figures.known("profit", "revenue")):
        # Whole "Sales" beside small profits may well be units.
        is_money = any(revenue % 1 for _, revenue in rows) or median(profit for profit, _ in rows) > 5
        return is_money and median(profit / revenue for profit, revenue in rows) > _LARGEST_UNIT_SHARE
    # As a last resort: a total in cents is divisible by the units sold, which one unit's profit is only by chance.
    rows = [row for row in figures.known("profit", "units") if row[1] > 2]
    return len({units for _, units in rows}) > 2 and all(100 * profit % units == 0 for profit, units in rows)


def _doubt_bare_margin(figures: Figures) -> None:
    """Warns if the profit column might hold fractions, percentages or totals.

    It is for a table in which profits cannot be checked against price less cost, because one of those is missing.
    """
    table, name = figures.table, shown(figures.table.name_of("profit"))
    if "unit" in table.qualifiers("profit") or any(written(row["profit"]).currency for row in figures.rows):
        return
    margins, prices = ([row[0] for row in figures.known(role)] for role in ("profit", "price"))
    is_margin = heading(table.name_of("profit")).name.endswith(("margin", "marge", "margen", "spanne"))
    if is_margin and len(margins) > 2:
        # Money grows with the price, and a share does not.
        is_flat = bool(prices) and min(prices) > 0 and max(prices) * min(margins) > 2 * min(prices) * max(margins)
        are_shares = bool(prices) and max(margins) < 1 and (is_flat or median(prices) > 5)
        if are_shares or (max(margins) <= 100 and median(margins) >= 10):
            table.warn(f"took {name} for money per unit, though its values look like shares or percentages", "profit")
        elif not prices and max(margins) < 1 and not currency_in(table.name_of("profit")):
            table.warn(
                f"took {name} for money per unit; if it is a share of the price, add the price and % signs. "
                f"If it is money, --column profit={name} says so",
                "profit",
            )
    elif not prices and figures.known("units") and not figures.known("revenue"):
        table.warn(
            f"took {name} for one unit's; if it is the total over {shown(table.name_of('units'))}, "
            f"pass --column total_profit={name}",
            "profit",
        )


def choose_line_amounts(table: Table) -> set[str]:
    """Chooses the money columns of a table with a row for each sale.

    It returns the roles, such as "price", of the columns that hold totals for the row's whole quantity. The caller must
    divide those by the quantity.
    """
    for role in AMOUNTS:
        choose(table, role, _AMOUNTS, table.sample)
    amounts = [index for index in table.unused_columns() if is_word("line_amounts", heading(table.header[index]).name)]
    amounts = [*table.options.get("revenue", ()), *amounts]
    table.drop("revenue", "")
    stands_in = "price" not in table.column and not table.is_named("price") and bool(amounts)
    if stands_in:
        table.take("price", amounts[0], "the table has no price, but what each line came to")
    roles = [role for role in MONEY if role in table.column]
    if not stands_in and "profit" not in table.column and not table.is_named("price"):
        doubt_discounts(table, table.sample)
    if "quantity" not in table.column:
        return set()
    totals = {role for role in roles if _is_for_a_line(table, role, is_likely=stands_in or role == "profit")}
    for role in sorted(totals):
        table.note(f"divided {shown(table.name_of(role))} by {shown(table.name_of('quantity'))}", role)
    return totals


def _is_for_a_line(table: Table, role: str, *, is_likely: bool) -> bool:
    """Tells whether the `role` column, such as "price", holds totals for a sale's quantity, not amounts for one unit.

    It compares each product's sales with each other, to see whether the amount grows with the quantity. `is_likely` is
    the default if neither the values nor the header decide.
    """
    figures, lines = Figures(table, table.sample), defaultdict(list)
    for row, amount, units in zip(table.sample, figures.glance(role), figures.glance("quantity"), strict=True):
        if amount and units:
            lines[row["id"]].append((abs(amount), abs(units)))
    votes = []
    for own in lines.values():
        (few, least), (many, most) = (pick(own, key=lambda line: line[1]) for pick in (min, max))
        if most > least:  # The threshold is the geometric mean of a constant and a proportional amount.
            votes.append((many / few) ** 2 > most / least)
    said, name = table.qualifiers(role), shown(table.name_of(role))
    if said & {"total", "unit"} and (table.is_named(role) or not votes):
        return "total" in said
    if votes and not 0.25 < sum(votes) / len(votes) < 0.75:  # The products agree clearly enough.
        return mostly(votes)
    is_total = is_likely and "unit" not in heading(table.name_of(role)).name and not table.is_named(role)
    if any(units != 1 for own in lines.values() for _, units in own) and (is_total or votes):
        what = "a whole line's" if is_total else "one unit's"
        table.warn(f'took {name} for {what}; a header with "unit" or "total" in it would settle that', role)
    return is_total
