"""Supplies the data for a plan's chart of gain against the number of products that staff must handle.

A *cap* is an upper limit on that number. This module picks other caps than the plan's own to solve under, and turns the
solutions into points of the chart.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import Problem, Solution
from shelflist.model.results import Record

_ROUND_MOVES = 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 200
_MOST_MOVE_CAPS = 6
_ROUND_CHANGES = 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 150, 200
MOST_CHANGE_CAPS = 5
_LEAN_TO_FEWER = 1.25
"""A swap plan's chart tries the caps on changes nearest to (the plan's own cap / this), so that most are lower."""


@dataclass(frozen=True)
class MovesGain(Record):
    """A point on a sliding plan's chart: one shelf's gain, and how many products staff must lift to get that shelf."""

    moves: int
    gain: Decimal
    """The extra profit over today's shelf, on the buyers that the shelf was optimised for. It is not cross-validated.

    Divided by the plan's `solution.gain`, it shows what more or fewer moves are worth.
    """


@dataclass(frozen=True)
class ChangesGain(Record):
    """A point on a swap plan's chart: the greatest gain found when at most `changes` spots get another product.

    The gain is on the buyers that the shelf was optimised for, and is not cross-validated.
    """

    changes: int
    gain: Decimal


def cap_of(problem: Problem) -> int | None:
    """Returns the smallest `max` of the problem's `moves` and `changes` constraints, or None if it has neither."""
    caps = [constraint.max or 0 for constraint in problem.constraints if constraint.kind in ("moves", "changes")]
    return min(caps, default=None)


def move_caps(size: int, own: int | None) -> list[int]:
    """Returns a few round-number caps on moves to try for a shelf of `size` products, leaving out the plan's `own`."""
    return _spread([cap for cap in _ROUND_MOVES if 3 * cap <= 2 * size and cap != own], _MOST_MOVE_CAPS)


def change_caps(size: int, own: int | None) -> list[int]:
    """Returns a few round-number caps on changes to try for a shelf of `size` spots, leaving out the plan's `own`.

    The caps lie near `own`, or are widely spread if `own` is None or 0.
    """
    candidates = _ROUND_CHANGES if size >= _ROUND_CHANGES[MOST_CHANGE_CAPS] else range(2, size + 1)
    caps = [cap for cap in candidates if cap <= size and cap != own]
    if not own:
        return _spread(caps, MOST_CHANGE_CAPS)
    nearest_first = sorted(caps, key=lambda cap: abs(math.log(cap / own * _LEAN_TO_FEWER)))
    return sorted(nearest_first[:MOST_CHANGE_CAPS])


def _spread(caps: Sequence[int], most: int) -> list[int]:
    """Returns at most `most` of the caps, evenly spaced through the list."""
    count = min(len(caps), most)
    return [caps[(2 * index + 1) * len(caps) // (2 * count)] for index in range(count)]


def gain_by_moves(planned: Solution, others: Sequence[Solution]) -> tuple[MovesGain, ...]:
    """Returns the points of the chart of gain against moves, by rising number of moves.

    `planned` gets a point. One of the `others` gets a point only if it gains more than every point with fewer moves,
    and its number of moves differs from the plan's. A solution with no moves gets no point.
    """
    points: list[MovesGain] = []
    for found in sorted([planned, *others], key=lambda each: each.moves or 0):
        if found.moves and found.gain is not None:
            is_better = found.moves != planned.moves and all(found.gain > point.gain for point in points)
            if found is planned or is_better:
                points.append(MovesGain(found.moves, found.gain))
    return tuple(points)


def gain_by_changes(planned: Solution, by_cap: dict[int, Solution]) -> tuple[ChangesGain, ...]:
    """Returns the points of the chart of gain against changes, by rising number of changes.

    Each cap in `by_cap` gets the best gain found within that cap, even if a lower cap gains as much. `planned` gets a
    point too, unless it changes nothing.
    """
    found = [(each.changes or 0, each.gain) for each in (planned, *by_cap.values()) if each.gain is not None]
    gains = {cap: max((gain for changes, gain in found if changes <= cap), default=None) for cap in by_cap}
    if planned.changes:
        gains[planned.changes] = planned.gain
    return tuple(ChangesGain(cap, gain) for cap, gain in sorted(gains.items()) if gain is not None)
