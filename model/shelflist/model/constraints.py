"""The constraints, literally. Every shelf passes through here before it is returned."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise
from typing import assert_never

from shelflist.model.fixture import changed, levels_of, lifted
from shelflist.model.parts import Constraint
from shelflist.model.problem import Problem

_Places = dict[int, list[int]]
"""For each level that has any of a constraint's products, their places from 1, in the constraint's order."""


def broken_constraints(problem: Problem, shelf: Sequence[str]) -> tuple[int, ...]:
    """Returns the indexes of the broken constraints. Two blocks in different sequences on two levels both count."""
    levels = levels_of(problem, shelf) if problem.constraints else ()
    at = {product: (height, place) for height, row in enumerate(levels) for place, product in enumerate(row, start=1)}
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
    levels = places.values()
    match constraint.kind:
        case "position":
            return all((constraint.min or 1) <= place <= (constraint.max or place) for row in levels for place in row)
        case "order":
            return all(row == sorted(row) for row in levels)
        case "block":
            return all(max(row) - min(row) == len(row) - 1 for row in levels)
        case "apart":
            return all(right - left > 1 for row in levels for left, right in pairwise(sorted(row)))
        case "places":
            return all(set(row).issubset(constraint.places) for row in levels)
        case "moves" | "changes":
            return count(constraint.kind) <= (constraint.max or 0)
        case _:
            assert_never(constraint.kind)


def _crossing(problem: Problem, blocks: dict[int, _Places]) -> Iterator[tuple[int, int]]:
    for (a, of_a), (b, of_b) in combinations(blocks.items(), 2):
        sequences = {of_a[height][0] < of_b[height][0] for height in of_a.keys() & of_b.keys()}
        if len(sequences) > 1 and set(problem.constraints[a].products).isdisjoint(problem.constraints[b].products):
            yield a, b
