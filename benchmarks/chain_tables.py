"""Writes a made-up product list and purchase log for a chain. Each store has its own planograms and households."""

import random
from pathlib import Path

PRODUCTS_IN_A_CATEGORY, LEVELS = 20, 4
ROWS_FOR_A_PLAN = 5000
_ROWS_FOR_A_HOUSEHOLD = 12
"""How many rows of the log a household has in one category, on average."""


def write_chain(
    folder: Path, stores: int, categories: int, *, size: int = PRODUCTS_IN_A_CATEGORY, rows: int = ROWS_FOR_A_PLAN
) -> tuple[Path, Path]:
    """Writes a product list and a purchase log, and returns their paths.

    The log has about `rows` rows for each store and category. A store's data is the same however many stores there are.
    """
    products, purchases = folder / "products.csv", folder / "purchases.csv"
    with products.open("w") as listing, purchases.open("w") as log:
        listing.write("store,category,product_id,brand,profit,level,position,width,facings\n")
        log.write("store_id,household_id,basket_id,date,product_id,quantity\n")
        for store in range(1, stores + 1):
            rng = random.Random(store)
            listing.writelines(line for category in range(categories) for line in _listed(rng, store, category, size))
            log.writelines(_sold(rng, store, categories, size, rows))
    return products, purchases


def _product_id(category: int, number: int) -> int:
    return 800_000 + 1000 * category + number


def _listed(rng: random.Random, store: int, category: int, size: int) -> list[str]:
    lines = []
    for place, number in enumerate(rng.sample(range(size), size)):
        product = _product_id(category, number)
        everywhere = random.Random(product)
        profit, width = everywhere.randint(10, 120) / 100, everywhere.choice((6, 7, 8, 9))
        spot = f"{1 + place % LEVELS},{1 + place // LEVELS},{width},{rng.choice((2, 2, 3))}"
        lines.append(f"{store},Category {1 + category},{product},Maker {number % 4},{profit:.2f},{spot}\n")
    return lines


def _sold(rng: random.Random, store: int, categories: int, size: int, rows: int) -> list[str]:
    """Returns one store's lines of the log.

    Each household buys up to four products of a category, mostly popular ones.
    """
    popularity = [1 / (3 + number) for number in range(size)]
    habits = [
        [rng.choices(range(size), popularity, k=4) for _ in range(categories)]
        for _ in range(max(1, rows // _ROWS_FOR_A_HOUSEHOLD))
    ]
    lines = []
    for trip in range(rows):
        household, day = rng.randrange(len(habits)), trip * 168 // rows
        date = f"2025-{1 + day // 28:02}-{1 + day % 28:02}"
        start = f"{store},{100_000 * store + household},{10**6 * store + trip},{date}"
        for category in rng.choices(range(categories), k=categories):
            product = _product_id(category, rng.choice(habits[household][category]))
            lines.append(f"{start},{product},{rng.choice((1, 1, 1, 2))}\n")
    return lines
