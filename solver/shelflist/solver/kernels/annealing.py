"""Simulated annealing under restrictions. Pinned products keep their places while the others flow around them.

A move shifts or swaps runs of the unpinned products: one product, or a whole block. Breaking a restriction costs a
penalty for each place that it is off by. The penalty grows while the order is broken and shrinks while it obeys, so the
search can cross between obeying orders that no single move joins. Only obeying orders are kept.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.math import log
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import ints, longs
from cython.cimports.shelflist.solver.kernels.shelf import Shelf


@cython.final
@cython.cclass
class RestrictedSearch(Shelf):
    free_count: cython.int
    free_place: cython.p_int
    free_before: cython.p_int
    pinned: cython.p_int
    earlier_order: cython.p_int
    earlier_spot: cython.p_longlong
    moved: cython.p_int
    moved_count: cython.int
    has_moved: cython.p_int
    touched: cython.p_int
    touched_count: cython.int
    earlier_choice: cython.p_int
    breach: cython.longlong
    penalty: cython.double

    def __init__(self, entries: Entries, seed: int) -> None:
        super().__init__(entries, entries.reduced.restrictions, seed)
        pinned = {first for first, last in zip(*entries.reduced.windows, strict=True) if first == last}
        free_places = [place for place in range(self.size) if place not in pinned]
        self.free_count, self.free_place = len(free_places), ints(self.kept("i", free_places))
        self.pinned = ints(self.kept("i", [place in pinned for place in range(self.size)]))
        self.free_before = ints(self.filled("i", self.size + 1))
        for place in range(self.size):
            self.free_before[place + 1] = self.free_before[place] + 1 - self.pinned[place]
        self.earlier_order, self.earlier_spot = ints(self.filled("i", self.size)), longs(self.filled("q", self.size))
        self.moved, self.has_moved = ints(self.filled("i", self.size)), ints(self.filled("i", self.size))
        self.touched = ints(self.filled("i", entries.groups))
        self.earlier_choice = ints(self.filled("i", entries.groups, -1))
        self.penalty = 1

    def start_from(self, order: Sequence[int]) -> None:
        """The order must have every product on its level, and the pinned ones at their places."""
        super().start_from(order)
        self.breach = self.rules.breach(self.place)
        if not self.breach:
            self.note_best()

    def anneal(self, work: cython.longlong, hottest: cython.double, coldest: cython.double) -> None:
        with cython.nogil:
            self.work = 0
            while self.work < work and self.free_count > 1:
                temperature = hottest + (coldest - hottest) * self.work / work
                self.try_move(-temperature * log((1 + self.random(1 << 30)) / 1073741824.0))
                self.penalty = min(1e30, max(temperature, self.penalty * (1.0005 if self.breach else 0.9995)))

    @cython.cfunc
    @cython.nogil
    def try_move(self, allowance: cython.double) -> cython.void:
        a = self.random(self.free_count)
        low = self.free_before[self.level_first[self.order[self.free_place[a]]]]
        high = self.free_before[self.level_last[self.order[self.free_place[a]]] + 1]
        b = low + self.random(high - low) if self.random(2) else min(high - 1, a + 1 + self.random(6))
        if self.has_levels and not self.random(4):  # As far from the other entrance: it changes sides, not rank.
            b = max(low, min(high - 1, low + high - 2 - a + self.random(3)))
        a, b = min(a, b), max(a, b)
        a_end, b_end = a + 1, b + 1
        in_one_block: cython.bint = self.block_at(a) == self.block_at(b) >= 0
        if not in_one_block and self.random(16):
            a, a_end, b, b_end = (
                self.run_end(a, -1),
                self.run_end(a, 1) + 1,
                self.run_end(b, -1),
                self.run_end(b, 1) + 1,
            )
            while a_end < b and not self.random(4):
                a_end = self.run_end(a_end, 1) + 1
        self.work += 20
        if a_end > b:
            return
        first, last = self.free_place[a], self.free_place[b_end - 1]
        for place in range(first, last + 1):
            self.earlier_order[place] = self.order[place]
            self.earlier_spot[self.order[place]] = self.spot[self.order[place]]
        kind = 4 if self.has_levels and self.random(2) else self.random(7)  # A swap best keeps the levels in step.
        if kind < 2:  # The first run goes behind the second.
            self.lay(self.lay(a, a_end, b_end, 1), a, a_end, self.direction())
        elif kind < 4:  # The second goes before the first.
            self.lay(self.lay(a, b, b_end, self.direction()), a, b, 1)
        elif kind < 6:  # They change places.
            self.lay(self.lay(self.lay(a, b, b_end, self.direction()), a_end, b, 1), a, a_end, self.direction())
        else:
            self.lay(a, a, b_end, -1)
            a_end = b

        self.locate(first, last)
        self.work += self.rules.work
        loss, breach = self.loss, self.rules.breach(self.place)
        allowance -= self.penalty * (breach - self.breach)
        self.touched_count = 0
        worth_pricing: cython.bint = breach <= self.breach or allowance > -0.02 * self.loss
        if worth_pricing:
            self.moved_count = 0
            for slot in range(a, a if self.has_levels else b_end):
                if (slot < a_end and kind not in (2, 3)) or (slot >= b and kind >= 2):
                    self.note_moved(self.earlier_order[self.free_place[slot]])
            for place in range(first, last + 1):
                # On a fixture, whatever slides along passes products on the other levels.
                product = self.order[place]
                if self.spot[product] != self.earlier_spot[product] if self.has_levels else self.pinned[place] != 0:
                    self.note_moved(product)
            self.choose_again()
        accepted: cython.bint = worth_pricing and self.loss - loss <= allowance
        for index in range(self.touched_count):
            group = self.touched[index]
            if not accepted:
                self.chosen[group] = self.earlier_choice[group]
            self.earlier_choice[group] = -1
        if accepted:
            self.breach = breach
            if not breach:
                self.note_best()
        else:
            self.loss = loss
            for place in range(first, last + 1):
                self.order[place] = self.earlier_order[place]
            self.locate(first, last)

    @cython.cfunc
    @cython.nogil
    def direction(self) -> cython.int:
        return 1 if self.random(3) else -1

    @cython.cfunc
    @cython.nogil
    def block_at(self, slot: cython.int) -> cython.int:
        return self.block_of[self.order[self.free_place[slot]]]

    @cython.cfunc
    @cython.nogil
    def run_end(self, slot: cython.int, direction: cython.int) -> cython.int:
        """The last free slot, going one way, of the run of one block's members."""
        while 0 <= slot + direction < self.free_count and self.block_at(slot + direction) == self.block_at(slot) >= 0:
            slot += direction
        return slot

    @cython.cfunc
    @cython.nogil
    def lay(self, slot: cython.int, start: cython.int, end: cython.int, direction: cython.int) -> cython.int:
        """Puts what stood in the free slots `start` to `end` down from `slot` on, and returns the next slot."""
        for step in range(end - start):
            taken = start + step if direction > 0 else end - 1 - step
            self.order[self.free_place[slot + step]] = self.earlier_order[self.free_place[taken]]
        return slot + end - start

    @cython.cfunc
    @cython.nogil
    def note_moved(self, product: cython.int) -> cython.void:
        self.moved[self.moved_count], self.has_moved[product] = product, 1
        self.moved_count += 1

    @cython.cfunc
    @cython.nogil
    def choose_again(self) -> cython.void:
        """The rest keep their order, so a first-of group whose choice stayed put need only look at what moved."""
        cost, member, first_cycle = self.entries.cost, self.entries.member, self.entries.first_cycle
        product_start, from_left = self.entries.product_start, self.entries.from_left
        for turn in range(self.moved_count):
            product = self.moved[turn]
            for index in range(product_start[product], product_start[product + 1]):
                entry = self.entries.product_entry[index]
                group = self.entries.group_of[entry]
                taken = self.chosen[group]
                untouched: cython.bint = self.earlier_choice[group] < 0
                if untouched and (group >= first_cycle or self.has_moved[member[taken]]):
                    taken = self.choice(group, -1)
                elif group < first_cycle and (self.spot[product] < self.spot[member[taken]]) == from_left[group]:
                    taken = entry
                elif untouched:
                    continue
                if untouched:
                    self.touched[self.touched_count], self.earlier_choice[group] = group, self.chosen[group]
                    self.touched_count += 1
                self.loss += cost[taken] - cost[self.chosen[group]]
                self.chosen[group] = taken
            self.work += 2 * (product_start[product + 1] - product_start[product])
        for turn in range(self.moved_count):
            self.has_moved[self.moved[turn]] = 0
