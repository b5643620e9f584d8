"""Makes buyers from a purchase log.

Each buyer walks along the shelf, and takes the first product that her household has ever bought.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from operator import attrgetter
from typing import Any

from shelflist.model.limits import MAX_BUYERS
from shelflist.tables.meaning.log import Household, Paths, read_log
from shelflist.tables.meaning.products.listing import ProductList
from shelflist.tables.meaning.sides import Sides
from shelflist.tables.reading import Reading


def read_purchases(
    purchases: Paths,
    listed: ProductList,
    sides: Sides,
    reading: Reading,
    *,
    store: str | None = None,
    per_store: bool = False,
) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Reads the log, and returns an iterator of (store name, buyers) pairs. Without `per_store` there is one pair."""
    log = read_log(purchases, listed, reading, store=store, per_store=per_store, with_units=False)
    if not log.by_basket:
        weight = "its distinct baskets" if log.has_baskets else "its rows, as there is no basket column"
        reading.note(f"{log.name}: assumed that a household accepts whatever it ever bought, and weighs {weight}")
    reading.note(f"{log.name}: assumed that {sides}")
    ids = [product.id for product in listed.products]
    stores = [name for name, sold in log.stores.items() if sold.households]
    return ((name, _buyers(_sets(log.stores.pop(name).households), ids, sides)) for name in stores)


def _sets(households: list[Household]) -> list[tuple[tuple[int, ...], int]]:
    """Returns, for each household, the indexes of the products that it bought and its number of shopping trips.

    It empties `households` as it goes, to free memory.
    """
    product, sets = attrgetter("product"), []
    while households:
        household = households.pop()
        sets.append((tuple(sorted(set(map(product, household.bought)))), household.trips))
    return sets[::-1]


def _buyers(sets: Sequence[tuple[tuple[int, ...], int]], ids: Sequence[str], sides: Sides) -> list[dict[str, Any]]:
    split = cache(sides.split)
    if 2 * len(sets) > MAX_BUYERS:
        alike: Counter[tuple[int, ...]] = Counter()
        for bought, trips in sets:
            alike[bought] += trips
        sets = list(alike.items())
    buyers = []
    for bought, trips in sets:
        accepts = [ids[index] for index in bought]
        for side, weight in split(trips):
            buyers.append({"rule": "satisficing", "enters": side, "weight": weight, "accepts": accepts})
    return buyers
