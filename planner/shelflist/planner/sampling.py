"""Reduces a long list to a representative weighted sample."""

import random
from collections.abc import Sequence


def thinned(weights: Sequence[float], costs: Sequence[int], budget: int) -> list[tuple[int, float]]:
    """Samples items within a budget, and returns (index, how many items it represents) for each one that is kept.

    If the `costs` add up to no more than `budget`, all items are kept. Otherwise the items of large weight are kept for
    certain, and the others with a probability proportional to their weight. So one very busy loyalty card is neither
    missed nor counted many times. The sample's costs add up to about `budget`, and its scaled weights to the total
    weight. The result is deterministic. Weights must be positive.
    """
    if sum(costs) <= budget:
        return [(index, 1.0) for index in range(len(weights))]
    light, kept = list(range(len(weights))), []
    while True:
        threshold = sum(weights[index] * costs[index] for index in light) / budget
        heavy = [index for index in light if weights[index] >= threshold]
        if not heavy:
            break
        kept += [(index, 1.0) for index in heavy]
        budget = max(1, budget - sum(costs[index] for index in heavy))
        light = [index for index in light if weights[index] < threshold]
    random.Random(0).shuffle(light)
    drawn, passed = [], threshold / 2
    for index in light:
        passed += weights[index]
        if passed >= threshold:
            passed -= threshold
            drawn.append(index)
    light_weight = sum(weights[index] for index in light)
    return sorted(kept + [(index, light_weight / len(drawn) / weights[index]) for index in drawn])
