"""Works out where each spot lies on its fixture, as fractions of the fixture's width and height."""

from collections import defaultdict
from decimal import Decimal

from shelflist.model.planogram import Planogram


def middles(planogram: Planogram) -> list[float]:
    """Returns each spot's middle, from 0 at the fixture's left end to 1 at its right end."""
    left, right = min(spot.x for spot in planogram.spots), max(spot.end for spot in planogram.spots)
    return [float(((spot.x + spot.end) / 2 - left) / (right - left)) for spot in planogram.spots]


def depths(planogram: Planogram) -> list[float]:
    """Returns how far down each spot's middle is, from 0 at the fixture's top to 1 at its bottom.

    Heights above the floor are used if every spot has one. Otherwise a bay's levels are taken to be equally tall.
    """
    if all(spot.y is not None for spot in planogram.spots):
        return _depths_from_heights([float(spot.y or 0) for spot in planogram.spots])
    counts = level_counts(planogram)
    pegs = [index for index, spot in enumerate(planogram.spots) if spot.level is None]
    found = [((spot.level or 1) - 0.5) / counts.get(spot.bay, 1) for spot in planogram.spots]
    for index, depth in zip(pegs, _depths_from_heights([float(planogram.spots[i].y or 0) for i in pegs]), strict=True):
        found[index] = depth
    return found


def level_counts(planogram: Planogram) -> dict[int, int]:
    """Returns each bay's number of levels, by bay number.

    If all clearances are known, a bay whose levels add up to less height than the tallest bay's is taken to have empty
    levels too, and those are counted.
    """
    clearances: defaultdict[int, dict[int, Decimal | None]] = defaultdict(dict)
    for spot in planogram.spots:
        if spot.level is not None:
            clearances[spot.bay][spot.level] = spot.clearance
    counts = {bay: max(levels) for bay, levels in clearances.items()}
    if counts and all(all(levels.values()) for levels in clearances.values()):
        heights = {bay: sum(filter(None, levels.values()), Decimal(0)) for bay, levels in clearances.items()}
        tallest, most = max(heights.values()), max(counts.values())
        for bay, height in heights.items():
            counts[bay] = max(counts[bay], min(most, round(len(clearances[bay]) * tallest / height)))
    return counts


def without_noise(distance: float) -> float:
    """Rounds away the error of floating point, so that spots at the same distance tie."""
    return round(distance, 10)


def _depths_from_heights(heights: list[float]) -> list[float]:
    """Turns heights above the floor into depths, which run from 0 at the top to 1 at the bottom.

    With n evenly spaced heights, the depths are the middles of n equal bands: 0.25 and 0.75 for two heights.
    """
    distinct = len(set(heights))
    if distinct < 2:
        return [0.5] * len(heights)
    top = max(heights)
    spacing = (top - min(heights)) / (distinct - 1)
    return [((top - height) / spacing + 0.5) / distinct for height in heights]
