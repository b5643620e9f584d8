"""Finds places on a sliding plan's shelf for the products that sold nothing in the log.

The model has no buyers for such a product, since the current shelf must sell exactly what the log shows. So the solver
is indifferent to where it stands. But a short log misses many products that do sell, and leaving them where they stand
loses a third of a small store's gain. So they are placed by a rule of thumb: alternately in the left and the right
half, and nearer to the end the higher their profit is.
"""

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal

from shelflist.model import Problem, Solution
from shelflist.model.constraints import broken_constraints
from shelflist.planner.caps import cap_of
from shelflist.planner.choosing import with_shelf

_MOST_LOOKS = 200_000
"""The limit on (unsold products to move) × (products on the shelf), since each move rechecks the whole shelf.

That much checking against the constraints takes about a tenth of a second.
"""


def places_unsold(problem: Problem) -> bool:
    """Says whether a sliding plan for this problem repositions the products that sold nothing.

    False under a cap on moves or changes. Also false on a fixture with several levels, where moving such a product
    would push others along.
    """
    return problem.current_levels is None and cap_of(problem) is None


def with_unsold_placed(problem: Problem, solution: Solution) -> Solution:
    """Returns the solution with the products that no buyer wants placed by their profit, as the constraints allow.

    The profit stays the same. A solution that keeps the current shelf is left alone.
    """
    named = {product for buyer in problem.buyers for product in buyer.accepts or buyer.ranking}
    profits = {product.id: product.profit for product in problem.products}
    unsold = sorted((product for product in profits if product not in named), key=profits.__getitem__, reverse=True)
    shelf = solution.shelf
    if not (unsold and named and places_unsold(problem)) or shelf is None or shelf == problem.current_order:
        return solution
    placed = _by_profit([product for product in shelf if product in named], unsold, profits)
    if broken_constraints(problem, placed):
        placed = _as_far_as_allowed(problem, shelf, placed, unsold[: _MOST_LOOKS // len(shelf)])
    return with_shelf(problem, solution, placed, solution.method)


def _by_profit(sold: list[str], unsold: Sequence[str], profits: dict[str, Decimal]) -> list[str]:
    """Inserts the unsold products among the sold ones, nearer to an end the higher their profit is.

    A good shelf has its profitable products at the ends, so `sold` is split in two where three adjacent products have
    the least total profit. The unsold products go to the two halves alternately.
    """
    middle = 1 + min(range(max(1, len(sold) - 2)), key=lambda start: sum(profits[p] for p in sold[start : start + 3]))
    arms = sold[:middle], sold[middle:][::-1]
    for side, arm in enumerate(arms):
        rising = sorted(profits[product] for product in arm)
        for earlier, product in enumerate(unsold[side::2]):
            arm.insert(earlier + len(rising) - bisect_left(rising, profits[product]), product)
    return arms[0] + arms[1][::-1]


def _as_far_as_allowed(
    problem: Problem, shelf: Sequence[str], wanted: Sequence[str], movers: Sequence[str]
) -> list[str]:
    """Returns the shelf with each of the `movers` moved towards its place in `wanted`.

    A product stays within the span of each `block` constraint that names it, and a move that breaks a constraint is
    skipped.
    """
    placed = list(shelf)
    blocks = [set(constraint.products) for constraint in problem.constraints if constraint.kind == "block"]
    for product in movers:
        place = wanted.index(product)
        for block in (block for block in blocks if product in block):
            start = next(index for index, other in enumerate(placed) if other in block)
            place = min(max(place, start), start + len(block) - 1)
        moved = [other for other in placed if other != product]
        moved.insert(place, product)
        if not broken_constraints(problem, moved):
            placed = moved
    return placed
