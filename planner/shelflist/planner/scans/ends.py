"""Defines the scan `ends`, in which shoppers walk along the aisle from either end and see all levels at once."""

from shelflist.model.planogram import Planogram
from shelflist.planner.geometry import depths
from shelflist.planner.scans.scan import Key, Scan


def _keys(planogram: Planogram, eye_level: int | None) -> list[Key]:
    """Returns keys that sort the spots by their middles from the left, and then from the top. No two keys tie."""
    spots = zip(planogram.spots, depths(planogram), strict=True)
    return [(spot.x + spot.end, depth, index) for index, (spot, depth) in enumerate(spots)]


SCAN = Scan("ends", "from the ends of the aisle", "a long aisle that shoppers walk along", _keys, both_ways=True)
