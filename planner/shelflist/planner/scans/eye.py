"""Shoppers look along the level at their eyes first, and then along the levels nearest to it."""

from shelflist.model import InvalidInput
from shelflist.model.planogram import Planogram
from shelflist.planner.geometry import depths, middles, without_noise
from shelflist.planner.scans.scan import Key, Scan


def _keys(planogram: Planogram, eye_level: int | None) -> list[Key]:
    spot_depths = depths(planogram)
    eyes = _depth_of_eyes(planogram, spot_depths, eye_level)
    points = zip(middles(planogram), spot_depths, strict=True)
    return [(without_noise(abs(depth - eyes)), without_noise(abs(middle - 0.5))) for middle, depth in points]


def _depth_of_eyes(planogram: Planogram, spot_depths: list[float], eye_level: int | None) -> float:
    """Returns the depth at which the scan starts.

    Where bays differ, `eye_level` counts the levels of the first bay that has the most.
    """
    if eye_level is None:
        return min(spot_depths) + (max(spot_depths) - min(spot_depths)) / 3
    levels_by_bay: dict[int, list[float]] = {}
    for shelf in planogram.shelves:
        levels_by_bay.setdefault(planogram.spots[shelf[0]].bay, []).append(spot_depths[shelf[0]])
    levels = max(levels_by_bay.values(), key=len)
    levels.sort()
    if eye_level > len(levels):
        raise InvalidInput.at("eye_level", f"expected a level from 1 at the top to {len(levels)}, got {eye_level}")
    return levels[eye_level - 1]


SCAN = Scan("eye", "from eye level up and down", "a tall fixture, whose low shelves make shoppers stoop", _keys)
