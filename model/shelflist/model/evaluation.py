"""Works out who buys what on a given shelf, and what the shelf earns."""

import time
from collections.abc import Sequence
from decimal import Decimal, localcontext

from shelflist.model.choice import choice, places_on, profit_of
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import changed, levels_of, lifted
from shelflist.model.money import EXACT, tidy
from shelflist.model.problem import Problem
from shelflist.model.results import Evaluation, Sales


def evaluate(problem: Problem, shelf: Sequence[str] | None = None) -> Evaluation:
    """Returns what `shelf` earns, which product each buyer takes, and which constraints the shelf breaks.

    `shelf` lists product ids from the left. None stands for the problem's current shelf.
    """
    started = time.monotonic()
    shelf = problem.checked_shelf(shelf)
    places = places_on(shelf)
    choices = tuple(choice(buyer, places) for buyer in problem.buyers)
    profits = {product.id: product.profit for product in problem.products}
    sold = {side: dict.fromkeys(shelf, Decimal(0)) for side in ("left", "right")}
    with localcontext(EXACT):
        for buyer, product in zip(problem.buyers, choices, strict=True):
            sold[buyer.enters][product] += buyer.weight
        sales = tuple(
            Sales(
                product=product,
                place=place,
                from_left=tidy(sold["left"][product]),
                from_right=tidy(sold["right"][product]),
                profit=tidy((sold["left"][product] + sold["right"][product]) * profits[product]),
            )
            for product, place in places.items()
        )
        profit = tidy(sum((entry.profit for entry in sales), Decimal(0)))
    current = problem.current_order
    if current is None:
        current_profit = None
    elif current == shelf:
        current_profit = profit
    else:
        current_profit = profit_of(problem, current)
    return Evaluation(
        shelf=shelf,
        profit=profit,
        sales=sales,
        choices=choices,
        broken_constraints=broken_constraints(problem, shelf),
        current_profit=current_profit,
        levels=levels_of(problem, shelf) if problem.current_levels else None,
        moves=None if current is None else len(lifted(problem, shelf)),
        changes=None if current is None else len(changed(problem, shelf)),
        seconds=round(time.monotonic() - started, 6),
    )
