"""Works out where products stand, in which order buyers meet them, and how a shelf differs from today's.

A *fixture* is shelving with several *levels* (shelf boards). A problem without `current_levels` is treated as a fixture
with a single level.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Sequence
from decimal import Decimal
from typing import Protocol, TypeAlias

from shelflist.model.money import PLACES, to_integer
from shelflist.model.parts import Product

Levels: TypeAlias = tuple[tuple[str, ...], ...]
"""A fixture's levels from the top, each with its product ids from left to right."""


class Stocked(Protocol):
    """The members of `Problem` that this module uses. Importing `Problem` itself would be a circular import."""

    @property
    def products(self) -> Sequence[Product]: ...

    @property
    def current_levels(self) -> Levels | None: ...

    def checked_shelf(self, shelf: Sequence[str] | None) -> tuple[str, ...]: ...


def run_of(product: Product) -> int:
    """Returns the length of shelf that a product occupies (width × facings), multiplied by 10⁶ to be an integer."""
    return to_integer(product.width or Decimal(1), PLACES) * (product.facings or 1)


def levels_of(problem: Stocked, shelf: Sequence[str]) -> Levels:
    """Splits `shelf` into one tuple for each level. Products keep today's level, and their order in `shelf`."""
    if problem.current_levels is None:
        return (tuple(shelf),)
    place = {product: index for index, product in enumerate(shelf)}
    return tuple(tuple(sorted(level, key=place.__getitem__)) for level in problem.current_levels)


def walking_order(problem: Stocked, shelf: Sequence[str]) -> tuple[str, ...]:
    """Returns the products in the order in which a buyer from the left meets them.

    With several levels, she meets a product when she reaches the horizontal middle of the space that it occupies. Of
    two products with the same middle, she meets the higher one first.
    """
    if problem.current_levels is None:
        return tuple(shelf)
    runs = {product.id: run_of(product) for product in problem.products}
    met = []
    for height, level in enumerate(levels_of(problem, shelf)):
        start = 0
        for product in level:
            met.append((2 * start + runs[product], height, product))
            start += runs[product]
    return tuple(product for _, _, product in sorted(met))


def lifted(problem: Stocked, shelf: Sequence[str]) -> tuple[str, ...]:
    """Returns the fewest products that must be lifted and put back elsewhere to turn today's shelf into `shelf`.

    They are listed level by level, from the left.
    """
    current = problem.current_levels or (problem.checked_shelf(None),)
    place = {product: index for index, product in enumerate(product for level in current for product in level)}
    end_to_end = [product for level in levels_of(problem, shelf) for product in level]
    # A product that ends where it began, as a pinned one does, is lifted only if that saves a move.
    unmoved = {index for index, product in enumerate(end_to_end) if place[product] == index}
    staying = set(longest_rise([place[product] for product in end_to_end], unmoved))
    return tuple(product for product in end_to_end if place[product] not in staying)


def changed(problem: Stocked, shelf: Sequence[str]) -> tuple[str, ...]:
    """Returns the products that stand at another place than today, listed level by level from the left."""
    current = problem.current_levels or (problem.checked_shelf(None),)
    levels = zip(levels_of(problem, shelf), current, strict=True)
    return tuple(
        product for level, today in levels for product, was in zip(level, today, strict=True) if product != was
    )


def longest_rise(numbers: Sequence[int], preferred: Container[int] = ()) -> list[int]:
    """Returns a longest increasing subsequence of `numbers`, which must be distinct.

    Among equally long subsequences, it picks one with the most members in `preferred`.
    """
    # scores[i] is the score of the best subsequence that ends in tails[i]. Both lists rise.
    tails: list[int] = []
    scores: list[int] = []
    per_number = len(numbers) + 1  # One more number outweighs any count of preferred ones.
    previous: dict[int, int | None] = {}
    for number in numbers:
        slot = bisect_left(tails, number)
        previous[number] = tails[slot - 1] if slot else None
        score = (scores[slot - 1] if slot else 0) + per_number + int(number in preferred)
        outdone = bisect_right(scores, score, slot)
        tails[slot:outdone], scores[slot:outdone] = [number], [score]
    rise, last = [], tails[-1] if tails else None
    while last is not None:
        rise.append(last)
        last = previous[last]
    return rise[::-1]
