"""Keeping one log's accidents out of the plan.

That two products met in a few households is mostly chance, and the optimum of the log's own layers fits that chance.
So part of their weight moves to drawn layers of the same sizes, whose products come up as often as households buy
them. The numbers below were chosen inside the earlier halves of logs; docs/planner.md has the method.
"""

import heapq
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from shelflist.planner.households import Household, Layer
from shelflist.planner.sampling import thinned

DRAWN_SHARE = 0.5
_FEWEST_DRAWS, _MOST_DRAWS = 1500, 4000
"""Between these, as many layers are drawn as the log has."""
_OWN_BUDGET, _DRAWN_BUDGET = 100_000, 60_000
"""In products named. They bound the size of the problem, however long the log."""
_LAYER_COST = 8
"""A buyer costs as much to build, store and solve as this many of the products that she names."""


def smoothed_layers(
    households: Sequence[Household], candidates: Sequence[int], drawn_share: float = DRAWN_SHARE
) -> list[Layer]:
    """Distinct layers that weigh as much as the households' own. The drawn ones hold only `candidates`."""
    own = _merged([layer for household in households for layer in household.layers])
    if not own or not candidates:
        return own
    sample = thinned([layer.weight for layer in own], [len(layer.products) + _LAYER_COST for layer in own], _OWN_BUDGET)
    kept = [Layer(own[index].products, own[index].weight * times * (1 - drawn_share)) for index, times in sample]
    sizes = _sizes_to_draw(own)
    weight = drawn_share * sum(layer.weight for layer in own) / len(sizes)
    drawn = _drawn(sizes, _popularity(households, candidates))
    return _merged(kept + [Layer(products, weight) for products in drawn])


def _merged(layers: Sequence[Layer]) -> list[Layer]:
    weights: defaultdict[tuple[int, ...], float] = defaultdict(float)
    for products, weight in layers:
        weights[products] += weight
    return [Layer(products, weight) for products, weight in weights.items() if weight]


def _sizes_to_draw(layers: Sequence[Layer]) -> list[int]:
    """Each size as often as its share of the weight says."""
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


def _popularity(households: Sequence[Household], candidates: Sequence[int]) -> dict[int, float]:
    """How many households bought each product, and one more: a short log misses products that do sell."""
    buyers: defaultdict[int, float] = defaultdict(float)
    for household in households:
        for product in household.units:
            buyers[product] += household.stands_for
    # In a list far longer than the log, the added households must not outnumber the real ones.
    added = min(1.0, sum(buyers.values()) / len(candidates) / 2)
    return {product: buyers[product] + added for product in candidates}


def _drawn(sizes: Sequence[int], popularity: dict[int, float]) -> Iterator[tuple[int, ...]]:
    rng = random.Random(0)
    products, cumulative = list(popularity), list(accumulate(popularity.values()))
    for size in sizes:
        chosen: set[int] = set()
        for _ in range(8):
            if len(chosen) < size:
                chosen.update(rng.choices(products, cum_weights=cumulative, k=size - len(chosen)))
        if len(chosen) < size:
            # Redrawing repeats is slow when few products are left. A race of exponential clocks has the same odds.
            clocks = {p: rng.expovariate(popularity[p]) for p in products if p not in chosen}
            chosen.update(heapq.nsmallest(size - len(chosen), clocks, key=clocks.__getitem__))
        yield tuple(sorted(chosen))
