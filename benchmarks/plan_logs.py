"""The logs that the planner's benchmarks run on, and resets that never happened.

Each subfolder of a folder of logs has products.csv, with positions, and two periods of purchases, earlier.csv and
later.csv, with the columns household_id, product_id and quantity, in order of date.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from shelflist.model import Problem
from shelflist.planner import Category, read_category
from shelflist.planner.households import Household
from shelflist.planner.walking import first_met, walking_places

LEFT_SHARE = 0.6


def halves(folder: Path) -> tuple[Category, Category]:
    earlier, later = (read_category(folder / "products.csv", folder / f"{half}.csv") for half in ("earlier", "later"))
    return earlier, later


def with_households(category: Category, households: Sequence[Mapping[int, int]]) -> Category:
    units: Counter[int] = Counter()
    for bought in households:
        units.update(bought)
    sold = tuple(Decimal(units[product]) for product in range(len(category.shelf.products)))
    return replace(category, sales=replace(category.sales, units=sold, households=households))


def shuffled(category: Category, rng: random.Random) -> Category:
    """The same sales, said to come from another shelf."""
    ids = [product.id for product in category.shelf.products]
    return replace(category, shelf=replace(category.shelf, current_shelf=tuple(rng.sample(ids, len(ids)))))


def on_levels(category: Category, levels: int) -> Category:
    """Dealt in turn onto a fixture, with made-up widths and facings that are the same every time."""
    rng, shelf = random.Random(0), category.shelf
    products = [
        replace(p, width=Decimal(rng.choice((8, 10, 14))), facings=rng.choice((1, 1, 2, 3))) for p in shelf.products
    ]
    dealt = tuple(shelf.checked_shelf(None)[height::levels] for height in range(levels))
    return replace(category, shelf=replace(shelf, products=tuple(products), current_shelf=None, current_levels=dealt))


def with_sway_planted(after: Category, before: Problem, sway: float, rng: random.Random) -> Category:
    """That share of purchases goes from the product first met on the old shelf to the one first met on the new.

    The unit is taken from the household itself, or else from any that has one left, so that the result is a real log.
    """
    old, new = (walking_places(shelf, shelf.checked_shelf(None)) for shelf in (before, after.shelf))
    households = [Counter({p: int(units) for p, units in bought.items()}) for bought in after.sales.households]
    holders: defaultdict[int, list[Counter[int]]] = defaultdict(list)
    for bought in households:
        for product in bought:
            holders[product].append(bought)
    for bought, layers in [(bought, Household(dict(bought)).layers) for bought in households]:
        for layer, was, now in zip(layers, first_met(layers, old), first_met(layers, new), strict=True):
            for _ in range(sum(rng.random() < sway for _ in range(round(layer.weight)))):
                side = rng.random() >= LEFT_SHARE
                giver = bought if bought[was[side]] else next((h for h in holders[was[side]] if h[was[side]]), None)
                if giver is not None:
                    giver[was[side]] -= 1
                    bought[now[side]] += 1
    return with_households(after, [+bought for bought in households if +bought])
