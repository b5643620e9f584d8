"""Small invented categories for the planner's tests."""

import random
from collections import Counter
from decimal import Decimal

from shelflist.files.tables import StoreSales
from shelflist.model import Problem
from shelflist.planner import Category


def category(profits, households, *, anonymous=(), placed=True, constraints=(), levels=0):
    """Products p0, p1, … stand in that order. `households` and `anonymous` count units by product number.

    With `levels`, they are dealt in turn onto so many, and differ in width and facings.
    """
    ids = [f"p{number}" for number in range(len(profits))]
    products = [{"id": name, "profit": profit} for name, profit in zip(ids, profits, strict=True)]
    units = Counter(dict(anonymous))
    for bought in households:
        units.update(bought)
    sold = tuple(Decimal(units[number]) for number in range(len(ids)))
    sales = StoreSales("", sold, households, None, None, False)
    if levels:
        products = [p | {"width": 2 + n % 3, "facings": 1 + n % 2} for n, p in enumerate(products)]
        dealt = [ids[height::levels] for height in range(levels)]
        return Category(Problem(products, (), constraints, current_levels=dealt), sales)
    return Category(Problem(products, (), constraints, ids if placed else None), sales)


def shoppers(rng, size, count, *, habit=4, trips=8):
    return [Counter(rng.choices(rng.sample(range(size), habit), k=rng.randint(1, trips))) for _ in range(count)]


def dear_in_the_middle(size=8, count=200, seed=0, **settings):
    profits = [Decimal(1 + min(number, size - 1 - number)) / 4 + Decimal(number) / 100 for number in range(size)]
    return category(profits, shoppers(random.Random(seed), size, count), **settings)
