"""The shelf that a planner would make without any search."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace

from shelflist.model import Problem, Solution
from shelflist.model.choice import profit_of
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import levels_of, lifted, walking_order
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.moves import cap_of


def dearest_at_the_ends(problem: Problem, assumptions: Assumptions) -> tuple[str, ...]:
    """The most profitable products alternately at the two ends of their levels, the busier end first.

    Under a cap on moves, only as many of the dearest go there as the cap allows. Other rules are ignored.
    """
    falling = [product.id for product in sorted(problem.products, key=lambda product: product.profit, reverse=True)]
    rank = {product: index for index, product in enumerate(falling)}
    levels = levels_of(problem, problem.current_order or falling)

    def arranged(level: Sequence[str], count: int) -> list[str]:
        dear = sorted((product for product in level if rank[product] < count), key=rank.__getitem__)
        left, right = (dear[::2], dear[1::2]) if 2 * assumptions.left_share >= 1 else (dear[1::2], dear[::2])
        return left + [product for product in level if rank[product] >= count] + right[::-1]

    def with_dearest(count: int) -> list[str]:
        return [product for level in levels for product in arranged(level, count)]

    count, cap = len(falling), cap_of(problem)
    if cap is not None:
        count = bisect(range(1, count + 1), cap, key=lambda count: len(lifted(problem, with_dearest(count))))
    return walking_order(problem, with_dearest(count))


def or_rule_of_thumb(problem: Problem, assumptions: Assumptions, found: Solution) -> Solution:
    """A short search on a large fixture can end below the rule of thumb. Then that shelf is taken, if it obeys."""
    if found.status != "feasible" or found.profit is None:
        return found
    shelf = dearest_at_the_ends(problem, assumptions)
    if broken_constraints(problem, shelf) or (profit := profit_of(problem, shelf)) <= found.profit:
        return found
    return replace(
        found,
        status="optimal" if profit == found.upper_bound else "feasible",
        shelf=shelf,
        profit=profit,
        levels=found.levels and levels_of(problem, shelf),
        moves=None if found.moves is None else len(lifted(problem, shelf)),
        method="rule of thumb",
        constraint_cost=None,
    )
