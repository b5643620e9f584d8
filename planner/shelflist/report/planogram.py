"""Where to draw each product of a fixture, to scale."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from shelflist.model import Problem
from shelflist.model.fixture import levels_of, run_of

_NAMES_ACROSS = 16
"""So many narrow products fit across a phone with their names upright."""


@dataclass(frozen=True)
class Run:
    """A product's facings. `left` and `width` are shares of the drawing's width."""

    product: str
    place: int
    left: float
    width: float


Drawing = list[list[Run]]
"""The levels from the top."""


def part_count(problem: Problem) -> int:
    """Into how many parts the fixture must be cut for its names to be read."""
    runs = {product.id: run_of(product) for product in problem.products}
    levels, narrow = problem.current_levels or (tuple(runs),), sorted(runs.values())[len(runs) // 10]
    length = max(sum(map(runs.__getitem__, level)) for level in levels)
    return min(math.ceil(length / narrow / _NAMES_ACROSS), math.ceil(max(map(len, levels)) / 6))


def drawings(problem: Problem, shelf: Sequence[str], parts: int = 1) -> list[Drawing]:
    """From the left, all to one scale. A product is drawn whole, in the part that holds its middle."""
    runs, levels = {product.id: run_of(product) for product in problem.products}, levels_of(problem, shelf)
    length = max(sum(map(runs.__getitem__, level)) for level in levels)
    members: defaultdict[int, list[tuple[int, int, str, int]]] = defaultdict(list)
    for height, level in enumerate(levels):
        start = 0
        for place, product in enumerate(level, start=1):
            members[(2 * start + runs[product]) * parts // (2 * length)].append((start, height, product, place))
            start += runs[product]
    origins = {part: min(inside)[0] for part, inside in members.items()}
    span = max(start + runs[product] - origins[part] for part in members for start, _, product, _ in members[part])
    drawn: dict[int, Drawing] = {part: [[] for _ in levels] for part in sorted(members)}
    for part, inside in members.items():
        for start, height, product, place in inside:
            drawn[part][height].append(Run(product, place, (start - origins[part]) / span, runs[product] / span))
    return list(drawn.values())
