"""Reads a purchase log: it opens the tables, chooses their columns, scans the rows, and reports what it found."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from shelflist.model import InvalidInput
from shelflist.model.bulk import collection_paused
from shelflist.model.errors import shown, suggestion
from shelflist.tables.meaning.log.lines import sign_of
from shelflist.tables.meaning.log.scan import LogScan, Part
from shelflist.tables.meaning.log.settings import Settings
from shelflist.tables.meaning.log.stores import Household, Store, sort_into_stores
from shelflist.tables.meaning.log.trips import numbers_are_shared
from shelflist.tables.meaning.products.listing import ProductList
from shelflist.tables.reading import Reading
from shelflist.tables.roles.finding import open_tables
from shelflist.tables.roles.households import anonymous_ids
from shelflist.tables.roles.ids import Catalogue
from shelflist.tables.roles.keys import join
from shelflist.tables.roles.log import (
    PLACES,
    choose_log_columns,
    has_doubtful_household,
    is_ledger,
    numbers_restart,
    purchase_log,
)
from shelflist.tables.roles.table import Table, mostly

Paths = str | Path | Sequence[str | Path]
_FEW_IDS, _SUSPICIOUS_ROWS_EACH, _MANY_ROWS_EACH = 30, 5, 100
"""These thresholds detect a household column that likely names cashiers, by its few ids with many rows each.

They apply to a column with at most `_FEW_IDS` ids that has a vague header, such as "User ID", or only one id. It gets a
warning if rows per id >= `_SUSPICIOUS_ROWS_EACH`, and is ignored if rows per id >= `_MANY_ROWS_EACH`.
"""
_ENOUGH_TO_SEE_PAIRS = 50


@dataclass
class Log:
    name: str
    stores: dict[str, Store]
    """This holds the stores, sorted by name. A log that is not divided or filtered by store has one store, named ""."""
    by_basket: bool
    has_baskets: bool


class TotalsAreSold(InvalidInput):
    """This error says that the log sells products whose rows in the product list were mistaken for rows of totals."""

    ids: frozenset[str] = frozenset()


def read_log(
    purchases: Paths,
    listed: ProductList,
    reading: Reading,
    *,
    store: str | None,
    per_store: bool,
    with_units: bool,
    for_parts: bool = False,
) -> Log:
    """Reads from a log the purchases of the products in `listed`, grouped by store and household.

    If `with_units` is true, it counts units and records the days of sale. Otherwise it counts each household's shopping
    trips. `for_parts` keeps what is needed to split the log later by store and category.
    """
    paths = _distinct(log_paths(purchases))
    if not isinstance(store, str | None):
        raise InvalidInput.at("store", f"expected its id as text, got {shown(store)}")
    settings = Settings(store, per_store or store is not None, not with_units, with_units, for_parts)
    kind, sheets = purchase_log(by_store=settings.by_store), deepcopy(listed.sheets)
    with ExitStack() as files, collection_paused():
        tables = [table for path in paths for table in files.enter_context(open_tables(path, kind, reading, sheets))]
        sheets.check_all_read(reading)
        for table in tables:
            choose_log_columns(table)
        name = f"{paths[0]} and {len(paths) - 1} more" if len(paths) > 1 else paths[0]
        keys = listed.keys or {"id": tuple(product.id for product in listed.products)}
        scan = _consistent_scan(name, tables, [join(table, keys) for table in tables], settings)
        _check_conditions(scan, listed)
        for part in scan.parts:
            _report(part, settings)
            if "quantity" not in part.table.column and any("quantity" in table.column for table in tables):
                part.table.warn("has no quantity column, unlike the other files, so each row counts as one unit")
        stores = sort_into_stores(name, scan, reading)
        _summarise(name, stores.values(), scan, listed)
        if with_units:
            for part in scan.parts:
                part.lines.count_units()
    return Log(name, stores, settings.by_basket, "basket" in tables[0].column)


def log_paths(purchases: Paths) -> list[str]:
    return [str(path) for path in ([purchases] if isinstance(purchases, str | Path) else purchases)]


def _distinct(paths: list[str]) -> list[str]:
    if not paths:
        raise InvalidInput.at("purchases", "expected at least one file")
    seen: dict[Path, int] = {}
    for number, path in enumerate(paths):
        if len(paths) > 1 and seen.setdefault(Path(path).resolve(), number) != number:
            raise InvalidInput.at(path, "is given twice, which would count its purchases twice")
    return paths


def _consistent_scan(
    name: str, tables: Sequence[Table], catalogues: Sequence[Catalogue], settings: Settings
) -> LogScan:
    """Scans the log under assumptions made from its first rows, such as that sales have positive quantities.

    Whenever the whole log contradicts an assumption, it corrects `settings` and scans again. One pass is nearly always
    enough.
    """
    settings.by_basket = not any("household" in table.column for table in tables)
    settings.numbers_restart = settings.with_trips and any(map(numbers_restart, tables))
    settings.is_ledger = mostly(sign_of(row["quantity"]) < 0 for table in tables for row in table.sample)
    can_restart = len(tables) > 1 or bool(tables[0].column.keys() & PLACES)
    counted = next((table for table in tables if "quantity" in table.column), None)
    while True:
        scan = LogScan([Part(*pair, settings) for pair in zip(tables, catalogues, strict=True)], settings)
        if counted and is_ledger(counted, *scan.negative_and_positive()) != settings.is_ledger:
            settings.is_ledger, counted = not settings.is_ledger, None
        elif others := set().union(*(part.lines.other_products() for part in scan.parts)):
            settings.other_products |= others
        elif not settings.by_basket and (reason := _no_households(scan)):
            tables[0].warn(reason, "household", name=name)
            settings.by_basket = True
            for table in tables:
                table.drop("household", "it does not name households")
        elif can_restart and settings.with_trips and not settings.numbers_restart and numbers_are_shared(scan):
            settings.numbers_restart = True
        else:
            return scan
        del scan  # Two scans need not be in memory at once.


def _check_conditions(scan: LogScan, listed: ProductList) -> None:
    """Raises InvalidInput if the log sells a product whose row in the product list could not be used.

    Such a row gives no profit, or was mistaken for a row of totals. In the second case the error is a TotalsAreSold.
    """
    if not any(found and found.product in listed.if_sold for part in scan.parts for found in part.lines.values()):
        return
    sold, to_someone = set[int](), set[int]()
    for key, lines in scan.bought.items():
        products = {line.product for line in lines} & listed.if_sold.keys()
        sold |= products
        if scan.household_cell(key):  # A row of totals in the log itself names no household.
            to_someone |= products
    if totals := sorted(index for index in to_someone if listed.if_sold[index].is_total):
        error = TotalsAreSold(listed.if_sold[index].violation for index in totals)
        error.ids = frozenset(next(iter(listed.keys.values()))[index] for index in totals)
        raise error
    if unpriced := sorted(index for index in sold if not listed.if_sold[index].is_total):
        raise InvalidInput(listed.if_sold[index].violation for index in unpriced)


def _no_households(scan: LogScan) -> str | None:
    """Returns a message that says why the household column must be ignored, or None if the column is to be kept.

    If the column is ignored, each basket counts as one household.
    """
    tables = [part.table for part in scan.parts]
    if not scan.bought or scan.has_more_ids(_FEW_IDS) or not all("basket" in table.column for table in tables):
        return None
    table, rows = next(table for table in tables if "household" in table.column), scan.rows_by_id()
    name, named = shown(table.name_of("household")), rows.keys() - anonymous_ids(rows, table.reading)[0]
    if not named:
        return f"{name} names no household"
    is_few = len(named) == 1 or has_doubtful_household(table)
    if is_few and not table.is_named("household"):
        values = f"{len(named)} values" if len(named) > 1 else "1 value"
        doubt = f"{name} has only {values}, like a cashier or a company"
        rows_each = sum(rows[each] for each in named) / len(named)
        if rows_each >= _MANY_ROWS_EACH:
            return f"{doubt}, so it is ignored; --column household={name} takes it all the same"
        if rows_each >= _SUSPICIOUS_ROWS_EACH:
            table.warn(
                f"{doubt}; if it is one, --column household= lets each basket stand for a household", "household"
            )
    return None


def _report(part: Part, settings: Settings) -> None:
    table = part.table
    table.describe([*settings.roles(), *part.statuses.telling_roles()], also_used=part.statuses.telling())
    if settings.is_ledger and "quantity" in table.column and not table.qualifiers("quantity") & {"negative"}:
        name = shown(table.name_of("quantity"))
        table.warn(
            f"{name} is mostly negative, so negative quantities are sales, and positive ones returns", "quantity"
        )
    part.continuations.report()
    part.statuses.report()
    part.lines.check_ids()
    if settings.numbers_restart and not settings.by_basket:
        table.note(
            "basket numbers are given out more than once, so each counts anew by day, store, till and file", "basket"
        )
    if "household" not in table.column and not settings.by_basket:
        table.warn("has no household column, unlike the other files, so its sales count as anonymous")


def _summarise(name: str, stores: Collection[Store], scan: LogScan, listed: ProductList) -> None:
    """Tells the user how many rows were used and skipped, or raises InvalidInput if no household bought anything."""
    table, settings, rows = scan.parts[0].table, scan.settings, sum(part.rows for part in scan.parts)
    cells = [cell for part in scan.parts for cell in part.lines if cell]
    if not cells and not scan.skipped["rows that are no sales"]:
        raise InvalidInput.at(name, f"has no purchases below its header in row {table.header_row}")
    if settings.store is not None and not stores and (names := list(filter(None, scan.stores))):
        nearest = suggestion(settings.store, names)
        raise InvalidInput.at(name, f"store {shown(settings.store)} sold no listed product{nearest}")
    households = [household for store in stores for household in store.households]
    skipped = Counter(scan.skipped)
    for lines in scan.undone.values():
        skipped.update(
            "cancelled rows" if line.standing == "cancelled" else "returns (or quantity 0)" for line in lines
        )
    skipped["rows without a household"] = sum(len(store.nobody.bought) for store in stores)
    if not households:
        if not cells or any(found for part in scan.parts for found in part.lines.values()):
            cause = f"there are {_counted(skipped)}"
        else:
            cause = f"its ids look like {shown(cells[0])} and the list's like {shown(listed.products[0].id)}"
            cause += ". If either has another column of ids, name it with --column product=NAME or --column id=NAME"
        raise InvalidInput.at(name, f"none of its {rows:,} rows is a household's purchase of a listed product: {cause}")
    note, used = partial(table.note, name=name), sum(len(household.bought) for household in households)
    buyer = "basket" if settings.by_basket else "household"
    buyers = f"{len(households):,} {buyer}s" if len(households) > 1 else f"1 {buyer}"
    note(f"read {rows:,} rows, and used {used:,} purchases by {buyers}")
    if not settings.with_trips:
        counted = Counter(
            {what: skipped.pop(what, 0) for what in ("rows without a household", "returns (or quantity 0)")}
        )
        if counted.total():
            note(f"as on a till, the units sold are net of returns, and count in {_counted(counted)}")
    if skipped.total():
        note(f"skipped {_counted(skipped)}")
    if len(households) >= _ENOUGH_TO_SEE_PAIRS and not any(map(_has_two_products, households)):
        cause = "if every row has a number of its own there, export the log with receipt or customer numbers"
        table.warn(
            f"no {buyer} has two different products, so the log cannot show what replaces what; {cause}",
            buyer,
            name=name,
        )
    if settings.by_basket:
        table.warn("has no households, so each basket stands for one, and shows less of what is liked", name=name)


def _has_two_products(household: Household) -> bool:
    return any(line.product != household.bought[0].product for line in household.bought)


def _counted(rows: Counter[str]) -> str:
    def kind(what: str, count: int) -> str:
        return what if count > 1 else what.replace("rows", "row").replace("returns", "return").replace(" are ", " is ")

    return ", ".join(f"{count:,} {kind(what, count)}" for what, count in rows.items() if count)
