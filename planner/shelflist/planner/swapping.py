"""Rearranges a shelf by swaps: products change spots, and nothing else moves.

The spots of all levels are sorted in the order in which shoppers meet them. So the solver gets a problem on a single
level, whose place 1 is the spot that is met first. `places` constraints say which spots each product fits.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from shelflist.model import Constraint, InvalidInput, Problem, Solution
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.buyers import with_buyers
from shelflist.planner.category import Category
from shelflist.planner.fitting import Fitting
from shelflist.planner.households import Household
from shelflist.planner.layout import Layout
from shelflist.planner.rule_of_thumb import dearest_swapped_forward, soonest_turns
from shelflist.planner.scans import SCANS


class Swapping:
    """Makes the solver's problems for a plan in which products exchange spots and nothing slides.

    It implements `Manner`, which documents the shared methods.
    """

    def __init__(self, category: Category, assumptions: Assumptions) -> None:
        if category.planogram_error is not None:
            raise category.planogram_error
        if category.today is None:
            raise InvalidInput.at("products", "a swap plan starts from today's shelf, so each product needs a position")
        self.planogram, self._assumptions = category.today, assumptions
        self._borrowed = category.borrowed
        self.planogram.check()
        self.today: Layout | None = Layout.of(self.planogram)
        self.fitting = Fitting(self.planogram, category.shelf)
        listed = {product.id: product for product in category.shelf.products}
        spots = self.planogram.spots
        self._profits = [listed[spot.product].profit for spot in spots]
        self._turns = SCANS[assumptions.scan].turns(self.planogram, assumptions.eye_level)
        # Of two spots that tie, the more profitable product's goes first, so the search sees no false gain in a swap.
        self._line = sorted(range(len(spots)), key=lambda spot: (self._turns[spot], -self._profits[spot]))
        self._names = _names_in_problem([spot.product for spot in spots])
        self._homes = {name: home for home, name in enumerate(self._names)}
        self._copies = {name: spot.product for name, spot in zip(self._names, spots, strict=True) if name not in listed}
        products = [*listed.values(), *(replace(listed[original], id=name) for name, original in self._copies.items())]
        current = self.shelf(range(len(spots)))
        self.empty = Problem(products, (), self._places(), current, category.shelf.name)

    def problem(self, households: Sequence[Household], units: Sequence[Decimal]) -> Problem:
        return with_buyers(
            self.empty,
            households,
            units,
            self._assumptions,
            copies=self._copies,
            unsold_too=True,
            borrowed=self._borrowed,
        )

    def capped(self, problem: Problem, cap: int | None) -> Problem:
        return problem.with_max_changes(cap)

    def handled(self, solution: Solution) -> int | None:
        return solution.changes

    def layout(self, shelf: Sequence[str]) -> Layout:
        return Layout(self.planogram, tuple(self.planogram.spots[home].product for home in self.homes(shelf)))

    def homes(self, shelf: Sequence[str]) -> list[int]:
        """Converts a solver's `shelf` to a list whose item n is today's spot of the product that goes to spot n."""
        by_spot = sorted(zip(self._line, shelf, strict=True))
        return [self._homes[name] for _, name in by_spot]

    def shelf(self, homes: Sequence[int]) -> tuple[str, ...]:
        """Returns the solver's shelf in which each spot n gets the product that stands in spot `homes[n]` today."""
        return tuple(self._names[homes[spot]] for spot in self._line)

    def rule_of_thumb(self, cap: int | None, obeying: Sequence[str]) -> tuple[str, ...]:
        turns = soonest_turns(self._turns, self._assumptions)
        return self.shelf(dearest_swapped_forward(self.homes(obeying), turns, self._profits, self.fitting.allowed, cap))

    def finished(self, problem: Problem, solution: Solution) -> Solution:
        return solution

    def _places(self) -> list[Constraint]:
        """Returns the `places` constraints that keep products in spots that they fit.

        Products that fit the same spots share one constraint, and a product that fits everywhere needs none.
        """
        place_of = {spot: place for place, spot in enumerate(self._line, start=1)}
        sharing: defaultdict[frozenset[int], list[str]] = defaultdict(list)
        for name, allowed in zip(self._names, self.fitting.allowed, strict=True):
            sharing[allowed].append(name)
        return [
            Constraint("places", tuple(names), places=tuple(sorted(place_of[spot] for spot in allowed)))
            for allowed, names in sharing.items()
            if len(allowed) < len(self._line)
        ]


def _names_in_problem(ids: Sequence[str]) -> list[str]:
    """Makes repeated product ids unique: a second "cola" in `ids` becomes "cola (2)"."""
    listed, given, names = set(ids), set[str](), []
    for product in ids:
        name, number = product, 1
        while name in given or (number > 1 and name in listed):
            number += 1
            name = f"{product} ({number})"
        given.add(name)
        names.append(name)
    return names
