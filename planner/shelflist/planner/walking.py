"""Which product of a layer a shopper meets first, on a given layout and under a given scan."""

from collections.abc import Sequence
from itertools import groupby

from shelflist.planner.assumptions import Assumptions
from shelflist.planner.households import Layer
from shelflist.planner.layout import Layout
from shelflist.planner.scans import SCANS

Walk = Sequence[int]
"""The turn at which a shopper first meets each product, by the product's index in the list. Products may tie."""
Taken = tuple[int, ...]
"""The products that tie for first in a layer, and so share its purchases equally. Most often there is one."""


def walks_on(layout: Layout | None, ids: Sequence[str], assumptions: Assumptions) -> list[Walk]:
    """Returns one walk for each entrance. With no layout all products tie, which is the average of all orders."""
    if layout is None:
        return [[0] * len(ids) for _ in assumptions.entrances]
    turns = SCANS[assumptions.scan].turns(layout.planogram, assumptions.eye_level)
    return walks_past(layout.standing, turns, ids)[: len(assumptions.entrances)]


def walks_past(standing: Sequence[str], turns: Sequence[int], ids: Sequence[str]) -> list[Walk]:
    """Returns the walk forwards and the walk backwards, given the product in each spot and each spot's turn."""
    rising = sorted(zip(turns, standing, strict=True))
    last = {product: turn for turn, product in rising}
    first = {product: turn for turn, product in reversed(rising)}
    return [[first[product] for product in ids], [-last[product] for product in ids]]


def first_met(layers: Sequence[Layer], walk: Walk) -> list[Taken]:
    """Returns what each layer takes on this walk."""
    turn_of = walk.__getitem__
    if len(set(walk)) == len(walk):
        return [(min(products, key=turn_of),) for products, _ in layers]
    taken = []
    for products, _ in layers:
        first = min(map(turn_of, products))
        taken.append(tuple([product for product in products if walk[product] == first]))
    return taken


class Crowd:
    """Layers that walk hundreds of shelves. Each bit of an integer is an equal slice of them, so all step at once."""

    _SLICES = 1 << 14

    def __init__(self, layers: Sequence[Layer], product_count: int) -> None:
        total = sum(layer.weight for layer in layers)
        slices = min(self._SLICES, 32 * len(layers))
        self._slice_weight = total / slices if layers else 0.0
        self._everyone = (1 << slices) - 1
        self._accepting = [0] * product_count
        start, weight_so_far = 0, 0.0
        for products, weight in layers:
            weight_so_far += weight
            if (end := round(weight_so_far / self._slice_weight)) > start:
                bits, start = (1 << end) - (1 << start), end
                for product in products:
                    self._accepting[product] |= bits

    def sales(self, orders: Sequence[tuple[Sequence[int], float]]) -> list[float]:
        """Returns each product's sales, given orders of the products and the share of the crowd that follows each."""
        sales = [0.0] * len(self._accepting)
        for order, share in orders:
            walking = self._everyone
            for product in order:
                taking = walking & self._accepting[product]
                walking ^= taking
                sales[product] += share * self._slice_weight * taking.bit_count()
        return sales


def orders_of(walk: Walk, share: float) -> list[tuple[list[int], float]]:
    """Returns the walk as orders for a crowd. Half of it meets the products that tie in reverse."""
    rising = sorted(range(len(walk)), key=walk.__getitem__)
    ties = [list(tied) for _, tied in groupby(rising, key=walk.__getitem__)]
    if len(ties) == len(walk):
        return [(rising, share)]
    return [(rising, share / 2), ([product for tied in ties for product in reversed(tied)], share / 2)]
