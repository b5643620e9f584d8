"""Buyers whose current shelf sells exactly what the till recorded.

The sway's share of each layer walks the shelf, as a satisficer from each side. What those walkers leave of a product's
units goes to rational buyers of it, who take it wherever it stands. Where the walkers alone would take more of a
product than it sold, they are scaled down. Without a current shelf, the average of all orders stands in for it.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from shelflist.model import Buyer, Problem
from shelflist.model.money import PLACES, from_integer, parse_amount, to_integer
from shelflist.model.parts import Side
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.households import Household, Layer
from shelflist.planner.smoothing import DRAWN_SHARE, smoothed_layers
from shelflist.planner.walking import current_places, first_met

_SIDES: tuple[Side, Side] = "left", "right"
_ONE = 10**PLACES
"""Weights are counted in millionths, the finest that a problem keeps, so nothing is rounded after the till is met."""


class Walkers:
    """Layers, and what they take on the current shelf."""

    def __init__(self, problem: Problem, layers: Sequence[Layer], units: Sequence[Decimal]) -> None:
        self.layers = layers
        self.sold = [to_integer(parse_amount(sold)[0], PLACES) for sold in units]
        places = current_places(problem)
        self.taken: list[tuple[tuple[int, ...], tuple[int, ...]]] = (
            [(products, products) for products, _ in layers]
            if places is None
            else [((left,), (right,)) for left, right in first_met(layers, places)]
        )
        """For each layer and side, the products that share its purchases equally today."""

    def weights(self, assumptions: Assumptions) -> list[tuple[int, int]]:
        """How much of each layer walks from the left and from the right, in millionths."""
        walking, left_share = _ONE * float(assumptions.sway), float(assumptions.left_share)
        wanted = [(round(walking * left_share * w), round(walking * (1 - left_share) * w)) for _, w in self.layers]
        demand = self.sales(wanted)
        overdrawn = {product for product, sold in enumerate(self.sold) if demand[product] > sold}

        def scaled(weight: int, taken: tuple[int, ...]) -> int:
            if not overdrawn.isdisjoint(taken):
                weight = min(weight * self.sold[p] // demand[p] for p in overdrawn.intersection(taken))
            return weight - weight % len(taken)

        return [
            (scaled(left, from_left), scaled(right, from_right))
            for (left, right), (from_left, from_right) in zip(wanted, self.taken, strict=True)
        ]

    def sales(self, weights: Sequence[tuple[int, int]]) -> list[int]:
        """What walkers of these weights take of each product today, rounded up."""
        sales = [0] * len(self.sold)
        for pair, sides in zip(weights, self.taken, strict=True):
            for weight, taken in zip(pair, sides, strict=True):
                each = -(-weight // len(taken))
                for product in taken:
                    sales[product] += each
        return sales


def with_buyers(
    problem: Problem,
    households: Sequence[Household],
    units: Sequence[Decimal],
    assumptions: Assumptions,
    drawn_share: float = DRAWN_SHARE,
) -> Problem:
    """The same products, rules and current shelf, with the buyers of these households."""
    ids = [product.id for product in problem.products]
    brands = [product.brand for product in problem.products]
    walkers = Walkers(problem, smoothed_layers(households, brands, drawn_share), units)
    weights = walkers.weights(assumptions)
    buyers = []
    for product, sold, taken in zip(ids, walkers.sold, walkers.sales(weights), strict=True):
        from_left = (sold - taken) * to_integer(assumptions.left_share, PLACES) // _ONE
        for side, weight in zip(_SIDES, (from_left, sold - taken - from_left), strict=True):
            if weight:
                buyers.append(Buyer("rational", side, from_integer(weight, PLACES), ranking=(product,)))
    for (products, _), pair in zip(walkers.layers, weights, strict=True):
        accepts = tuple(map(ids.__getitem__, products))
        for side, weight in zip(_SIDES, pair, strict=True):
            if weight:
                buyers.append(Buyer("satisficing", side, from_integer(weight, PLACES), accepts))
    return replace(problem, buyers=tuple(buyers))
