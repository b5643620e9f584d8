"""From a scan's cells to stores and their households."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from shelflist.model import Violation
from shelflist.model.errors import shown
from shelflist.tables.meaning.log.lines import Line
from shelflist.tables.meaning.log.scan import Scan
from shelflist.tables.meaning.log.trips import basket_numbers, count_trips, repeated_baskets
from shelflist.tables.reading import Reading
from shelflist.tables.roles.dates import read_days
from shelflist.tables.roles.households import anonymous_ids
from shelflist.tables.roles.ids import lost_digits, same_ids
from shelflist.tables.roles.vocabulary import folded


@dataclass(slots=True)
class Household:
    bought: list[Line] = field(default_factory=list)
    """A line for each row that is a purchase."""
    undone: list[Line] | None = None
    """Returns and cancelled rows."""
    trips: int = 0
    turns: Sequence[int] = ()
    """Where each line of `bought` came in the log, if that was kept."""


@dataclass
class Store:
    households: list[Household] = field(default_factory=list)
    """In order of first purchase."""
    nobody: Household = field(default_factory=Household)
    """The rows without a household, and the returns of those who bought nothing."""
    days: list[date] = field(default_factory=list)
    mistakes: dict[int, Violation] = field(default_factory=dict)
    """By product, the first bad quantity, where those are kept."""


def sort_into_stores(name: str, scan: Scan, reading: Reading) -> dict[str, Store]:
    """Returns the stores in order of name."""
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


def _check_digits(scan: Scan, role: str, cells: Collection[str]) -> None:
    if lost := lost_digits(cells):
        raise scan.error_at({role: lost[0]}, f"{shown(lost[0])} {lost[1]}")


def _identities(name: str, scan: Scan, reading: Reading) -> tuple[dict[str, str], set[str]]:
    """Returns the first spelling of each household that has several, and the ids that are no household."""
    rows = scan.rows_by_id()
    _check_digits(scan, "household", rows)
    returning = [key[1] if scan.settings.by_store else key for key in scan.undone]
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


def _store_names(name: str, scan: Scan, reading: Reading) -> dict[str, str]:
    """Returns for each cell that names a wanted store that store."""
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


def _set_trips(scan: Scan, households: Iterable[Household], owners: Mapping[int, int]) -> None:
    by_basket = scan.settings.by_basket
    has_baskets = not by_basket and any("basket" in part.table.column for part in scan.parts)
    trips = count_trips(scan, owners) if has_baskets else None
    for household in households:
        household.trips = 1 if by_basket else len(household.bought) if trips is None else trips[id(household)]


def _set_days(name: str, scan: Scan, stores: Mapping[str, Store], reading: Reading) -> None:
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
