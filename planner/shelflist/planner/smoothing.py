"""Smooths a log's layers, so that a plan does not chase the accidents of that log.

A layer is a set of products, of which a shopper takes the first that she meets. That two products met in a few
households is mostly chance, and the best shelf for the log's own layers fits that chance. So part of their weight moves
to randomly drawn layers of the same sizes, which favour popular products and keep somewhat to a brand. docs/gains.md
says how the odds were chosen.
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
"""This share of the swayed shoppers gets randomly drawn sets of products. The rest keep the log's own sets."""
_UNSEEN_BUYERS = 0.5
"""A short log misses products that do sell, so a swap plan counts every product as bought by this many more households.
"""
_SAME_BRAND = 4
"""A product is this many times as likely to join a randomly drawn set that began with a product of its brand."""
_FEWEST_DRAWS, _MOST_DRAWS = 1500, 4000
"""As many sets of products are drawn as the log has, but within these limits, and fewer if the sets are very large."""
_OWN_BUDGET, _DRAWN_BUDGET = 100_000, 60_000
"""The log's own sets of products, and the drawn ones, may name about this many products in all.

That bounds the size of the problem, however long the log is.
"""
_LAYER_COST = 8
"""A buyer costs as much to build, store and solve as this many of the products that she names."""
_TRIES_FOR_A_PRODUCT = 8
_BORROWED = 40
"""All the households that are borrowed from other stores count, together, for at most this many of the store's own."""


def borrowed_households(purchases: Sequence[Mapping[int, Units]]) -> list[Household]:
    """Returns other stores' households, weighted so that they outvote a thin log and hardly touch a long one."""
    choosers = [{product: float(units) for product, units in bought.items()} for bought in purchases if len(bought) > 1]
    return [Household(units, min(1.0, _BORROWED / len(choosers))) for units in choosers]


def smoothed_layers(
    households: Sequence[Household],
    brands: Sequence[str | None],
    *,
    unsold_too: bool = False,
    borrowed: Sequence[Household] = (),
) -> list[Layer]:
    """Returns the households' layers blended with randomly drawn ones, of the same weight in all.

    A layer is a set of products, of which a shopper takes the first that she meets. `brands` has the brand of each
    listed product. With `unsold_too`, a product that no household bought may be drawn as well, though rarely.
    Households that are `borrowed` from other stores shape the layers, but add no weight.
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
    """Returns how many products each drawn set is to have. Each size is as common as among `layers`, by weight."""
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
    """Draws random sets of products. A product's odds are the square root of how many households bought it."""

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
        # Redrawing repeats is slow when few products are left. Giving each a random waiting time, at the rate of its
        # odds, and taking the shortest waits picks with the same odds.
        clocks = {
            product: self._rng.expovariate(odds * (_SAME_BRAND if product in brand.products else 1))
            for product, odds in self._odds.items()
            if product not in chosen
        }
        return tuple(sorted([*chosen, *heapq.nsmallest(size - len(chosen), clocks, key=clocks.__getitem__)]))


class _Pool:
    """Lays products end to end on a line, each as long as its odds, so that a random point on the line picks one."""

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
