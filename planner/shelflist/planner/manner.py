"""Defines the interface that the two manners of rearranging a shelf share. They are `Swapping` and `Sliding`."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Protocol

from shelflist.model import Problem, Solution
from shelflist.model.planogram import Planogram
from shelflist.planner.households import Household
from shelflist.planner.layout import Layout


class Manner(Protocol):
    """A manner of rearranging turns a category into problems for the solver, and their shelves back into layouts."""

    empty: Problem
    """The problem to solve, but still without buyers and without the cap on moves or changes."""
    today: Layout | None

    @property
    def planogram(self) -> Planogram | None:
        """Returns today's spots, or None if the problem's current shelf says all that is needed of them."""

    def problem(self, households: Sequence[Household], units: Sequence[Decimal]) -> Problem:
        """Returns the problem to solve, with buyers made from these households and with no cap on moves or changes."""

    def capped(self, problem: Problem, cap: int | None) -> Problem:
        """Returns the problem with a cap on the products that staff must handle."""

    def handled(self, solution: Solution) -> int | None:
        """Returns how many products staff must handle for this solution: its moves, or its changes."""

    def layout(self, shelf: Sequence[str]) -> Layout:
        """Returns where a shelf of the problem puts each product in the store."""

    def rule_of_thumb(self, cap: int | None, obeying: Sequence[str]) -> tuple[str, ...]:
        """Returns a shelf with the most profitable products where they are met first, within the constraints and the
        cap.

        It is made from `obeying`, a shelf that obeys the constraints. That is today's shelf, unless today's breaks one.
        """

    def finished(self, problem: Problem, solution: Solution) -> Solution:
        """Returns the solution after any last touches, such as placing the products that no buyer wants."""
