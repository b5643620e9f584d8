"""Measures how far an order of the products is from obeying some restrictions: 0 exactly when it obeys them all."""

from collections.abc import Sequence
from itertools import accumulate
from typing import assert_never

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.machine import ints

from shelflist.model.restrictions import (
    Apart,
    Block,
    Changes,
    Moves,
    Order,
    Places,
    Position,
    Restriction,
    SameSequence,
)

_POSITION, _ORDER = cython.declare(cython.int, 0), cython.declare(cython.int, 1)
_BLOCK, _APART = cython.declare(cython.int, 2), cython.declare(cython.int, 3)
_MOVES, _SAME_SEQUENCE = cython.declare(cython.int, 4), cython.declare(cython.int, 5)
_PLACES, _CHANGES = cython.declare(cython.int, 6), cython.declare(cython.int, 7)


def _code(restriction: Restriction, listed: list[int]) -> tuple[int, int, int]:
    """Returns the restriction as three numbers: its kind, and its lower and upper limit (0 where it has none).

    For a `Places` restriction, it appends the allowed places to `listed`. The two limits are then the indexes in
    `listed` of the first and the last place appended.
    """
    if isinstance(restriction, Places):
        listed += restriction.places
        return _PLACES, len(listed) - len(restriction.places), len(listed) - 1
    if isinstance(restriction, Changes):
        return _CHANGES, 0, restriction.most
    if isinstance(restriction, Position):
        return _POSITION, restriction.first, restriction.last
    if isinstance(restriction, Order):
        return _ORDER, 0, 0
    if isinstance(restriction, Block):
        return _BLOCK, 0, 0
    if isinstance(restriction, Apart):
        return _APART, 0, 0
    if isinstance(restriction, Moves):
        return _MOVES, 0, restriction.most
    if isinstance(restriction, SameSequence):
        return _SAME_SEQUENCE, 0, 0
    assert_never(restriction)


class RestrictionTable(Arrays):
    def __init__(self, size: int, restrictions: Sequence[Restriction]) -> None:
        super().__init__()
        listed: list[int] = []
        codes = [_code(restriction, listed) for restriction in restrictions]
        self.listed = ints(self.kept("i", listed))
        self.size, self.count = size, len(restrictions)
        self.kind = ints(self.kept("i", [code[0] for code in codes]))
        self.low = ints(self.kept("i", [code[1] for code in codes]))
        self.high = ints(self.kept("i", [code[2] for code in codes]))
        self.start = ints(
            self.kept("i", accumulate([len(restriction.products) for restriction in restrictions], initial=0))
        )
        self.product = ints(
            self.kept("i", [product for restriction in restrictions for product in restriction.products])
        )
        self.scratch = ints(self.filled("i", 2 * size + 1))
        self.work = self.start[self.count]

    def breach(self, place: cython.p_int) -> cython.longlong:
        """Returns the total violation of the restrictions, roughly in places, or 0 if the order obeys them all.

        `place[p]` is the place of product p in the order to be measured.
        """
        breach: cython.longlong = 0
        marks = self.scratch + self.size
        for number in range(self.count):
            products, count = self.product + self.start[number], self.start[number + 1] - self.start[number]
            if self.kind[number] == _POSITION:
                for index in range(count):
                    breach += max(
                        0, self.low[number] - place[products[index]], place[products[index]] - self.high[number]
                    )
            elif self.kind[number] == _ORDER:
                for index in range(1, count):
                    breach += max(0, place[products[index - 1]] - place[products[index]])
            elif self.kind[number] == _BLOCK:
                leftmost, rightmost = self.size, 0
                for index in range(count):
                    leftmost, rightmost = min(leftmost, place[products[index]]), max(rightmost, place[products[index]])
                breach += rightmost - leftmost + 1 - count
            elif self.kind[number] == _APART:
                for index in range(count):
                    marks[place[products[index]]] = 1
                for index in range(count):
                    breach += marks[place[products[index]] + 1]
                for index in range(count):
                    marks[place[products[index]]] = 0
            elif self.kind[number] == _MOVES:
                breach += max(0, self.lifts(place, products) - self.high[number])
            elif self.kind[number] == _SAME_SEQUENCE:
                as_listed: cython.int = 0
                for index in range(0, count, 2):
                    as_listed += place[products[index]] < place[products[index + 1]]
                breach += min(as_listed, count // 2 - as_listed)
            elif self.kind[number] == _PLACES:
                for index in range(count):
                    breach += self.distance(place[products[index]], self.low[number], self.high[number])
            elif self.kind[number] == _CHANGES:
                changes: cython.int = 0
                for index in range(count):
                    changes += place[products[index]] != index
                breach += max(0, changes - self.high[number])
        return breach

    def distance(self, place: cython.int, low: cython.int, high: cython.int) -> cython.int:
        """Returns the distance from `place` to the nearest of the sorted places `listed[low]` to `listed[high]`."""
        while high - low > 1:
            middle = (low + high) // 2
            if self.listed[middle] < place:
                low = middle
            else:
                high = middle
        return min(abs(self.listed[low] - place), abs(self.listed[high] - place))

    def lifts(self, place: cython.p_int, current: cython.p_int) -> cython.int:
        """Returns the fewest products that must be taken out and reinserted to turn the order `current` into a new one.

        `place[p]` is the place of product p in the new order. The products that stay form a longest increasing
        subsequence, found by patience sorting. That takes about linear time if most products keep their order.
        """
        tails = self.scratch
        length: cython.int = 0
        for index in range(self.size):
            here = place[current[index]]
            low: cython.int = 0 if length and here < tails[length - 1] else length
            high: cython.int = length
            while low < high:
                middle = (low + high) // 2
                if tails[middle] < here:
                    low = middle + 1
                else:
                    high = middle
            tails[low], length = here, max(length, low + 1)
        return self.size - length
