"""Defines the scan `centre`, in which shoppers face the fixture and look from its middle outwards."""

import math

from shelflist.model.planogram import Planogram
from shelflist.planner.geometry import depths, middles, without_noise
from shelflist.planner.scans.scan import Key, Scan


def _keys(planogram: Planogram, eye_level: int | None) -> list[Key]:
    points = zip(middles(planogram), depths(planogram), strict=True)
    return [(without_noise(math.hypot(middle - 0.5, depth - 0.5)),) for middle, depth in points]


SCAN = Scan("centre", "from the centre outwards", "one bay or an end cap, which is seen at a glance", _keys)
