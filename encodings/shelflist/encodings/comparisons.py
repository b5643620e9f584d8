"""Which products a formula compares, as one bit mask for each, and the transitivity clauses that follow from that."""

import heapq
import math
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, pairwise
from typing import assert_never

from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import Apart, Block, Changes, Moves, Order, Places, Position, SameSequence


def mask_of(products: Iterable[int]) -> int:
    """No product may come twice."""
    return sum(1 << product for product in products)


def compared_by_buyers(reduced: Reduced) -> list[int]:
    compared = [0] * reduced.size
    alike = {profit: mask_of(run) for profit, run in groupby(range(reduced.size), reduced.profits.__getitem__)}
    for products in {group.products for group in reduced.first_of}:
        candidates = mask_of(products)
        for product in products:
            compared[product] |= candidates
    compared = [others & ~alike[profit] for others, profit in zip(compared, reduced.profits, strict=True)]
    for cycle in reduced.cycles:
        _join(compared, cycle.products, cycle.products)
    return compared


def add_comparisons_of_rules(compared: list[int], reduced: Reduced) -> None:
    """Adds to the buyers' comparisons those that the restrictions and the fixture make."""
    with_whole_level = {product for product, _ in across_levels(compared, reduced)}
    for rule in reduced.restrictions:
        match rule:
            case Order():
                for left, right in pairwise(rule.products):
                    _join(compared, [left], [right])
            case SameSequence():
                for a, b in rule.pairs:
                    _join(compared, [a], [b])
            case Block():
                _join(compared, rule.products, set(reduced.level_of(rule.products[0])[1]) - set(rule.products))
            case Position(first=first, last=last) if first > last:
                pass
            case Position() | Places() | Apart() | Moves() | Changes():
                with_whole_level.update(rule.products)
            case _:
                assert_never(rule)
    for level in reduced.fixture.levels if reduced.fixture else [range(reduced.size)]:
        _join(compared, with_whole_level.intersection(level), level)


def across_levels(compared: list[int], reduced: Reduced) -> Iterator[tuple[int, int]]:
    """Yields each product that is compared with some on other levels, with the mask of those."""
    for level in reduced.fixture.levels if reduced.fixture else ():
        elsewhere = ~mask_of(level)
        yield from ((product, others) for product in level if (others := compared[product] & elsewhere))


def transitivity_clauses(compared: list[int], most: float = math.inf) -> int:
    """Counts them by eliminating products as `Ordering.complete` does, and stops once the count passes `most`."""
    neighbours = dict(enumerate(compared))
    queue = sorted((others.bit_count(), product) for product, others in neighbours.items())
    clauses = 0
    while queue and clauses <= most:
        degree, product = heapq.heappop(queue)
        if product not in neighbours or degree != neighbours[product].bit_count():
            continue
        if degree == len(neighbours) - 1:  # All that are left are compared with one another.
            return clauses + 2 * math.comb(len(neighbours), 3)
        clique = neighbours.pop(product)
        clauses += degree * (degree - 1)
        for other in _members(clique):
            neighbours[other] = (neighbours[other] | clique) ^ (1 << other | 1 << product)
            heapq.heappush(queue, (neighbours[other].bit_count(), other))
    return clauses


def _join(compared: list[int], these: Collection[int], those: Collection[int]) -> None:
    for products, others in ((these, mask_of(those)), (those, mask_of(these))):
        for product in products:
            compared[product] |= others & ~(1 << product)


def _members(mask: int) -> Iterator[int]:
    while mask:
        yield (highest := mask.bit_length() - 1)
        mask ^= 1 << highest
