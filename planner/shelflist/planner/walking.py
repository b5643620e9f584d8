"""Works out which of her acceptable products a shopper meets first, given a layout and the order in which she looks."""

from collections.abc import Sequence
from itertools import groupby

from shelflist.planner.assumptions import Assumptions
from shelflist.planner.households import Layer
from shelflist.planner.layout import Layout
from shelflist.planner.scans import SCANS

Walk = Sequence[int]
"""A walk ranks the products by when a shopper first meets them: `walk[n]` is the rank of the product with index n.

Lower is sooner, and products may tie.
"""
Taken = tuple[int, ...]
"""The indexes of the products that a shopper meets first among those she accepts.

Usually there is one. If several tie, they share her purchases equally.
"""


def walks_on(layout: Layout | None, ids: Sequence[str], assumptions: Assumptions) -> list[Walk]:
    """Returns, for each entrance, the rank at which a shopper meets each of the products `ids` on this layout.

    If `layout` is None, all products tie, which gives the same sales as averaging over all possible orders.
    """
    if layout is None:
        return [[0] * len(ids) for _ in assumptions.entrances]
    turns = SCANS[assumptions.scan].turns(layout.planogram, assumptions.eye_level)
    return walks_past(layout.standing, turns, ids)[: len(assumptions.entrances)]


def walks_past(standing: Sequence[str], turns: Sequence[int], ids: Sequence[str]) -> list[Walk]:
    """Returns two lists with a sort key for each of `ids`: when that product is first met forwards, and backwards.

    A lower key is sooner. Spot i holds the product `standing[i]`, and is reached at step `turns[i]` going forwards.
    """
    rising = sorted(zip(turns, standing, strict=True))
    last = {product: turn for turn, product in rising}
    first = {product: turn for turn, product in reversed(rising)}
    return [[first[product] for product in ids], [-last[product] for product in ids]]


def first_met(layers: Sequence[Layer], walk: Walk) -> list[Taken]:
    """Returns, for each set of products in `layers`, the products that a shopper on this walk meets first."""
    turn_of = walk.__getitem__
    if len(set(walk)) == len(walk):
        return [(min(products, key=turn_of),) for products, _ in layers]
    taken = []
    for products, _ in layers:
        first = min(map(turn_of, products))
        taken.append(tuple([product for product in products if walk[product] == first]))
    return taken


class Crowd:
    """Computes sales quickly for hundreds of shelves, for shoppers who take the first acceptable product.

    The shoppers are divided into slices of equal weight, and each slice is one bit of a bitset. So one AND finds all
    the shoppers who take a product.
    """

    _MOST_SLICES = 1 << 14
    _SLICES_FOR_A_LAYER = 32

    def __init__(self, layers: Sequence[Layer], product_count: int) -> None:
        total = sum(layer.weight for layer in layers)
        slices = min(self._MOST_SLICES, self._SLICES_FOR_A_LAYER * len(layers))
        self._slice_weight = total / slices if layers else 0.0
        self._everyone = (1 << slices) - 1
        self._accepting = [0] * product_count
        start, weight_so_far = 0, 0.0
        for products, weight in layers:
            weight_so_far += weight
            end = round(weight_so_far / self._slice_weight)
            if end > start:
                bits, start = (1 << end) - (1 << start), end
                for product in products:
                    self._accepting[product] |= bits

    def sales(self, orders: Sequence[tuple[Sequence[int], float]]) -> list[float]:
        """Returns each product's sales. `orders` holds pairs: (product indexes as met, fraction of shoppers)."""
        sales = [0.0] * len(self._accepting)
        for order, share in orders:
            walking = self._everyone
            for product in order:
                taking = walking & self._accepting[product]
                walking ^= taking
                sales[product] += share * self._slice_weight * taking.bit_count()
        return sales


def orders_of(walk: Walk, share: float) -> list[tuple[list[int], float]]:
    """Converts `walk`, a rank for each product, to pairs of (product indexes in rank order, fraction of shoppers).

    Without ties there is one pair, with all of `share`. With ties there are two, with half of `share` each, and the
    tied products are reversed in the second.
    """
    rising = sorted(range(len(walk)), key=walk.__getitem__)
    ties = [list(tied) for _, tied in groupby(rising, key=walk.__getitem__)]
    if len(ties) == len(walk):
        return [(rising, share)]
    return [(rising, share / 2), ([product for tied in ties for product in reversed(tied)], share / 2)]
