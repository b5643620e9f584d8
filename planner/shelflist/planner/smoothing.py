"""Smooths a purchase log's layers, so that a plan does not overfit that log.

A layer is a set of products, of which a shopper takes the first that she meets. If a few households bought the same two
products, that is mostly chance, and a shelf optimised for the log's own layers would fit that chance. So half of each
layer's weight goes to random layers of the same sizes. The draws favour popular products, and products of one brand.
docs/gains.md says how the probabilities were chosen.
"""

import heapq
import math
import random
from bisect import bisect
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

from shelflist.model.sales import Units
from shelflist.planner.households import Household, Layer
from shelflist.planner.sampling import thinned

DRAWN_SHARE = 0.5
"""Smoothing gives this fraction of the order-dependent purchases to shoppers who accept a random set of products.

The rest keep the sets of products that the log's households bought.
"""
_UNSEEN_BUYERS = 0.5
"""When sets of products are drawn for a swap plan, every product counts as bought by this many extra households.

This pseudo-count is needed because a short log misses products that do sell.
"""
_SAME_BRAND = 4
"""A product is this many times as likely to join a randomly drawn set that began with a product of its brand."""
_FEWEST_DRAWS, _MOST_DRAWS = 1500, 4000
"""The number of random sets of products to draw is the number of sets in the log, clipped to these limits.

Fewer are drawn if their total size would exceed `_DRAWN_BUDGET`.
"""
_OWN_BUDGET, _DRAWN_BUDGET = 100_000, 60_000
"""The approximate limits on the summed sizes of the sets of acceptable products: the log's own, and the random ones.

They bound the size of the problem, however long the log is.
"""
_LAYER_COST = 8
"""The fixed cost of building, storing and solving one buyer, in units of the cost of one product that she accepts."""
_TRIES_FOR_A_PRODUCT = 8
_BORROWED = 40
"""All the households that are borrowed from other stores count, together, for at most this many of the store's own."""


def borrowed_households(purchases: Sequence[Mapping[int, Units]]) -> list[Household]:
    """Returns other stores' households, with weights that add up to at most `_BORROWED`.

    So they dominate a store's own log if it is small, and hardly affect a large one. Households that bought only one
    product are left out.
    """
    choosers = [{product: float(units) for product, units in bought.items()} for bought in purchases if len(bought) > 1]
    return [Household(units, min(1.0, _BORROWED / len(choosers))) for units in choosers]


def smoothed_layers(
    households: Sequence[Household],
    brands: Sequence[str | None],
    *,
    unsold_too: bool = False,
    borrowed: Sequence[Household] = (),
) -> list[Layer]:
    """Returns the households' layers blended with randomly drawn ones. The total weight stays the same.

    A layer is a set of products, of which a shopper takes the first that she meets. `brands` has the brand of each
    listed product. With `unsold_too`, a product that no household bought may be drawn as well, though rarely.
    Households that are `borrowed` from other stores influence the layers, but add nothing to the total weight.
    """
    own = _merged([layer for household in households for layer in household.layers])
    if not own:
        return own
    if borrowed:
        pooled = smoothed_layers([*households, *borrowed], brands, unsold_too=unsold_too)
        scale = sum(layer.weight for layer in own) / sum(layer.weight for layer in pooled)
        return [Layer(products, weight * scale) for products, weight in pooled]
    sample = thinned([layer.weight for layer in own], [len(layer.products) + _LAYER_COST for layer in own], _OWN_BUDGET)
    kept = [Layer(own[index].products, own[index].weight * times * (1 - DRAWN_SHARE)) for index, times in sample]
    sizes = _sizes_to_draw(own)
    weight = DRAWN_SHARE * sum(layer.weight for layer in own) / len(sizes)
    buying_everything = Household(dict.fromkeys(range(len(brands)), 1.0), stands_for=_UNSEEN_BUYERS)
    urn = _Urn([*households, buying_everything] if unsold_too else households, brands)
    return _merged(kept + [Layer(urn.layer(size), weight) for size in sizes])


def _merged(layers: Sequence[Layer]) -> list[Layer]:
    weights: defaultdict[tuple[int, ...], float] = defaultdict(float)
    for products, weight in layers:
        weights[products] += weight
    return [Layer(products, weight) for products, weight in weights.items() if weight]


def _sizes_to_draw(layers: Sequence[Layer]) -> list[int]:
    """Returns the size of each random set of products to draw. Sizes are distributed as in `layers`, by weight."""
    weights: defaultdict[int, float] = defaultdict(float)
    for products, weight in layers:
        weights[len(products)] += weight
    total = sum(weights.values())
    affordable = _DRAWN_BUDGET * total / sum(size * weight for size, weight in weights.items())
    draws = min(max(_FEWEST_DRAWS, len(layers)), _MOST_DRAWS, affordable)
    sizes: list[int] = []
    for size, weight_so_far in zip(weights, accumulate(weights.values()), strict=True):
        sizes += [size] * (round(draws * weight_so_far / total) - len(sizes))
    return sizes


class _Urn:
    """Draws random sets of products. A product's weight in a draw is the square root of its number of households."""

    def __init__(self, households: Sequence[Household], brands: Sequence[str | None]) -> None:
        buyers: defaultdict[int, float] = defaultdict(float)
        for household in households:
            for product in household.units:
                buyers[product] += household.stands_for
        self._rng, self._brands = random.Random(0), brands
        self._odds = {product: math.sqrt(count) for product, count in sorted(buyers.items())}
        self._all = _Pool()
        self._by_brand: defaultdict[str | None, _Pool] = defaultdict(_Pool)
        for product, odds in self._odds.items():
            self._all.add(product, odds)
            if brands[product]:
                self._by_brand[brands[product]].add(product, (_SAME_BRAND - 1) * odds)

    def layer(self, size: int) -> tuple[int, ...]:
        """Draws `size` different products, and favours the brand of the first one drawn."""
        random_share, everything = self._rng.random, self._all
        first = everything.at(random_share() * everything.total)
        chosen = {first}
        brand = self._by_brand[self._brands[first]]
        for _ in range(_TRIES_FOR_A_PRODUCT * size):
            point = random_share() * (everything.total + brand.total)
            chosen.add(everything.at(point) if point < everything.total else brand.at(point - everything.total))
            if len(chosen) == size:
                return tuple(sorted(chosen))
        # Rejecting repeats is slow when few products are left. Instead each product gets an exponential waiting time
        # with its weight as the rate. Taking the shortest waits gives the same distribution.
        clocks = {
            product: self._rng.expovariate(odds * (_SAME_BRAND if product in brand.products else 1))
            for product, odds in self._odds.items()
            if product not in chosen
        }
        return tuple(sorted([*chosen, *heapq.nsmallest(size - len(chosen), clocks, key=clocks.__getitem__)]))


class _Pool:
    """Picks products by weight (roulette-wheel selection): `at` maps a number from 0 to `total` to a product."""

    def __init__(self) -> None:
        self.products: list[int] = []
        self.total = 0.0
        self._starts: list[float] = []

    def add(self, product: int, odds: float) -> None:
        self.products.append(product)
        self._starts.append(self.total)
        self.total += odds

    def at(self, point: float) -> int:
        return self.products[bisect(self._starts, point) - 1]
