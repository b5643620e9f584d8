"""Groups the rows of a scanned log by store and household, and merges different spellings of one store or household."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from shelflist.model import Violation
from shelflist.model.errors import shown
from shelflist.tables.meaning.log.lines import Line
from shelflist.tables.meaning.log.scan import LogScan
from shelflist.tables.meaning.log.trips import basket_numbers, count_trips, repeated_baskets
from shelflist.tables.reading import Reading
from shelflist.tables.roles.dates import read_days
from shelflist.tables.roles.households import anonymous_ids
from shelflist.tables.roles.ids import lost_digits, same_ids
from shelflist.tables.roles.vocabulary import folded


@dataclass(slots=True)
class Household:
    bought: list[Line] = field(default_factory=list)
    """This list has an entry for each row of the log in which the household bought a listed product."""
    undone: list[Line] | None = None
    """This lists the household's returns and cancelled rows, or is None if it has none."""
    trips: int = 0
    turns: Sequence[int] = ()
    """This holds a sequence number for each purchase in `bought`, which gives the order of purchases in the log.

    It is filled only if the log will be split among several plans.
    """


@dataclass
class Store:
    households: list[Household] = field(default_factory=list)
    """The store's households are listed in the order of their first purchases."""
    nobody: Household = field(default_factory=Household)
    """This stand-in household holds the anonymous rows, and the returns of households that bought nothing."""
    days: list[date] = field(default_factory=list)
    mistakes: dict[int, Violation] = field(default_factory=dict)
    """This maps a product's index to the error for its first bad quantity.

    It is filled only if the log will be split among several plans.
    """


def sort_into_stores(name: str, scan: LogScan, reading: Reading) -> dict[str, Store]:
    """Returns each store's households and purchases, sorted by store name. `name` is the log's name, for messages."""
    settings, table = scan.settings, scan.parts[0].table
    _check_digits(scan, "basket", basket_numbers(scan))
    same, nobody = ({}, {""}) if settings.by_basket else _identities(name, scan, reading)
    store_names = _store_names(name, scan, reading)
    stores: defaultdict[str, Store] = defaultdict(Store)
    households: defaultdict[str, dict[str, Household]] = defaultdict(dict)
    owners: dict[int, int] = {}
    for key, lines in scan.bought.items():
        store_cell, cell = key if settings.by_store else ("", key)
        if (store := store_names.get(store_cell)) is None:
            scan.skipped["rows of other stores"] += len(lines)
        elif (cell := same.get(cell, cell)) in nobody:
            stores[store].nobody.bought += lines
        else:
            if household := households[store].get(cell):
                household.bought += lines
                household.turns = [*household.turns, *scan.turns.pop(key, ())]
            else:
                household = households[store][cell] = Household(lines, turns=scan.turns.pop(key, ()))
                stores[store].households.append(household)
            if settings.with_trips and not settings.by_basket:
                owners[id(lines)] = id(household)
    for key, lines in scan.undone.items():
        store_cell, cell = key if settings.by_store else ("", key)
        if (store := store_names.get(store_cell)) is not None and store in stores:
            cell = same.get(cell, cell)
            household = households[store].get(cell, stores[store].nobody)
            household.undone = household.undone or []
            household.undone += lines
    if settings.with_trips:
        _set_trips(scan, (household for store in stores.values() for household in store.households), owners)
    for cell, product, mistake in (each for part in scan.parts for each in part.bad_quantities()):
        if (store := store_names.get(cell if settings.by_store else "")) is not None:
            stores[store].mistakes.setdefault(product, mistake)
    if repeated := repeated_baskets(scan):
        message = f"{repeated:,} baskets stand in more than one file or sheet; do their periods overlap?"
        table.warn(message, "basket", name=name)
    if settings.with_days and stores and any("date" in part.table.column for part in scan.parts):
        _set_days(name, scan, {cell: stores[store] for cell, store in store_names.items() if store in stores}, reading)
    return dict(sorted(stores.items()))


def _check_digits(scan: LogScan, role: str, cells: Collection[str]) -> None:
    if lost := lost_digits(cells):
        raise scan.error_at({role: lost[0]}, f"{shown(lost[0])} {lost[1]}")


def _identities(name: str, scan: LogScan, reading: Reading) -> tuple[dict[str, str], set[str]]:
    """Returns a map that merges spellings of a household's id, such as {"A1": "a1"}, and the set of anonymous ids.

    Anonymous ids, such as "Guest", stand for no particular household.
    """
    rows = scan.rows_by_id()
    _check_digits(scan, "household", rows)
    returning = map(scan.household_cell, scan.undone)
    same = {} if reading.exact_ids else same_ids(list(dict.fromkeys([*rows, *returning])))
    for cell, first in same.items():
        rows[first] += rows.pop(cell, 0)
    nobody, warnings = anonymous_ids(+rows if same else rows, reading)
    if joined := [(cell, first) for cell, first in same.items() if first not in nobody]:
        example = f"such as {' and '.join(map(shown, joined[0]))}; --exact-ids keeps them apart"
        warnings.append(f"joined {len(joined):,} households that are written in two ways, {example}")
    for warning in warnings:
        scan.parts[0].table.warn(warning, "household", name=name)
    return same, nobody


def _store_names(name: str, scan: LogScan, reading: Reading) -> dict[str, str]:
    """Maps each cell of the log's store column to the canonical name of its store. Unwanted stores are left out."""
    if not scan.settings.by_store:
        return {"": ""}
    table = scan.parts[0].table
    wanted, cells = scan.settings.store, [cell for cell, is_wanted in scan.stores.items() if is_wanted]
    households = Counter(store for store, _ in scan.bought)
    same = {} if reading.exact_ids else same_ids(sorted(cells, key=lambda cell: -households[cell]))
    alike: dict[str, str] = {}
    for cell in [*(cell for cell in cells if cell not in same), *(cell for cell in scan.stores if cell not in cells)]:
        if (twin := alike.setdefault(folded(cell), cell)) != cell and twin in cells:
            table.warn(f"took {shown(twin)} and {shown(cell)} for different stores", "store", name=name)
    names = {cell: str(same.get(cell, cell)) for cell in cells}
    if wanted is not None:
        chosen = names.get(wanted) or (None if reading.exact_ids else min(names.values(), default=None))
        names = {cell: wanted for cell, store in names.items() if store == chosen}
    for cell in sorted(same.keys() & names.keys())[:3]:
        message = f"took {shown(cell)} and {shown(same[cell])} for one store; --exact-ids keeps them apart"
        table.warn(message, "store", name=name)
    return names


def _set_trips(scan: LogScan, households: Iterable[Household], owners: Mapping[int, int]) -> None:
    by_basket = scan.settings.by_basket
    has_baskets = not by_basket and any("basket" in part.table.column for part in scan.parts)
    trips = count_trips(scan, owners) if has_baskets else None
    for household in households:
        if by_basket:
            household.trips = 1
        elif trips is None:
            household.trips = len(household.bought)
        else:
            household.trips = trips[id(household)]


def _set_days(name: str, scan: LogScan, stores: Mapping[str, Store], reading: Reading) -> None:
    try:
        if undated := next((part.table.path for part in scan.parts if "date" not in part.table.column), None):
            raise ValueError(f"{undated} has no dates")
        dates = read_days({day for _, day in scan.days}, reading.date_order)
    except ValueError as error:
        scan.parts[0].table.note(f"the period is left out, as {error}", "date", name=name)
        return
    for cell, day in scan.days:
        if cell in stores and day in dates:
            stores[cell].days.append(dates[day])
