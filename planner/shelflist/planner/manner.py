"""Defines the interface that `Swapping` and `Sliding`, the two ways of rearranging a shelf, both implement."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Protocol

from shelflist.model import Problem, Solution
from shelflist.model.planogram import Planogram
from shelflist.planner.households import Household
from shelflist.planner.layout import Layout


class Manner(Protocol):
    """A way of rearranging a shelf. It makes problems for the solver, and turns the solver's shelves into layouts."""

    empty: Problem
    """The problem to solve, but still without buyers and without the cap on moves or changes."""
    today: Layout | None

    @property
    def planogram(self) -> Planogram | None:
        """Returns today's planogram, or None if products simply slide along whole levels, without regard to bays."""

    def problem(self, households: Sequence[Household], units: Sequence[Decimal]) -> Problem:
        """Returns the problem to solve, with buyers made from these households and with no cap on moves or changes."""

    def capped(self, problem: Problem, cap: int | None) -> Problem:
        """Returns the problem with a cap on the products that staff must handle."""

    def handled(self, solution: Solution) -> int | None:
        """Returns how many products staff must handle for this solution: its moves, or its changes."""

    def layout(self, shelf: Sequence[str]) -> Layout:
        """Returns the physical layout for `shelf`, which is an order of the problem's product ids."""

    def rule_of_thumb(self, cap: int | None, obeying: Sequence[str]) -> tuple[str, ...]:
        """Returns the rule of thumb's shelf, with the most profitable products where shoppers look first.

        The result obeys the constraints, and `cap` limits the products that staff must handle. It is made by
        rearranging `obeying`, a shelf that obeys the constraints: today's shelf, unless today's breaks one.
        """

    def finished(self, problem: Problem, solution: Solution) -> Solution:
        """Returns the solution after any last touches, such as placing the products that no buyer wants."""
