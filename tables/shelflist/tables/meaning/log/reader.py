"""Reading a log: open its tables, settle their columns, scan them, and say what was found."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

from shelflist.model import InvalidInput
from shelflist.model.bulk import collection_paused
from shelflist.model.errors import shown, suggestion
from shelflist.tables.meaning.log.scan import Part, Scan, Settings
from shelflist.tables.meaning.log.stores import Store, sort_into_stores
from shelflist.tables.meaning.log.trips import numbers_are_shared
from shelflist.tables.meaning.products.listing import ProductList
from shelflist.tables.reading import Reading
from shelflist.tables.roles.finding import Kind, open_tables
from shelflist.tables.roles.households import anonymous_ids
from shelflist.tables.roles.ids import Catalogue
from shelflist.tables.roles.keys import join
from shelflist.tables.roles.log import PLACES, ROLES, confirm_roles, is_doubtful, numbers_restart
from shelflist.tables.roles.table import Table

Paths = str | Path | Sequence[str | Path]
_FEW_IDS, _SUSPICIOUS_ROWS_EACH, _MANY_ROWS_EACH = 30, 5, 100
"""So few ids, with so many purchases each, are more like a shop's cashiers than its customers."""


@dataclass
class Log:
    name: str
    stores: dict[str, Store]
    """In order of name. There is one, with no name, unless the log is read by store."""
    by_basket: bool
    has_baskets: bool


def read_log(
    purchases: Paths, listed: ProductList, reading: Reading, *, store: str | None, per_store: bool, with_units: bool
) -> Log:
    """With the lines' units and the stores' days, or else with the households' trips."""
    paths = _paths(purchases)
    if not isinstance(store, str | None):
        raise InvalidInput.at("store", f"expected its id as text, got {shown(store)}")
    settings = Settings(store, per_store or store is not None, with_trips=not with_units, with_days=with_units)
    needs = [["household", "basket"], ["product"], *[["store"]] * settings.by_store]
    kind, sheets = Kind(ROLES, needs, [["household"]], may_span_sheets=True), deepcopy(listed.sheets)
    with ExitStack() as files, collection_paused():
        tables = [table for path in paths for table in files.enter_context(open_tables(path, kind, reading, sheets))]
        sheets.check_all_read(reading)
        for table in tables:
            confirm_roles(table)
        name = paths[0] + f" and {len(paths) - 1} more" * (len(paths) > 1)
        keys = listed.keys or {"id": tuple(product.id for product in listed.products)}
        scan = _settled_scan(name, tables, [join(table, keys) for table in tables], settings)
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


def _paths(purchases: Paths) -> list[str]:
    paths = [str(path) for path in ([purchases] if isinstance(purchases, str | Path) else purchases)]
    if not paths:
        raise InvalidInput.at("purchases", "expected at least one file")
    seen: dict[Path, int] = {}
    for number, path in enumerate(paths):
        if len(paths) > 1 and seen.setdefault(Path(path).resolve(), number) != number:
            raise InvalidInput.at(path, "is given twice, which would count its purchases twice")
    return paths


def _settled_scan(name: str, tables: Sequence[Table], catalogues: Sequence[Catalogue], settings: Settings) -> Scan:
    """Nearly always one pass. Another follows when the whole log belies what its first rows showed."""
    settings.by_basket = not any("household" in table.column for table in tables)
    settings.numbers_restart = settings.with_trips and any(map(numbers_restart, tables))
    can_restart = len(tables) > 1 or bool(tables[0].column.keys() & PLACES)
    while True:
        scan = Scan([Part(*pair, settings) for pair in zip(tables, catalogues, strict=True)], settings)
        if others := set().union(*(part.lines.other_products() for part in scan.parts)):
            settings.other_products |= others
        elif not settings.by_basket and (reason := _no_households(scan)):
            tables[0].reading.warn(f"{name}: {reason}")
            settings.by_basket = True
            for table in tables:
                table.column.pop("household", None)
        elif can_restart and settings.with_trips and not settings.numbers_restart and numbers_are_shared(scan):
            settings.numbers_restart = True
        else:
            return scan


def _no_households(scan: Scan) -> str | None:
    """Why the household column is of no use, if so and if baskets can stand in."""
    tables = [part.table for part in scan.parts]
    table, rows = next(table for table in tables if "household" in table.column), scan.rows_by_id()
    if not rows or len(rows) > _FEW_IDS or not all("basket" in table.column for table in tables):
        return None
    name, named = shown(table.name_of("household")), rows.keys() - anonymous_ids(rows, table.reading)[0]
    if not named:
        return f"{name} names no household"
    is_few = len(named) == 1 or is_doubtful(table)
    if is_few and not table.is_named("household"):
        doubt = f"{name} has only {len(named)} value{'s' * (len(named) > 1)}, like a cashier or a company"
        rows_each = sum(rows[each] for each in named) / len(named)
        if rows_each >= _MANY_ROWS_EACH:
            return f"{doubt}, so it is ignored; --column household={name} takes it all the same"
        if rows_each >= _SUSPICIOUS_ROWS_EACH:
            table.warn(f"{doubt}; if it is one, --column household= lets each basket stand for a household")
    return None


def _report(part: Part, settings: Settings) -> None:
    table, tells_baskets_apart = part.table, settings.numbers_restart or settings.by_basket
    roles = ["household", "product", "basket", "quantity"]
    roles += ["store"] * (settings.by_store or tells_baskets_apart) + ["till"] * tells_baskets_apart
    roles += ["date"] * (settings.with_days or tells_baskets_apart)
    table.describe(roles, also_used=part.statuses.telling())
    part.continuations.report()
    part.statuses.report()
    part.lines.check_ids()
    if settings.numbers_restart and not settings.by_basket:
        table.note("basket numbers are given out more than once, so each counts anew by day, store, till and file")
    if "household" not in table.column and not settings.by_basket:
        table.warn("has no household column, unlike the other files, so its sales count as anonymous")


def _summarise(name: str, stores: Collection[Store], scan: Scan, listed: ProductList) -> None:
    table, settings, rows = scan.parts[0].table, scan.settings, sum(part.rows for part in scan.parts)
    cells = [cell for part in scan.parts for cell in part.lines if cell]
    if not cells:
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
        if any(found for part in scan.parts for found in part.lines.values()):
            cause = f"there are {_counted(skipped)}"
        else:
            cause = f"its ids look like {shown(cells[0])} and the list's like {shown(listed.products[0].id)}"
            cause += ". If either has another column of ids, name it with --column product=NAME or --column id=NAME"
        raise InvalidInput.at(name, f"none of its {rows:,} rows is a household's purchase of a listed product: {cause}")
    note, used = table.reading.note, sum(len(household.bought) for household in households)
    buyers = ("basket" if settings.by_basket else "household") + "s" * (len(households) > 1)
    note(f"{name}: read {rows:,} rows, and used {used:,} purchases by {len(households):,} {buyers}")
    if not settings.with_trips:
        counted = Counter(
            {what: skipped.pop(what, 0) for what in ("rows without a household", "returns (or quantity 0)")}
        )
        if counted.total():
            note(f"{name}: as on a till, the units sold are net of returns, and count in {_counted(counted)}")
    if skipped.total():
        note(f"{name}: skipped {_counted(skipped)}")
    if settings.by_basket:
        table.reading.warn(f"{name}: has no households, so each basket stands for one, and shows less of what is liked")


def _counted(rows: Counter[str]) -> str:
    return ", ".join(f"{count:,} {what}" for what, count in rows.items() if count)
