"""Cuts a long list down to a weighted sample that stands for it."""

import random
from collections.abc import Sequence


def thinned(weights: Sequence[float], costs: Sequence[int], budget: int) -> list[tuple[int, float]]:
    """Samples a list of items, and returns the index of each one that is kept with how many items it stands for.

    If the costs add up to no more than the budget, all are kept. Otherwise heavy items are kept for certain and the
    others with a chance in proportion to their weight, so that one busy loyalty card is neither missed nor multiplied.
    The sample costs about the budget, weighs as much as the whole, and is the same every time. Weights must be
    positive.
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
