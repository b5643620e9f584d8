"""Chooses a plan's shelf from among all the shelves that its searches found."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from shelflist.model import Problem, Solution
from shelflist.model.choice import profit_of
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import changed, levels_of, lifted, walking_order

_AS_GOOD = Decimal("0.995")
"""A shelf is preferred to the best one if gain >= this * best gain, and staff handle at most half as many products.

Reports round such a gain to 100% of the best.
"""


class _Candidate(NamedTuple):
    profit: Decimal
    work: int
    solution: Solution


def chosen(
    problem: Problem, found: Solution, others: Sequence[Solution], handled: Callable[[Solution], int | None]
) -> Solution:
    """Returns `found`, with its shelf replaced if one of the `others` obeys the problem's constraints and is better.

    The highest profit wins, unless another shelf gains almost as much while staff handle at most half as many products.
    `handled` returns that number of products for a solution. The `others` must be solutions for the same buyers, such
    as those found under other caps on moves.
    """
    if found.shelf is None or found.profit is None:
        return found
    obeying = [other for other in others if other.shelf and not broken_constraints(problem, other.shelf)]
    candidates = [
        _Candidate(each.profit, handled(each) or 0, each) for each in (found, *obeying) if each.profit is not None
    ]
    winner = max(candidates, key=lambda each: (each.profit, -each.work))
    if found.current_profit is not None and winner.profit > found.current_profit:
        enough = found.current_profit + _AS_GOOD * (winner.profit - found.current_profit)
        easier = [each for each in candidates if each.profit >= enough and 2 * each.work <= winner.work]
        winner = min(easier, key=lambda each: each.work, default=winner)
    best = winner.solution
    if best is found or best.shelf is None:
        return found
    return with_shelf(problem, found, best.shelf, found.method if best.profit == found.profit else best.method)


def with_shelf(problem: Problem, solution: Solution, shelf: Sequence[str], method: str) -> Solution:
    """Returns a copy of the solution with `shelf` as its shelf, and the profit, status and moves recomputed.

    `shelf` must obey the problem's constraints, which is not checked here.
    """
    profit = profit_of(problem, shelf)
    return replace(
        solution,
        status="optimal" if profit == solution.upper_bound else "feasible",
        shelf=walking_order(problem, shelf),
        profit=profit,
        levels=None if problem.current_levels is None else levels_of(problem, shelf),
        moves=None if problem.current_order is None else len(lifted(problem, shelf)),
        changes=None if problem.current_order is None else len(changed(problem, shelf)),
        method=method,
        constraint_cost=solution.constraint_cost if profit == solution.profit else None,
    )
