"""Small invented categories for the planner's tests."""

import random
from collections import Counter
from decimal import Decimal

from shelflist.model import Problem
from shelflist.planner import Category, category_from_rows
from shelflist.tables import StoreSales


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


def planogram_rows(rng, bays=(3, 3), across=4):
    """Each bay has so many levels, 60 wide at most and of one height in all, with `across` products on each."""
    rows = []
    for bay, levels in enumerate(bays, start=1):
        for level in range(1, levels + 1):
            x = 15 * across * (bay - 1)
            for _ in range(across):
                width, facings = rng.choice([(4, 2), (4, 3), (5, 2), (6, 2), (7, 2), (10, 1), (14, 1)])
                number = len(rows)
                rows.append(
                    {"id": f"p{number}", "profit": rng.randint(10, 99) / 100, "brand": f"Maker {number % 3}"}
                    | {"bay": bay, "level": level, "x": x, "width": width, "facings": facings}
                    | {"height": rng.choice([10, 15, 90 // levels]), "clearance": 90 // levels}
                )
                x += width * facings
    return rows


def purchase_rows(households, ids):
    return [
        {"household": household, "product": ids[number], "units": units}
        for household, bought in enumerate(households)
        for number, units in bought.items()
    ]


def on_planogram(rows, count=150, seed=0, **settings):
    """The category of these rows, with so many random households."""
    ids = list(dict.fromkeys(row["id"] for row in rows))
    households = shoppers(random.Random(seed), len(ids), count, habit=min(4, len(ids)))
    return category_from_rows(rows, purchase_rows(households, ids), **settings)


def grid(profits, across):
    """Rows for products of one size, level after level from the top."""
    return [
        {"id": f"p{number}", "profit": profit, "level": 1 + number // across, "position": number % across}
        for number, profit in enumerate(profits)
    ]
