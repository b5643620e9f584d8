"""What planning needs to know of a manner of resetting a shelf. There are two: `Swapping` and `Sliding`."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Protocol

from shelflist.model import Problem, Solution
from shelflist.model.planogram import Planogram
from shelflist.planner.households import Household
from shelflist.planner.layout import Layout


class Manner(Protocol):
    empty: Problem
    """The problem to solve, with every constraint but the cap, and no buyers."""
    today: Layout | None

    @property
    def planogram(self) -> Planogram | None:
        """Today's spots, where the problem alone does not tell them."""

    def problem(self, households: Sequence[Household], units: Sequence[Decimal]) -> Problem:
        """Returns the empty problem with the buyers of these households."""

    def capped(self, problem: Problem, cap: int | None) -> Problem:
        """Returns the problem with a cap on the products that staff must handle."""

    def handled(self, solution: Solution) -> int | None:
        """Returns how many products staff must handle, as the cap counts them."""

    def layout(self, shelf: Sequence[str]) -> Layout:
        """Returns where a shelf of the problem puts each product in the store."""

    def rule_of_thumb(self, cap: int | None, obeying: Sequence[str]) -> tuple[str, ...]:
        """Returns a shelf with the most profitable products where they are met first, under the same constraints.

        It starts from `obeying`, which is today's shelf unless that breaks a constraint.
        """

    def finished(self, problem: Problem, solution: Solution) -> Solution:
        """Returns the solution with the products that the search does not care about put in good places."""
