"""Where products stand: on levels, in the order that buyers meet them, and how far that is from today.

One row is a fixture of one level.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Sequence
from decimal import Decimal
from typing import Protocol, TypeAlias

from shelflist.model.money import PLACES, to_integer
from shelflist.model.parts import Product

Levels: TypeAlias = tuple[tuple[str, ...], ...]
"""From the top, each with its products left to right."""


class Stocked(Protocol):
    """What this module needs of a `Problem`, which itself builds on this module."""

    @property
    def products(self) -> Sequence[Product]: ...

    @property
    def current_levels(self) -> Levels | None: ...

    def checked_shelf(self, shelf: Sequence[str] | None) -> tuple[str, ...]: ...


def run_of(product: Product) -> int:
    """Returns the length of its run of facings, in millionths of the widths' unit."""
    return to_integer(product.width or Decimal(1), PLACES) * (product.facings or 1)


def levels_of(problem: Stocked, shelf: Sequence[str]) -> Levels:
    """Returns each level's products, in the order that `shelf` gives them."""
    if problem.current_levels is None:
        return (tuple(shelf),)
    place = {product: index for index, product in enumerate(shelf)}
    return tuple(tuple(sorted(level, key=place.__getitem__)) for level in problem.current_levels)


def walking_order(problem: Stocked, shelf: Sequence[str]) -> tuple[str, ...]:
    """Sorts the products as a buyer from the left meets them: by the middle of their runs, the higher level first."""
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
    """Returns the fewest products to lift from the current shelf to get this one, level by level from the left."""
    current = problem.current_levels or (problem.checked_shelf(None),)
    place = {product: index for index, product in enumerate(product for level in current for product in level)}
    row = [product for level in levels_of(problem, shelf) for product in level]
    # A product that ends where it began, as a pinned one does, is lifted only if that saves a move.
    unmoved = {index for index, product in enumerate(row) if place[product] == index}
    staying = set(longest_rise([place[product] for product in row], unmoved))
    return tuple(product for product in row if place[product] not in staying)


def changed(problem: Stocked, shelf: Sequence[str]) -> tuple[str, ...]:
    """Returns the products that stand at another place than today, level by level from the left."""
    current = problem.current_levels or (problem.checked_shelf(None),)
    levels = zip(levels_of(problem, shelf), current, strict=True)
    return tuple(
        product for level, today in levels for product, was in zip(level, today, strict=True) if product != was
    )


def longest_rise(numbers: Sequence[int], preferred: Container[int] = ()) -> list[int]:
    """Returns a longest rising subsequence of distinct numbers, and of those one with the most `preferred`."""
    tails: list[int] = []
    scores: list[int] = []
    """Of the best subsequence that ends in each tail. Both lists rise."""
    previous: dict[int, int | None] = {}
    for number in numbers:
        slot = bisect_left(tails, number)
        previous[number] = tails[slot - 1] if slot else None
        score = (scores[slot - 1] if slot else 0) + len(numbers) + 1 + (number in preferred)
        outdone = bisect_right(scores, score, slot)
        tails[slot:outdone], scores[slot:outdone] = [number], [score]
    rise, last = [], tails[-1] if tails else None
    while last is not None:
        rise.append(last)
        last = previous[last]
    return rise[::-1]
