"""Gain against effort: which other caps on moves or changes are worth a search, and what those searches showed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import Problem, Solution
from shelflist.model.results import Record

_ROUND_MOVES = 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 200
_MOST_MOVE_CAPS = 6
_ROUND_CHANGES = 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 150, 200
_CHANGE_CAPS = 5


@dataclass(frozen=True)
class MovesGain(Record):
    """A shelf was found that lifts this many products and obeys every other constraint."""

    moves: int
    gain: Decimal
    """In the model, like a solution's. As a share of the plan's, it says what more or fewer moves are worth."""


@dataclass(frozen=True)
class ChangesGain(Record):
    """The greatest gain, in the model, that was found with at most this many changes."""

    changes: int
    gain: Decimal


def cap_of(problem: Problem) -> int | None:
    """Returns the problem's tightest cap on moves or changes."""
    caps = [constraint.max or 0 for constraint in problem.constraints if constraint.kind in ("moves", "changes")]
    return min(caps, default=None)


def move_caps(size: int, own: int | None) -> list[int]:
    """Returns round numbers of moves for a shelf of this size, other than the plan's own cap."""
    return _spread([cap for cap in _ROUND_MOVES if 3 * cap <= 2 * size and cap != own], _MOST_MOVE_CAPS)


def change_caps(size: int, own: int | None) -> list[int]:
    """Returns round numbers of changes for so many spots: the nearest to the plan's own cap, or a wide spread."""
    candidates = _ROUND_CHANGES if size >= _ROUND_CHANGES[_CHANGE_CAPS] else range(2, size + 1)
    caps = [cap for cap in candidates if cap <= size and cap != own]
    if not own:
        return _spread(caps, _CHANGE_CAPS)
    return sorted(sorted(caps, key=lambda cap: abs(math.log(cap / own * 1.25)))[:_CHANGE_CAPS])


def _spread(caps: Sequence[int], most: int) -> list[int]:
    count = min(len(caps), most)
    return [caps[(2 * index + 1) * len(caps) // (2 * count)] for index in range(count)]


def gain_by_moves(planned: Solution, others: Sequence[Solution]) -> tuple[MovesGain, ...]:
    """Returns the plan, and the other shelves that earn more than every one with fewer moves."""
    points: list[MovesGain] = []
    for found in sorted([planned, *others], key=lambda each: each.moves or 0):
        if found.moves and found.gain is not None:
            is_better = found.moves != planned.moves and all(found.gain > point.gain for point in points)
            if found is planned or is_better:
                points.append(MovesGain(found.moves, found.gain))
    return tuple(points)


def gain_by_changes(planned: Solution, by_cap: dict[int, Solution]) -> tuple[ChangesGain, ...]:
    """Returns the plan, and a point for each other cap. A cap that adds nothing is kept, since that is worth seeing."""
    found = [(each.changes or 0, each.gain) for each in (planned, *by_cap.values()) if each.gain is not None]
    gains = {cap: max((gain for changes, gain in found if changes <= cap), default=None) for cap in by_cap}
    if planned.changes:
        gains[planned.changes] = planned.gain
    return tuple(ChangesGain(cap, gain) for cap, gain in sorted(gains.items()) if gain is not None)
