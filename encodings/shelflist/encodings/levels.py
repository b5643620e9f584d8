"""Encodes the order in which buyers meet the products of a fixture, given the order on each level.

Buyers meet a product at the middle of its facings. Twice that distance is a weighted sum of the order variables of its
level. An adder network writes the sum in binary, once for each product, and a comparison of two such numbers decides
each pair of products on different levels.
"""

from functools import cache

from shelflist.encodings.counting import binary_sum, less_than
from shelflist.encodings.formula import Formula
from shelflist.encodings.ordering import Ordering
from shelflist.model.reduced import Fixture


def encode_levels(formula: Formula, ordering: Ordering, fixture: Fixture) -> None:
    """Adds clauses that decide, for each compared pair of products on different levels, which one is met first.

    Call it after all other comparisons of products are made, and before `ordering.complete`.
    """
    height, runs = fixture.height, fixture.runs

    @cache
    def twice_the_middle(product: int) -> list[int]:
        others = (other for other in fixture.levels[height[product]] if other != product)
        on_its_left = {ordering.before(other, product): 2 * runs[other] for other in others}
        return binary_sum(formula, on_its_left | {formula.true: runs[product]})

    for _, a, b in list(ordering.pairs()):
        if height[a] != height[b]:
            higher, lower = sorted((a, b), key=height.__getitem__)
            lower_is_first = less_than(formula, twice_the_middle(lower), twice_the_middle(higher))
            formula.equate(ordering.before(lower, higher), lower_is_first)
