"""Small invented categories for the planner's tests."""

import random
from collections import Counter
from decimal import Decimal

from shelflist.files.tables import StoreSales
from shelflist.model import Problem
from shelflist.planner import Category


def category(profits, households, *, anonymous=(), placed=True, constraints=()):
    """Products p0, p1, … stand in that order. `households` and `anonymous` count units by product number."""
    ids = [f"p{number}" for number in range(len(profits))]
    products = [{"id": name, "profit": profit} for name, profit in zip(ids, profits, strict=True)]
    units = Counter(dict(anonymous))
    for bought in households:
        units.update(bought)
    sold = tuple(Decimal(units[number]) for number in range(len(ids)))
    sales = StoreSales("", sold, households, None, None, False)
    return Category(Problem(products, (), constraints, ids if placed else None), sales)


def shoppers(rng, size, count, *, habit=4, trips=8):
    return [Counter(rng.choices(rng.sample(range(size), habit), k=rng.randint(1, trips))) for _ in range(count)]


def dear_in_the_middle(size=8, count=200, seed=0, **settings):
    profits = [Decimal(1 + min(number, size - 1 - number)) / 4 + Decimal(number) / 100 for number in range(size)]
    return category(profits, shoppers(random.Random(seed), size, count), **settings)
