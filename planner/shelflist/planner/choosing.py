"""Choosing the plan's shelf from among all the shelves that its searches found."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from shelflist.model import Problem, Solution
from shelflist.model.choice import profit_of
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import changed, levels_of, lifted, walking_order

_AS_GOOD = Decimal("0.995")
"""This share of the best gain is shown as 100%, so it is no reason to handle twice as many products."""


def chosen(
    problem: Problem, found: Solution, others: Sequence[Solution], handled: Callable[[Solution], int | None]
) -> Solution:
    """Returns `found` with the best shelf that obeys, or with one that earns as much for less work.

    The others are solutions of the same buyers, under other caps or from other searches.
    """
    if found.shelf is None or found.profit is None:
        return found
    obeying = [other for other in others if other.shelf and not broken_constraints(problem, other.shelf)]
    candidates = [(each.profit, handled(each) or 0, each) for each in (found, *obeying) if each.profit is not None]
    most, its_work, best = max(candidates, key=lambda candidate: (candidate[0], -candidate[1]))
    if found.current_profit is not None and most > found.current_profit:
        enough = found.current_profit + _AS_GOOD * (most - found.current_profit)
        easier = [(work, each) for profit, work, each in candidates if profit >= enough and 2 * work <= its_work]
        best = min(easier, key=lambda candidate: candidate[0], default=(its_work, best))[1]
    if best is found or best.shelf is None:
        return found
    return with_shelf(problem, found, best.shelf, found.method if best.profit == found.profit else best.method)


def with_shelf(problem: Problem, solution: Solution, shelf: Sequence[str], method: str) -> Solution:
    """Returns the solution with another shelf that obeys, priced by the choice rules. Its bound still holds."""
    profit = profit_of(problem, shelf)
    return replace(
        solution,
        status="optimal" if profit == solution.upper_bound else "feasible",
        shelf=walking_order(problem, shelf),
        profit=profit,
        levels=problem.current_levels and levels_of(problem, shelf),
        moves=None if problem.current_order is None else len(lifted(problem, shelf)),
        changes=None if problem.current_order is None else len(changed(problem, shelf)),
        method=method,
        constraint_cost=solution.constraint_cost if profit == solution.profit else None,
    )
