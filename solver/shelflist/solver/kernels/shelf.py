"""An order under search, with every group's choice on it. The base of both local searches.

An *entry* is one candidate of one group. `cost[entry]` is the group's loss when it takes that candidate.
"""

from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, chars, ints, longs

from shelflist.model.reduced import Reduced


class Shelf:
    def __init__(self, reduced: Reduced, shift: int, seed: int) -> None:
        groups, profits = reduced.groups, reduced.profits
        self.arrays: list[Any] = []
        self.size, self.groups, self.first_cycle = reduced.size, len(groups), len(reduced.first_of)
        members = [product for group in groups for product in group.products]
        costs = [w * (profits[products[0]] - profits[p]) >> shift for _, products, w, *_ in groups for p in products]
        self.member, self.cost = ints(self.kept("i", members)), longs(self.kept("q", costs))
        self.group_start = ints(self.kept("i", accumulate([len(group.products) for group in groups], initial=0)))
        self.group_of = ints(self.kept("i", [number for number, group in enumerate(groups) for _ in group.products]))
        self.from_left = chars(self.kept("b", [group.from_left for group in groups]))

        entries_of: list[list[int]] = [[] for _ in profits]
        for entry, product in enumerate(members):
            entries_of[product].append(entry)
        self.product_start = ints(self.kept("i", accumulate(map(len, entries_of), initial=0)))
        self.product_entry = ints(self.kept("i", [entry for entries in entries_of for entry in entries]))

        rows = [mask.to_bytes(len(c.beaten) // 8 + 1, "little") for c in reduced.cycles for mask in c.beaten]
        self.beats_bits = chars(self.kept("b", b"".join(rows)))
        self.beats_start = longs(self.kept("q", accumulate(map(len, rows), initial=0)))

        self.order, self.place = ints(self.kept("i", range(self.size))), ints(self.kept("i", range(self.size)))
        self.best_order, self.walk = ints(self.kept("i", range(self.size))), ints(self.kept("i", range(self.size)))
        self.chosen = ints(self.kept("i", range(self.groups)))
        self.loss, self.best_loss, self.work = 0, INFINITE, 0
        self.random_state = seed % 2**64

    def start_from(self, order: Sequence[int]) -> None:
        for place, product in enumerate(order):
            self.order[place], self.place[product] = product, place
        self.choose_all()

    def best(self) -> list[int]:
        return [self.best_order[place] for place in range(self.size)]

    def kept(self, typecode: str, values: Iterable[Any]) -> Any:
        self.arrays.append(array(typecode, values))
        return self.arrays[len(self.arrays) - 1]

    def random(self, below: cython.int) -> cython.int:
        """Knuth's 64-bit linear congruential generator, of which only the high bits are used."""
        multiplier: cython.ulonglong = 6364136223846793005
        increment: cython.ulonglong = 1442695040888963407
        self.random_state = self.random_state * multiplier + increment
        return (self.random_state >> 32) * below >> 32

    def beats(self, cycle: cython.int, a: cython.int, b: cython.int) -> cython.bint:
        column = b - self.group_start[cycle]
        row = self.beats_start[a - self.group_start[self.first_cycle]]
        return self.beats_bits[row + (column >> 3)] >> (column & 7) & 1 != 0

    def line_up(self, cycle: cython.int, skipped: cython.int) -> cython.int:
        """Fills `walk` with the cycle's entries as she meets them, and returns their number."""
        count = 0
        for entry in range(self.group_start[cycle], self.group_start[cycle + 1]):
            if entry != skipped:
                slot, place = count, self.place[self.member[entry]]
                while slot and (self.place[self.member[self.walk[slot - 1]]] > place) == self.from_left[cycle]:
                    self.walk[slot] = self.walk[slot - 1]
                    slot -= 1
                self.walk[slot] = entry
                count += 1
        self.work += count * count
        return count

    def choice(self, group: cython.int, skipped: cython.int) -> cython.int:
        """The entry that the group takes, were the entry `skipped` not on the shelf."""
        if group >= self.first_cycle:
            count = self.line_up(group, skipped)
            held = self.walk[0]
            for step in range(1, count):
                if self.beats(group, self.walk[step], held):
                    held = self.walk[step]
            return held
        direction = 1 if self.from_left[group] else -1
        nearest, distance = -1, self.size
        for entry in range(self.group_start[group], self.group_start[group + 1]):
            away = self.size if entry == skipped else direction * self.place[self.member[entry]]
            nearest = entry if away < distance else nearest
            distance = min(away, distance)
        self.work += self.group_start[group + 1] - self.group_start[group]
        return nearest

    def choose_all(self) -> None:
        self.loss = 0
        for group in range(self.groups):
            self.chosen[group] = self.choice(group, -1)
            self.loss += self.cost[self.chosen[group]]

    def note_best(self) -> None:
        if self.loss < self.best_loss:
            self.best_loss = self.loss
            for place in range(self.size):
                self.best_order[place] = self.order[place]
