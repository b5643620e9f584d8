"""Rearranges a shelf by sliding: some products are lifted, and the others on their level slide along to make room."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from shelflist.model import Constraint, Problem, Solution
from shelflist.model.planogram import Planogram
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.buyers import with_buyers
from shelflist.planner.category import Category
from shelflist.planner.households import Household
from shelflist.planner.layout import Layout, sliding_layout
from shelflist.planner.rule_of_thumb import dearest_at_the_ends
from shelflist.planner.unsold import with_unsold_placed


class Sliding:
    """Makes the solver's problems for a plan in which some products are lifted and the rest slide along.

    It implements `Manner`, which documents the methods.
    """

    def __init__(self, category: Category, assumptions: Assumptions, open_bays: bool = False) -> None:
        self._assumptions, self._borrowed = assumptions, category.borrowed
        self.empty = category.shelf
        self.planogram: Planogram | None = None
        """Today's planogram, if it has several bays that the products must stay in."""
        today = category.today
        if today and not open_bays and len({spot.bay for spot in today.spots}) > 1:
            self.planogram = today
            self.empty = replace(self.empty, constraints=(*self.empty.constraints, *_in_their_bays(self.empty, today)))
        order = self.empty.current_order
        self.today = None if order is None else self.layout(order)

    def problem(self, households: Sequence[Household], units: Sequence[Decimal]) -> Problem:
        return with_buyers(self.empty, households, units, self._assumptions, borrowed=self._borrowed)

    def capped(self, problem: Problem, cap: int | None) -> Problem:
        return problem.with_max_moves(cap)

    def handled(self, solution: Solution) -> int | None:
        return solution.moves

    def layout(self, shelf: Sequence[str]) -> Layout:
        """Returns where the order `shelf` puts each product.

        If products stay in their bays, the layout keeps today's empty space at the ends of the bays, although the
        solver's problem does not model that space.
        """
        return sliding_layout(self.empty, shelf, self.planogram)

    def rule_of_thumb(self, cap: int | None, obeying: Sequence[str]) -> tuple[str, ...]:
        return dearest_at_the_ends(self.capped(self.empty, cap), self._assumptions.left_share, obeying)

    def finished(self, problem: Problem, solution: Solution) -> Solution:
        return with_unsold_placed(problem, solution)


def _in_their_bays(shelf: Problem, today: Planogram) -> list[Constraint]:
    """Returns `position` constraints that keep each product in its bay. A level that lies in one bay needs none."""
    levels = shelf.current_levels or (shelf.checked_shelf(None),)
    standing = {product: (place, len(level)) for level in levels for place, product in enumerate(level, start=1)}
    ids = {constraint.id for constraint in shelf.constraints}
    constraints = []
    for indexes in today.shelves:
        products = tuple(today.spots[index].product for index in indexes)
        first, on_level = standing[products[0]]
        name = f"bay {today.spots[indexes[0]].bay}, level {today.spots[indexes[0]].level}"
        if len(products) < on_level:
            last = first + len(products) - 1
            constraints.append(Constraint("position", products, first, last, id=None if name in ids else name))
    return constraints
