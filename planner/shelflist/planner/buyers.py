"""Makes a problem's buyers from a purchase log, so that the current shelf sells exactly the units in the log.

Purchases are grouped into *layers*: sets of products, of which a shopper takes the first that she meets. A fraction of
each layer's purchases (the assumed *sway*) becomes satisficing buyers, one for each entrance. The rest of each
product's units go to rational buyers, who take that product wherever it stands. If the satisficing buyers alone would
take more of a product than it sold, their weights are scaled down. If the current shelf is unknown, sales are averaged
over all possible orders of the products instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from shelflist.model import Buyer, Problem
from shelflist.model.money import PLACES, from_integer, parse_amount, to_integer
from shelflist.model.parts import Side
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.households import Household, Layer
from shelflist.planner.smoothing import smoothed_layers
from shelflist.planner.walking import Walk, first_met, walks_on, walks_past

_SIDES: tuple[Side, Side] = "left", "right"
ONE: int = 10**PLACES
"""The weight of one purchase.

Weights are whole millionths, the finest that a problem keeps, so that no later rounding can change the units sold.
"""

Weights = list[list[int]]
"""Numbers of purchases that depend on the shelf's order, in millionths, indexed as `weights[entrance][layer]`.

A layer is a set of products, of which a shopper takes the first that she meets.
"""


class Walkers:
    """Walkers are the shoppers who take the first acceptable product that they meet.

    This class works out how many there are, and what they take from today's shelf.
    """

    def __init__(self, layers: Sequence[Layer], units: Sequence[Decimal], today: Sequence[Walk]) -> None:
        self.layers = layers
        self.sold = [to_integer(parse_amount(sold)[0], PLACES) for sold in units]
        self.taken = [first_met(layers, walk) for walk in today]

    def weights(self, assumptions: Assumptions) -> Weights:
        """Returns how many purchases depend on the shelf's order, in millionths, as `weights[entrance][layer]`.

        A layer is a set of products, of which a shopper takes the first that she meets. Weights are scaled down where
        those shoppers would take more of a product from today's shelf than it really sold.
        """
        walking = ONE * float(assumptions.sway)
        shares = [walking * float(share) for share in assumptions.entrances]
        wanted = [[round(share * layer.weight) for layer in self.layers] for share in shares]
        demand = self.sales(wanted)
        overdrawn = {product for product, sold in enumerate(self.sold) if demand[product] > sold}

        def scaled(weight: int, taken: tuple[int, ...]) -> int:
            if not overdrawn.isdisjoint(taken):
                weight = min(weight * self.sold[p] // demand[p] for p in overdrawn.intersection(taken))
            return weight - weight % len(taken)  # Products that tie can then share the weight exactly.

        return [list(map(scaled, weights, taken)) for weights, taken in zip(wanted, self.taken, strict=True)]

    def sales(self, weights: Weights) -> list[int]:
        """Returns each product's sales on today's shelf to the shoppers in `weights`, in millionths, rounded up."""
        sales = [0] * len(self.sold)
        for entering, takings in zip(weights, self.taken, strict=True):
            for weight, taken in zip(entering, takings, strict=True):
                each = (weight + len(taken) - 1) // len(taken)
                for product in taken:
                    sales[product] += each
        return sales


def with_buyers(
    problem: Problem,
    households: Sequence[Household],
    units: Sequence[Decimal],
    assumptions: Assumptions,
    *,
    copies: Mapping[str, str] | None = None,
    unsold_too: bool = False,
    borrowed: Sequence[Household] = (),
) -> Problem:
    """Returns the problem with its buyers replaced by ones that are made from these households.

    `units` has each listed product's units sold; the new buyers buy exactly those from the current shelf. A product
    that stands in several places has an extra id in the problem for each extra place. `copies` maps each extra id to
    the original id, and a buyer who accepts the original accepts its copies too. With `unsold_too`, a few buyers accept
    products that no household bought. `borrowed` are other stores' households, which influence the sets of products
    that buyers accept but add no purchases.
    """
    copies = copies or {}
    listed = [product for product in problem.products if product.id not in copies]
    ids = [product.id for product in listed]
    layers = smoothed_layers(
        households, [product.brand for product in listed], unsold_too=unsold_too, borrowed=borrowed
    )
    walkers = Walkers(layers, units, _todays_walks(problem, ids, copies, assumptions))
    weights = walkers.weights(assumptions)

    buyers = []
    left_share = to_integer(assumptions.entrances[0], PLACES)
    for product, sold, taken in zip(ids, walkers.sold, walkers.sales(weights), strict=True):
        from_left = (sold - taken) * left_share // ONE
        for side, weight in zip(_SIDES, (from_left, sold - taken - from_left), strict=True):
            if weight:
                buyers.append(Buyer("rational", side, from_integer(weight, PLACES), ranking=(product,)))
    for layer, *layer_weights in zip(layers, *weights, strict=True):
        accepts = tuple(map(ids.__getitem__, layer.products))
        if copies:
            accepts += tuple(copy for copy, original in copies.items() if original in accepts)
        for side, weight in zip(_SIDES, layer_weights, strict=False):
            if weight:
                buyers.append(Buyer("satisficing", side, from_integer(weight, PLACES), accepts))
    return replace(problem, buyers=tuple(buyers))


def _todays_walks(
    problem: Problem, ids: Sequence[str], copies: Mapping[str, str], assumptions: Assumptions
) -> list[Walk]:
    if problem.current_order is None:
        return walks_on(None, ids, assumptions)
    standing = [copies.get(product, product) for product in problem.current_order]
    return walks_past(standing, range(len(standing)), ids)[: len(assumptions.entrances)]
