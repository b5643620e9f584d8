"""Checks a shelf against a problem's constraints, by following their definitions literally.

This is the reference implementation: every shelf that the solver returns is checked here.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise
from typing import assert_never

from shelflist.model.fixture import changed, levels_of, lifted
from shelflist.model.parts import Constraint
from shelflist.model.problem import Problem

_Places = dict[int, list[int]]
"""Where one constraint's products stand, as a map from a level's index to their places on that level.

Places count from 1, and are listed in the order in which the constraint names the products.
"""


def broken_constraints(problem: Problem, shelf: Sequence[str]) -> tuple[int, ...]:
    """Returns the indexes in `problem.constraints` of the constraints that the shelf breaks.

    A block constraint keeps products side by side. If two blocks share no product, and one is left of the other on one
    level but right of it on another level, both count as broken.
    """
    levels = levels_of(problem, shelf) if problem.constraints else ()
    at = {
        product: (height, place)
        for height, on_level in enumerate(levels)
        for place, product in enumerate(on_level, start=1)
    }
    count = cache(lambda kind: len(lifted(problem, shelf) if kind == "moves" else changed(problem, shelf)))
    broken, spanning_blocks = set(), {}
    for index, constraint in enumerate(problem.constraints):
        places: _Places = defaultdict(list)
        for height, place in map(at.__getitem__, constraint.products):
            places[height].append(place)
        if not _holds(constraint, places, count):
            broken.add(index)
        if constraint.kind == "block" and len(places) > 1:
            spanning_blocks[index] = places
    return tuple(sorted(broken.union(*_crossing(problem, spanning_blocks))))


def _holds(constraint: Constraint, places: _Places, count: Callable[[str], int]) -> bool:
    """Says whether the constraint holds, given the `places` of its products.

    `count("moves")` returns how many products must be lifted and reinserted to turn today's shelf into this one.
    `count("changes")` returns how many products stand at another place than today.
    """
    levels = places.values()
    match constraint.kind:
        case "position":
            return all(
                (constraint.min or 1) <= place <= (constraint.max or place) for on_level in levels for place in on_level
            )
        case "order":
            return all(on_level == sorted(on_level) for on_level in levels)
        case "block":
            return all(max(on_level) - min(on_level) == len(on_level) - 1 for on_level in levels)
        case "apart":
            return all(right - left > 1 for on_level in levels for left, right in pairwise(sorted(on_level)))
        case "places":
            return all(set(on_level).issubset(constraint.places) for on_level in levels)
        case "moves" | "changes":
            return count(constraint.kind) <= (constraint.max or 0)
        case _:
            assert_never(constraint.kind)


def _crossing(problem: Problem, blocks: dict[int, _Places]) -> Iterator[tuple[int, int]]:
    """Yields the indexes of each two blocks where one is left of the other on one level, but right of it on another.

    A block is a constraint that keeps products side by side. Two blocks that share a product are not compared.
    """
    for (a, of_a), (b, of_b) in combinations(blocks.items(), 2):
        sequences = {of_a[height][0] < of_b[height][0] for height in of_a.keys() & of_b.keys()}
        if len(sequences) > 1 and set(problem.constraints[a].products).isdisjoint(problem.constraints[b].products):
            yield a, b
