"""Works out which pairs of products a formula would compare, and how many transitivity clauses those pairs need.

A formula *compares* two products if it has a variable for which of them comes first. The module `sizes` uses these
functions to measure a formula without building it. Throughout, `compared[p]` is a bit mask of the products that product
p is compared with.
"""

import heapq
import math
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, pairwise
from typing import assert_never

from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import Apart, Block, Changes, Moves, Order, Places, Position, SameSequence


def mask_of(products: Iterable[int]) -> int:
    """Returns a bit mask with one bit set for each product. The products must be distinct."""
    return sum(1 << product for product in products)


def compared_by_buyers(reduced: Reduced) -> list[int]:
    """Returns, for each product p, a bit mask of the products q for which the buyers' clauses use "p is before q"."""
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


def add_comparisons_of_restrictions(compared: list[int], reduced: Reduced) -> None:
    """Adds to `compared` the pairs of products whose order the clauses for constraints and for levels refer to.

    `compared[p]` is a bit mask of the products that are paired with product p.
    """
    with_whole_level = {product for product, _ in across_levels(compared, reduced)}
    for restriction in reduced.restrictions:
        match restriction:
            case Order():
                for left, right in pairwise(restriction.products):
                    _join(compared, [left], [right])
            case SameSequence():
                for a, b in restriction.pairs:
                    _join(compared, [a], [b])
            case Block():
                _join(
                    compared,
                    restriction.products,
                    set(reduced.level_of(restriction.products[0])[1]) - set(restriction.products),
                )
            case Position(first=first, last=last) if first > last:
                pass
            case Position() | Places() | Apart() | Moves() | Changes():
                with_whole_level.update(restriction.products)
            case _:
                assert_never(restriction)
    for level in reduced.fixture.levels if reduced.fixture else [range(reduced.size)]:
        _join(compared, with_whole_level.intersection(level), level)


def across_levels(compared: list[int], reduced: Reduced) -> Iterator[tuple[int, int]]:
    """Yields (p, mask) for each product p whose bit mask `compared[p]` includes products on other shelf levels.

    `mask` has only those products. `compared[p]` has each q for which the formula has a variable "p is before q".
    """
    for level in reduced.fixture.levels if reduced.fixture else ():
        elsewhere = ~mask_of(level)
        for product in level:
            if others := compared[product] & elsewhere:
                yield product, others


def transitivity_clauses(compared: list[int], most: float = math.inf) -> int:
    """Counts the formula's transitivity clauses, and stops early once the count exceeds `most`.

    `compared[p]` is a bit mask of the products q that have a variable "p is before q". The count comes from the same
    minimum-degree elimination on the graph of those pairs as `Ordering.complete` runs.
    """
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
    """Adds the products `those` to the bit mask `compared[p]` of each p in `these`, and the other way round.

    No product is added to its own mask.
    """
    for products, others in ((these, mask_of(those)), (those, mask_of(these))):
        for product in products:
            compared[product] |= others & ~(1 << product)


def _members(mask: int) -> Iterator[int]:
    while mask:
        highest = mask.bit_length() - 1
        yield highest
        mask ^= 1 << highest
