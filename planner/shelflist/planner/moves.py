"""Gain against moves: which caps are worth a search, and what the searches showed."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import Problem, Solution
from shelflist.model.results import Record

_ROUND_CAPS = 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 200
_MOST_CAPS = 6


@dataclass(frozen=True)
class MovesGain(Record):
    """A shelf was found that lifts this many products and obeys every other rule."""

    moves: int
    gain: Decimal
    """In the model, like a solution's. As a share of the plan's, it says what more or fewer moves are worth."""


def cap_of(problem: Problem) -> int | None:
    return min((rule.max or 0 for rule in problem.constraints if rule.kind == "moves"), default=None)


def caps_to_try(problem: Problem, max_moves: int | None, affordable: int) -> list[int]:
    """Spread evenly over the round numbers, on both sides of `max_moves`."""
    if problem.current_order is None:
        return []
    caps = [cap for cap in _ROUND_CAPS if 3 * cap <= 2 * len(problem.products) and cap != max_moves]
    count = min(len(caps), _MOST_CAPS, affordable)
    return [caps[(2 * index + 1) * len(caps) // (2 * count)] for index in range(count)]


def gain_by_moves(planned: Solution, others: Sequence[Solution]) -> tuple[MovesGain, ...]:
    """The plan, and the other shelves that earn more than every one with fewer moves."""
    points: list[MovesGain] = []
    for found in sorted([planned, *others], key=lambda each: each.moves or 0):
        if found.moves and found.gain is not None:
            is_better = found.moves != planned.moves and all(found.gain > point.gain for point in points)
            if found is planned or is_better:
                points.append(MovesGain(found.moves, found.gain))
    return tuple(points)
