"""Reads the purchase logs that the planner's benchmarks run on, and simulates rearranging their shelves.

Each data set is a folder with four files. products.csv lists the products with their positions on a single level.
planogram.csv lists the same products in bays and on levels. earlier.csv and later.csv are two periods of purchases, in
order of date, with the columns household_id, product_id and quantity.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from shelflist.planner import Assumptions, Category, Plan, read_category
from shelflist.planner.gains import Pricing
from shelflist.planner.households import Household, Panel
from shelflist.planner.layout import Layout
from shelflist.planner.planning import manner_for
from shelflist.planner.walking import first_met, walks_on

LEFT_SHARE = 0.6


def halves(folder: Path, products: str = "products.csv", block_by: Sequence[str] = ()) -> tuple[Category, Category]:
    """Returns two `Category` objects with the same products: one with the sales of earlier.csv, one of later.csv."""
    logs = folder / "earlier.csv", folder / "later.csv"
    earlier, later = (read_category(folder / products, log, block_by=block_by) for log in logs)
    return earlier, later


def with_households(category: Category, households: Sequence[Mapping[int, int]]) -> Category:
    units: Counter[int] = Counter()
    for bought in households:
        units.update(bought)
    sold = tuple(Decimal(units[product]) for product in range(len(category.shelf.products)))
    return replace(category, sales=replace(category.sales, units=sold, households=households))


def shuffled(category: Category, rng: random.Random) -> Category:
    """Returns the category with the same sales, but with a random order as today's shelf."""
    ids = [product.id for product in category.shelf.products]
    return replace(category, shelf=replace(category.shelf, current_shelf=tuple(rng.sample(ids, len(ids)))))


def later_gain(later: Category, plan: Plan, shelf: Sequence[str] | None = None) -> float:
    """Returns how much more the plan's shelf earns than today's shelf, on the sales in `later`.

    The plan's assumptions about shoppers apply. If `shelf` is given, it is evaluated in place of the plan's shelf.
    """
    manner = manner_for(later, plan.assumptions, plan.limits)
    pricing = Pricing(later.shelf.products, manner.today, Panel.of(later.sales).households, later.sales.units)
    return sum(pricing.gains(manner.layout(shelf or plan.solution.shelf or ()), plan.assumptions))


def with_sway_planted(
    after: Category, before: Category, sway: float, rng: random.Random, scan: str = "ends"
) -> Category:
    """Returns `after` with its sales altered as if the shelf's order decided the fraction `sway` of purchases.

    Each such purchase switches products: from the one that the household meets first on the shelf of `before`, to the
    one that it meets first on the shelf of `after`. The household gains one unit of the new product and loses one of
    the old. If it has none of the old product left, another household loses the unit, so that no count becomes
    negative. If no household has one, the purchase is not switched.
    """
    assumed, ids = Assumptions(left_share=LEFT_SHARE, scan=scan), [product.id for product in after.shelf.products]
    old, new = (walks_on(Layout.of(each.today) if each.today else None, ids, assumed) for each in (before, after))
    households = [Counter({p: int(units) for p, units in bought.items()}) for bought in after.sales.households]
    holders: defaultdict[int, list[Counter[int]]] = defaultdict(list)
    for bought in households:
        for product in bought:
            holders[product].append(bought)
    for bought, layers in [(bought, Household(dict(bought)).layers) for bought in households]:
        for layer in layers:
            for _ in range(sum(rng.random() < sway for _ in range(round(layer.weight)))):
                entrance = int(rng.random() >= assumed.entrances[0])
                was, now = (_one_of(first_met([layer], walks[entrance])[0], rng) for walks in (old, new))
                giver = bought if bought[was] else next((other for other in holders[was] if other[was]), None)
                if giver is not None:
                    giver[was] -= 1
                    bought[now] += 1
    return with_households(after, [+bought for bought in households if +bought])  # + drops counts of zero.


def _one_of(tied: Sequence[int], rng: random.Random) -> int:
    return tied[0] if len(tied) == 1 else rng.choice(tied)
