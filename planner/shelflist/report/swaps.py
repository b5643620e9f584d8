"""Turns the swaps between two shelves into steps that staff follow with one product in hand at a time.

The changed spots form cycles, in which each spot gets its product from the next. The first product of a cycle is set
aside. Each of the others goes straight into the spot that has just been emptied, and the product that was set aside
goes into the last spot.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from shelflist.model import Problem, Product
from shelflist.planner import Plan, PlannedSpot
from shelflist.report.moves import as_text
from shelflist.report.words import plural

HOW_TO_SWAP = (
    "Take all of a product's facings, and its label. Nothing else moves. "
    "Spots are named as they are today: levels count from the top, and places from the left of the bay."
)
HOW_TO_CHANGE_PLACES = (
    "Products change places, and nothing slides. Places count along the problem's one row. If a swap plan saved the "
    "problem, that row is the order in which the spots are met, so give staff the plan's own steps."
)


@dataclass(frozen=True)
class Swap:
    """A swap is one step for staff, which puts one product into its new spot."""

    number: int
    product: Product
    there: str
    """A description of the spot to fill, such as "bay 1, level 2, place 3"."""
    facings: int | None
    source: str | None
    """A description of the spot that the product comes from, or None if an earlier step set the product aside."""
    displaced: Product | None
    """The product that must first be taken out of the spot and set aside, or None if the spot is already empty."""

    def phrases(self) -> list[str | Product]:
        """Returns the instruction as pieces of text and products, so that a page can mark up the products."""
        there = self.there if self.facings is None else f"{self.there}, with {plural(self.facings, 'facing')}"
        if self.source is None:
            return ["Put ", self.product, f", which you set aside, in {there}."]
        move: list[str | Product] = ["Move ", self.product, f" from {self.source} to {there}."]
        if self.displaced is None:
            return move
        return ["Take ", self.displaced, f" out of {self.there}, and set it aside. ", *move]

    def sentence(self) -> str:
        return as_text(self.phrases())


class _Change(NamedTuple):
    where: str
    was: str
    product: str
    facings: int | None = None


def swaps_of(plan: Plan) -> list[Swap]:
    """Returns the steps that carry out a swap plan, in order, beginning with the leftmost spot that changes."""
    spots = sorted(plan.spots, key=lambda spot: spot.x)
    return _swaps(plan.problem, (_Change(whereabouts(spot), spot.was, spot.product, spot.facings) for spot in spots))


def changes_places(problem: Problem) -> bool:
    """Says whether products swap places instead of sliding, as a `places` or `changes` constraint implies."""
    return any(constraint.kind in ("places", "changes") for constraint in problem.constraints)


def swaps_to(problem: Problem, shelf: Sequence[str]) -> list[Swap]:
    """Returns the steps that swap products from the problem's current shelf to this one, on a single level."""
    pairs = enumerate(zip(problem.current_shelf or shelf, shelf, strict=True), start=1)
    return _swaps(problem, (_Change(f"place {place}", was, product) for place, (was, product) in pairs))


def _swaps(problem: Problem, spots: Iterable[_Change]) -> list[Swap]:
    products = {product.id: product for product in problem.products}
    changed = [spot for spot in spots if spot.product != spot.was]
    unfilled = {spot.was: spot for spot in changed}
    swaps: list[Swap] = []
    for first in changed:
        spot = unfilled.pop(first.was, None)
        while spot is not None:
            source = unfilled.pop(spot.product, None)
            displaced = products[spot.was] if spot is first else None
            from_where = source.where if source else None
            swaps.append(Swap(len(swaps) + 1, products[spot.product], spot.where, spot.facings, from_where, displaced))
            spot = source
    return swaps


def whereabouts(spot: PlannedSpot) -> str:
    if spot.level is None:
        return f"the peg at x {spot.x:f} and y {spot.y:f} in bay {spot.bay}"
    return f"bay {spot.bay}, level {spot.level}, place {spot.place}"
