"""What a store sold, and to whom."""

from collections.abc import Iterator
from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.bulk import collection_paused
from shelflist.model.sales import StoreSales, Units
from shelflist.tables.meaning.log import Household, Paths, Store, read_log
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
    """Each store's sales, in order of name. Without `per_store` there is one."""
    log = read_log(purchases, listed, reading, store=store, per_store=per_store, with_units=True)
    for name, sold in log.stores.items():
        with collection_paused():
            units, households = _units(sold, len(listed.products))
        if not any(units) and not per_store:
            raise InvalidInput.at(log.name, "every purchase of a listed product was returned or cancelled")
        first, last = min(sold.days, default=None), max(sold.days, default=None)
        yield StoreSales(name, tuple(map(Decimal, units)), households, first, last, log.by_basket)


def _units(store: Store, products: int) -> tuple[list[Units], list[dict[int, Units]]]:
    households = [_net_units(household) for household in store.households]
    totals: list[Units] = [0] * products
    for bought in households:
        for product, units in bought.items():
            totals[product] += units
    # What the named households hold beyond the till's total: returns that match no purchase of the same household.
    excess: list[Units] = [0] * products
    for product, units in _net_units(store.nobody).items():
        totals[product] += units
        excess[product] -= units
    for household, bought in zip(store.households, households, strict=True):
        for product in [product for product, units in bought.items() if units <= 0] if household.undone else ():
            excess[product] -= bought.pop(product)
    owed = {product: units for product, units in enumerate(excess) if units > 0}
    for bought in reversed(households):
        for product in owed.keys() & bought.keys() if owed else ():
            taken = min(owed[product], bought[product])
            for counts in (owed, bought):
                counts[product] -= taken
                if not counts[product]:
                    del counts[product]
    return [max(total, 0) for total in totals], list(filter(None, households))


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
