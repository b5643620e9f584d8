"""Decides which column holds what in a purchase log, by the headers and by the values in the first rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from shelflist.model.errors import shown
from shelflist.tables.roles.dates import day_of
from shelflist.tables.roles.evidence import Shape, any_value, choose, point_out
from shelflist.tables.roles.finding import TOTALS_WILL_NOT_DO
from shelflist.tables.roles.headings import candidates, heading
from shelflist.tables.roles.households import names_nobody
from shelflist.tables.roles.numbers import written
from shelflist.tables.roles.table import Kind, Table, mostly
from shelflist.tables.roles.vocabulary import is_word, spaced

ROLES = ("household", "product", "basket", "quantity", "store", "till", "date", "status", "void", "returned")
PLACES = ("store", "till", "date")
"""These columns distinguish two baskets that have the same number."""
_TOO_MANY_FOR_A_SHOPPER = 20
_LEDGER_SHARE = 0.75
"""If at least this fraction of a log's quantities is negative, those rows are sales, as no shop has so many returns."""
_QUANTITIES = Shape(
    what="quantities",
    fits=lambda cells: mostly(re.match(r"\W*\d", cell) for cell in cells) and not _are_zeros(cells),
    may_be_constant=any_value,
)
_DATES = _STORES = Shape(is_needed=True, may_be_constant=any_value)
_HINTS = {
    "basket": re.compile(r"order|receipt|transact|ticket|invoice|basket|\bbon|beleg|commande|pedido|factur"),
    "quantity": re.compile(r"qty|quant|menge|anzahl|cantidad|pieces"),
    "household": re.compile(r"cust|client|kund|member|loyal|shopper|househ|buyer|account"),
}


def purchase_log(*, by_store: bool) -> Kind:
    needs = [["household", "basket"], ["product"]]
    if by_store:
        needs.append(["store"])
    return Kind("purchases", ROLES, needs, [["household"]], may_span_sheets=True)


def choose_log_columns(table: Table) -> None:
    if table.is_named("household") and "household" in table.column:
        if candidates([table.name_of("household")], ["basket"], {}) and "basket" not in table.column:
            table.take("basket", table.column["household"])
    else:
        _choose_household(table)
    if table.column.get("household", -1) == table.column.get("basket"):
        table.drop("household", "it numbers the baskets")
    baskets = Shape(what="numbers of baskets", fits=lambda cells: _could_be_baskets(table, cells))
    for role, shape in (("basket", baskets), ("quantity", _QUANTITIES), ("date", _DATES), ("store", _STORES)):
        # A column that is empty at the top of a long log may be filled further down.
        is_filled = any(row.cells[index] for index in table.free_options(role) for row in table.sample)
        if is_filled or (table.sample and table.is_all_in_sample()):
            choose(table, role, shape, table.sample)
    for role in _HINTS:
        point_out(table, role, partial(_looks_like, role, table))
    readings = [written(row["quantity"]).values.values() for row in table.sample if "basket" not in table.column]
    if len(readings) > 2 and mostly(min(map(abs, each), default=0) >= _TOO_MANY_FOR_A_SHOPPER for each in readings):
        name = shown(table.name_of("quantity"))
        table.warn(
            f"has no baskets, and {name} looks like totals, not like one shopper's. {TOTALS_WILL_NOT_DO}", "quantity"
        )


def _are_zeros(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and not any(re.search("[1-9]", cell) for cell in set(cells))


def _looks_like(role: str, table: Table, index: int) -> bool:
    """Tells whether the unused column at `index` could hold `role`, which is "basket", "quantity" or "household".

    It goes by a word in the header and, if the word is vague, by the values too.
    """
    name, cells = spaced(table.header[index]), [row.cells[index] for row in table.sample]
    if _HINTS[role].search(name):
        return True
    if role == "quantity" and re.search(r"\b(amount|volume|count|items|nombre|nb)\b", name):
        return "1" in cells and mostly(cell.isdigit() for cell in cells)
    is_number = role == "basket" and re.fullmatch("id|ref|reference|number|no|nr", name) is not None
    return is_number and len(cells) > len(set(cells)) >= max(2, len({row["household"] for row in table.sample}))


def _could_be_baskets(table: Table, cells: Sequence[str]) -> bool:
    """Tells whether the cells could be basket ids.

    They cannot if they are only words, such as "Sale", and there are fewer different words than households.
    """
    words = set(cells)
    are_words = all(len(word) > 2 and not re.search("[0-9]", word) for word in words)
    return not are_words or len(words) >= len({row["household"] for row in table.sample if row["basket"]})


def has_doubtful_household(table: Table) -> bool:
    """Tells whether the household column has a header, such as "User ID", that may as well mean a cashier or a firm.

    A column that the user named is never doubted.
    """
    return not table.is_named("household") and _is_doubtful_name(table.name_of("household"))


def _is_doubtful_name(header: str) -> bool:
    return is_word("doubtful_households", heading(header).name)


def _choose_household(table: Table) -> None:
    """Switches to another household column if the one with the best header seems not to identify households.

    The signs are that it is empty or constant, or that it has a vague header, such as "User ID", and its ids each occur
    with several ids of the other column, as a cashier's does.
    """
    if "household" not in table.column:
        return
    first, *rivals = table.free_options("household")
    for rival in (index for index in rivals if not _is_doubtful_name(table.header[index])):
        pairs = {(row["household"], row.cells[rival]) for row in table.sample}
        ours = {cell for cell, _ in pairs if not names_nobody(cell)}
        theirs = {cell for _, cell in pairs if not names_nobody(cell)}
        tells_nobody_apart = not ours or (
            len(ours) == 1 and (table.is_all_in_sample() or has_doubtful_household(table))
        )
        # A household's own name or card hardly varies, whereas a cashier serves many.
        serves_many = len({pair for pair in pairs if pair[0] in ours and pair[1] in theirs}) >= 1.3 * len(ours)
        if tells_nobody_apart:
            is_rival_better = len(theirs) > len(ours)
        else:
            is_rival_better = bool(theirs) and serves_many and has_doubtful_household(table)
        if is_rival_better:
            table.take("household", rival, f"{shown(table.header[first])} does not vary as households do")
    if table.column["household"] != first:
        name, passed_over = shown(table.name_of("household")), shown(table.header[first])
        table.exclude("household", first, "it does not vary as households do")
        table.warn(f"took {name} for the household, as {passed_over} does not vary as households do", "household")


def numbers_restart(table: Table) -> bool:
    """Tells whether basket numbers seem to be reused, judging by the log's first rows.

    They do if one number belongs to two households, or if number 1 is the first basket of several days, stores or
    tills. The answer is False if the log has no date, store or till column with which to distinguish such baskets.
    """
    if "basket" not in table.column or not table.column.keys() & PLACES:
        return False
    households, openers = defaultdict(set), dict[tuple[str, str, str], str]()
    for row in table.sample:
        if row["basket"] and row["household"]:
            households[row["basket"]].add(row["household"])
            openers.setdefault((row["store"], row["till"], day_of(row["date"])), row["basket"])
    # One basket may have rows on two days, so a number that comes first on two days shows reuse only if it is 1.
    ones = [number for number in openers.values() if number.lstrip("0") == "1"]
    return len(ones) > 1 or any(len(names) > 1 for names in households.values())


def is_ledger(table: Table, negative: int, positive: int) -> bool:
    """Tells whether the log writes sales as negative quantities, given how many of its rows have each sign.

    If over half but under `_LEDGER_SHARE` of the rows are negative, it raises InvalidInput, unless the user has said
    with `--column` which sign is a sale.
    """
    if "negative" in table.qualifiers("quantity"):
        return True
    if negative <= max(positive, 1):
        return False
    if negative >= _LEDGER_SHARE * (negative + positive):
        return True
    if table.is_named("quantity"):
        return False
    name = shown(table.name_of("quantity"))
    raise table.error(
        table.header_row,
        "quantity",
        f"is negative in {negative:,} rows and positive in {positive:,}. If a negative quantity is a sale, pass "
        f"--column negative_quantity={name}; if it is a return, pass --column quantity={name}",
    )
