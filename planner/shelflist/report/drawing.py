"""Works out where to draw each spot of a planogram. The horizontal and the vertical scale are independent."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from shelflist.model.planogram import Planogram, Spot
from shelflist.planner.geometry import level_counts

_NAMES_ACROSS = 16
"""This many narrow products fit across a phone's screen, with their names written vertically."""
_FEWEST_ACROSS = 6
"""A wide planogram is split into drawings for a phone's screen, each at least about this many products wide.

The limit does not apply to a planogram with pegs.
"""
_MOST_LEVELS_HIGH = 20

_Span = tuple[float, float]


@dataclass(frozen=True)
class Box:
    """A box is the drawing of one spot. `left` and `width` are fractions of the width of the `Shelf` that holds it."""

    spot: int
    place: int
    left: float
    width: float


@dataclass(frozen=True)
class Shelf:
    """Holds where to draw one level of one bay, or one peg, in fractions of the drawing's width and height."""

    bay: int
    level: int | None
    left: float
    width: float
    top: float
    height: float
    boxes: list[Box]


@dataclass(frozen=True)
class Drawing:
    shelves: list[Shelf]
    levels_high: float
    """About how many shelf levels tall the drawing is: its height / the median height of a `Box`, capped at 20."""

    @property
    def bays(self) -> list[int]:
        return sorted({shelf.bay for shelf in self.shelves})

    @property
    def spots(self) -> list[int]:
        return [box.spot for shelf in self.shelves for box in shelf.boxes]


def whole(planogram: Planogram) -> Drawing:
    bays = _bay_spans(planogram)
    left, right = min(left for left, _ in bays.values()), max(right for _, right in bays.values())
    return _drawing(planogram, _heights(planogram), bays, range(len(planogram.spots)), (left, right))


def parts(planogram: Planogram) -> list[Drawing]:
    """Splits the planogram, from the left, into drawings narrow enough for product names to be read on a phone.

    All the drawings have the same scale. A spot is drawn whole, in the drawing that holds its middle. A narrow
    planogram gives a single drawing.
    """
    spots, bays = planogram.spots, _bay_spans(planogram)
    # A tenth of the spots are narrower than `narrow`, so that a few tiny ones do not set the scale.
    narrow = sorted(float(spot.length) for spot in spots)[len(spots) // 10]
    if sum(right - left for left, right in bays.values()) <= narrow * _NAMES_ACROSS:
        return [whole(planogram)]
    most_across = math.ceil(max(map(len, planogram.shelves)) / _FEWEST_ACROSS)
    members = defaultdict(list)
    for index, spot in enumerate(spots):
        left, right = bays[spot.bay]
        cuts = math.ceil((right - left) / narrow / _NAMES_ACROSS)
        cuts = cuts if planogram.has_pegs else min(cuts, most_across)
        part_of_bay = int((float(spot.x + spot.end) / 2 - left) * cuts / (right - left))
        members[left, spot.bay, part_of_bay].append(index)
    inside = [members[part] for part in sorted(members)]
    lefts = [min(float(spots[index].x) for index in indexes) for indexes in inside]
    width = max(float(spots[i].end) - left for indexes, left in zip(inside, lefts, strict=True) for i in indexes)
    heights = _heights(planogram)
    return [
        _drawing(planogram, heights, bays, indexes, (left, left + width))
        for indexes, left in zip(inside, lefts, strict=True)
    ]


def _drawing(
    planogram: Planogram, heights: Sequence[_Span], bays: dict[int, _Span], indexes: Sequence[int], window: _Span
) -> Drawing:
    """Returns a drawing of the spots with these `indexes`. `window` has the x of its left and right edges."""
    spots, shown, shelves = planogram.spots, set(indexes), []
    origin, scale = window[0], window[1] - window[0]
    for on_shelf in planogram.shelves:
        is_pegs = spots[on_shelf[0]].level is None
        drawn = [index for index in on_shelf if index in shown]
        if not drawn:
            continue
        groups = [[peg] for peg in drawn] if is_pegs else [drawn]
        for together in groups:
            first = spots[together[0]]
            left, right = (float(first.x), float(first.end)) if is_pegs else bays[first.bay]
            left, right = max(left, window[0]), min(right, window[1])
            boxes = [_box(index, spots[index], planogram.places[index], left, right - left) for index in together]
            top, bottom = heights[together[0]]
            edges = (left - origin) / scale, (right - left) / scale, top, bottom - top
            shelves.append(Shelf(first.bay, first.level, *edges, boxes))
    return Drawing(shelves, min(_MOST_LEVELS_HIGH, 1 / median(bottom - top for top, bottom in heights)))


def _box(index: int, spot: Spot, place: int, origin: float, scale: float) -> Box:
    return Box(index, place, (float(spot.x) - origin) / scale, float(spot.length) / scale)


def _bay_spans(planogram: Planogram) -> dict[int, _Span]:
    """Returns the x of each bay's left and right end."""
    spans: dict[int, _Span] = {}
    for spot in planogram.spots:
        left, right = spans.get(spot.bay, (math.inf, -math.inf))
        spans[spot.bay] = min(left, float(spot.x)), max(right, float(spot.end))
    return spans


def _heights(planogram: Planogram) -> list[_Span]:
    """Returns the top and the bottom of each spot, from 0 at the top of the drawing to 1 at its bottom."""
    if planogram.has_pegs and all(spot.y is not None for spot in planogram.spots):
        return _heights_above_the_floor(planogram.spots)
    clearances = {(spot.bay, spot.level): float(spot.clearance) for spot in planogram.spots if spot.clearance}
    usual, spans = median(clearances.values()) if clearances else 1.0, {}
    for bay, count in level_counts(planogram).items():
        sizes, top = [clearances.get((bay, level), usual) for level in range(1, count + 1)], 0.0
        for level, size in enumerate(sizes, start=1):
            spans[bay, level] = top, top + size / sum(sizes)
            top += size / sum(sizes)
    pegs = iter(_heights_above_the_floor([spot for spot in planogram.spots if spot.level is None]))
    return [next(pegs) if spot.level is None else spans[spot.bay, spot.level] for spot in planogram.spots]


def _heights_above_the_floor(spots: Sequence[Spot]) -> list[_Span]:
    """Returns each spot's top and bottom, from 0 at the top of the drawing to 1 at its bottom, based on its `y`.

    A spot on a shelf extends up to the next spot above it. A peg, or a spot with nothing above it, is as tall as its
    clearance or else its product, but does not overlap a spot above.
    """
    if not spots:
        return []
    feet = [float(spot.y or 0) for spot in spots]
    rooms = [_room_above(spot, spots) for spot in spots]
    usual = median([room for room in rooms if room < math.inf] or [1.0])
    tops = []
    for spot, foot, room in zip(spots, feet, rooms, strict=True):
        size = float(spot.clearance or spot.height or 0) if spot.level is None or room == math.inf else room
        tops.append(foot + min(room, size or usual))
    highest, height = max(tops), max(tops) - min(feet)
    return [((highest - top) / height, (highest - foot) / height) for top, foot in zip(tops, feet, strict=True)]


def _room_above(spot: Spot, spots: Sequence[Spot]) -> float:
    foot, left, right = spot.y or 0, spot.x, spot.end
    above = (other.y - foot for other in spots if other.y and other.y > foot and other.x < right and other.end > left)
    return float(min(above, default=math.inf))
