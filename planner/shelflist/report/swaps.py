"""The way from today's planogram to a swap plan's, as steps that staff follow with one product in hand at a time.

Changed spots form rounds, in which each spot gets its product from the next. The first product of a round is set
aside. Every other one goes straight into the spot that has just been emptied, and the first goes into the last.
"""

from dataclasses import dataclass

from shelflist.model import Product
from shelflist.planner import Plan, PlannedSpot
from shelflist.report.moves import named
from shelflist.report.words import plural

HOW_TO_SWAP = (
    "Take all of a product's facings, and its label. Nothing else moves. "
    "Levels count from the top, and places from the left of the bay, as they are today."
)


@dataclass(frozen=True)
class Swap:
    """One step, which fills one spot."""

    number: int
    product: Product
    spot: PlannedSpot
    source: PlannedSpot | None
    """Where the product stands. None if it was set aside."""
    displaced: Product | None
    """The product to set aside first, if the spot is not empty yet."""

    def phrases(self) -> list[str | Product]:
        """Returns the sentences in pieces, so that a page can mark up the products."""
        there, facings = whereabouts(self.spot), plural(self.spot.facings, "facing")
        if self.source is None:
            return ["Put ", self.product, f", which you set aside, in {there}, with {facings}."]
        move: list[str | Product] = [
            "Move ",
            self.product,
            f" from {whereabouts(self.source)} to {there}, with {facings}.",
        ]
        if self.displaced is None:
            return move
        return ["Take ", self.displaced, f" out of {there}, and set it aside. ", *move]

    def sentence(self) -> str:
        return "".join(phrase if isinstance(phrase, str) else named(phrase) for phrase in self.phrases())


def swaps_of(plan: Plan) -> list[Swap]:
    """Returns the steps round by round, beginning at the left."""
    products = {product.id: product for product in plan.problem.products}
    changed = sorted((spot for spot in plan.spots if spot.product != spot.was), key=lambda spot: spot.x)
    unfilled = {spot.was: spot for spot in changed}
    swaps: list[Swap] = []
    for first in changed:
        spot = unfilled.pop(first.was, None)
        while spot is not None:
            source = unfilled.pop(spot.product, None)
            displaced = products[spot.was] if spot is first else None
            swaps.append(Swap(len(swaps) + 1, products[spot.product], spot, source, displaced))
            spot = source
    return swaps


def whereabouts(spot: PlannedSpot) -> str:
    if spot.level is None:
        return f"bay {spot.bay}, the peg at x {spot.x:f} and y {spot.y:f}"
    return f"bay {spot.bay}, level {spot.level}, place {spot.place}"
