"""Lays out a problem's buyers as flat tables, which the kernels read and never change.

A *group* is a set of buyers who choose alike, and its *candidates* are the products that it might take. An *entry* is
one candidate of one group. `cost[entry]` is the group's *loss* if it takes that candidate: how much less the shop earns
than from the group's most profitable candidate. Costs are shifted right by `shift` bits, to prevent overflow. A group's
entries are sorted by rising cost.

The *first-of* groups, which take the first candidate that they meet, are numbered first. The groups with a *top cycle*,
whose preferences among their candidates are cyclic, are numbered from `first_cycle` on.
"""

from array import array
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import chars, ints, longs

from shelflist.model.reduced import Reduced
from shelflist.solver.costs import cost_shift


class Arrays:
    """Makes arrays and holds on to them, so that raw pointers into them stay valid while this object lives."""

    def __init__(self) -> None:
        self.arrays: list[Any] = []

    def kept(self, typecode: str, values: Iterable[Any]) -> Any:
        numbers = array(typecode, values)
        self.arrays.append(numbers)
        return numbers

    def filled(self, typecode: str, length: cython.longlong, value: Any = 0) -> Any:
        numbers = array(typecode, [value]) * length
        self.arrays.append(numbers)
        return numbers


class Entries(Arrays):
    def __init__(self, reduced: Reduced) -> None:
        super().__init__()
        groups, profits, shift = reduced.groups, reduced.profits, cost_shift(reduced)
        self.reduced, self.shift = reduced, shift
        self.size, self.groups, self.first_cycle = reduced.size, len(groups), len(reduced.first_of)
        self.group_start = ints(self.kept("i", accumulate([len(group.products) for group in groups], initial=0)))
        self.from_left = chars(self.kept("b", [group.from_left for group in groups]))
        self.count = self.group_start[self.groups]
        self.member, self.group_of = ints(self.filled("i", self.count)), ints(self.filled("i", self.count))
        self.cost = longs(self.filled("q", self.count))
        self.product_start = ints(self.filled("i", self.size + 2))
        entry: cython.int = 0
        for number in range(self.groups):
            products, weight = groups[number].products, groups[number].weight
            for product in products:
                self.member[entry], self.group_of[entry] = product, number
                self.cost[entry] = weight * (profits[products[0]] - profits[product]) >> shift
                self.product_start[self.member[entry] + 2] += 1
                entry += 1

        # A counting sort, which leaves each product's start one slot lower than where it was counted.
        self.product_entry = ints(self.filled("i", self.count))
        for slot in range(self.size):
            self.product_start[slot + 2] += self.product_start[slot + 1]
        for entry in range(self.count):
            self.product_entry[self.product_start[self.member[entry] + 1]] = entry
            self.product_start[self.member[entry] + 1] += 1

        rows = [mask.to_bytes(len(c.beaten) // 8 + 1, "little") for c in reduced.cycles for mask in c.beaten]
        self.beats_bits = chars(self.kept("b", b"".join(rows)))
        self.beats_start = longs(self.kept("q", accumulate(map(len, rows), initial=0)))

    def beats(self, cycle: cython.int, a: cython.int, b: cython.int) -> cython.bint:
        """Says whether the group of buyers number `cycle`, whose preferences are cyclic, prefers `a` to `b`.

        `a` and `b` are indexes into `self.member`, which lists the products that each group might take.
        """
        column = b - self.group_start[cycle]
        row = self.beats_start[a - self.group_start[self.first_cycle]]
        return self.beats_bits[row + (column >> 3)] >> (column & 7) & 1 != 0

    def dearest(self, group: cython.int) -> cython.longlong:
        """Returns the greatest loss of a group of buyers: the cost of the least profitable product that it may take."""
        return self.cost[self.group_start[group + 1] - 1]
