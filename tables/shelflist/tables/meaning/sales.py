"""Counts the units that each store sold, in all and to each household, less returns."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.bulk import collection_paused
from shelflist.model.sales import StoreSales, Units
from shelflist.tables.meaning.log import Household, Log, Paths, Store, read_log
from shelflist.tables.meaning.products.listing import ProductList
from shelflist.tables.reading import Reading


def read_sales(
    purchases: Paths,
    listed: ProductList,
    reading: Reading,
    *,
    store: str | None = None,
    per_store: bool = False,
) -> Iterator[StoreSales]:
    """Reads the log, and returns each store's sales, sorted by store name. Without `per_store` there is one result."""
    log = read_log(purchases, listed, reading, store=store, per_store=per_store, with_units=True)
    return _sales_of_stores(log, len(listed.products), may_be_empty=per_store)


def _sales_of_stores(log: Log, products: int, *, may_be_empty: bool) -> Iterator[StoreSales]:
    for name, sold in log.stores.items():
        with collection_paused():
            totals, households = net_units(sold)
        units = tuple(Decimal(totals.get(product, 0)) for product in range(products))
        if not any(units) and not may_be_empty:
            raise InvalidInput.at(log.name, "every purchase of a listed product was returned or cancelled")
        first, last = min(sold.days, default=None), max(sold.days, default=None)
        yield StoreSales(name, units, households, first, last, log.by_basket)


def net_units(store: Store) -> tuple[dict[int, Units], list[dict[int, Units]]]:
    """Returns the units sold less returns, by product index: for the whole store, and in a list for each household.

    Households with no units left are omitted. A return that matches no purchase of its own household is subtracted from
    the anonymous sales. Any remainder is subtracted from other households, starting with the one that appeared last in
    the log.
    """
    households = [_net_units(household) for household in store.households]
    totals: defaultdict[int, Units] = defaultdict(int)
    for bought in households:
        for product, units in bought.items():
            totals[product] += units
    # The households' units can exceed the store's total, by the returns that match no purchase of the same household.
    excess: defaultdict[int, Units] = defaultdict(int)
    for product, units in _net_units(store.nobody).items():
        totals[product] += units
        excess[product] -= units
    for household, bought in zip(store.households, households, strict=True):
        if household.undone:
            for product in [product for product, units in bought.items() if units <= 0]:
                excess[product] -= bought.pop(product)
    owed = {product: units for product, units in excess.items() if units > 0}
    for bought in reversed(households):
        if not owed:
            break
        for product in owed.keys() & bought.keys():
            taken = min(owed[product], bought[product])
            for counts in (owed, bought):
                counts[product] -= taken
                if not counts[product]:
                    del counts[product]
    return {product: max(total, 0) for product, total in totals.items()}, list(filter(None, households))


def _net_units(household: Household) -> dict[int, Units]:
    units: dict[int, Units] = {}
    so_far = units.get
    for line in household.bought:
        units[line.product] = so_far(line.product, 0) + line.units
    # A till marks the cancelled sale, or a row that reverses it, or both. Only a reversal on its own takes units off.
    cancelled: dict[int, Units] = {}
    for line in household.undone or ():
        counts = cancelled if line.standing == "cancelled" else units
        counts[line.product] = counts.get(line.product, 0) + line.units
    for product, net in cancelled.items():
        units[product] = so_far(product, 0) + min(net, 0)
    return units
