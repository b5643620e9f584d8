"""Encodes the order in which buyers meet products that stand on different levels (shelf boards).

Buyers meet a product when they reach its horizontal middle. Twice the distance from the left end to that middle is a
weighted sum of the variables "q stands left of this product", over the products q on the same level. An adder network
computes the sum in binary, once for each product. Comparing two such numbers decides which of two products on different
levels is met first.
"""

from functools import cache

from shelflist.encodings.counting import binary_sum, less_than
from shelflist.encodings.formula import Formula
from shelflist.encodings.ordering import Ordering
from shelflist.model.reduced import Fixture


def encode_levels(formula: Formula, ordering: Ordering, fixture: Fixture) -> None:
    """Adds clauses that decide which of two products on different levels is met first.

    It covers only the pairs that already have a variable in `ordering`. So call it after all other clauses are encoded,
    and before `ordering.complete`.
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
