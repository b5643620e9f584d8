"""Defines the scan `eye`, in which shoppers look first at the shelf at eye level, and then at the nearest others."""

from shelflist.model import InvalidInput
from shelflist.model.planogram import Planogram
from shelflist.planner.geometry import depths, middles, without_noise
from shelflist.planner.scans.scan import Key, Scan


def _keys(planogram: Planogram, eye_level: int | None) -> list[Key]:
    spot_depths = depths(planogram)
    eyes = _depth_of_eyes(planogram, spot_depths, eye_level)
    points = zip(middles(planogram), spot_depths, strict=True)
    return [(without_noise(abs(depth - eyes)), without_noise(abs(middle - 0.5))) for middle, depth in points]


def check_eye_level(planogram: Planogram, eye_level: int | None) -> None:
    """Raises InvalidInput if `eye_level` exceeds the number of levels in every bay of the planogram."""
    if eye_level is None:
        return
    count = len(_levels_of_fullest_bay(planogram))
    if eye_level > count:
        raise InvalidInput.at("eye_level", f"expected a level from 1 at the top to {count}, got {eye_level}")


def _levels_of_fullest_bay(planogram: Planogram) -> list[int]:
    """Returns the index of one spot on each level of the first bay that has the most levels."""
    by_bay: dict[int, list[int]] = {}
    for first, *_ in planogram.shelves:
        by_bay.setdefault(planogram.spots[first].bay, []).append(first)
    return max(by_bay.values(), key=len)


def _depth_of_eyes(planogram: Planogram, spot_depths: list[float], eye_level: int | None) -> float:
    """Returns how far down the fixture shoppers look first, from 0 at the top to 1 at the bottom.

    `eye_level` counts from the top in the first bay that has the most levels. None means a third of the way down.
    """
    if eye_level is None:
        return min(spot_depths) + (max(spot_depths) - min(spot_depths)) / 3
    check_eye_level(planogram, eye_level)
    return sorted(spot_depths[spot] for spot in _levels_of_fullest_bay(planogram))[eye_level - 1]


SCAN = Scan("eye", "from eye level up and down", "a tall fixture, whose low shelves make shoppers stoop", _keys)
