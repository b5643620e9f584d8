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
        self.penalty = 1

    def start_from(self, order: Sequence[int]) -> None:
        """The order must have every product in its stretch, and the pinned ones at their places."""
        super().start_from(order)
        self.breach = self.restrictions.breach(self.place)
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
        low = self.free_before[self.stretch_first[self.order[self.free_place[a]]]]
        high = self.free_before[self.stretch_last[self.order[self.free_place[a]]] + 1]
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
        self.work += self.restrictions.work
        loss, breach = self.loss, self.restrictions.breach(self.place)
        allowance -= self.penalty * (breach - self.breach)
        worth_pricing: cython.bint = breach <= self.breach or allowance > -0.02 * self.loss
        if worth_pricing:
            for slot in range(a, a if self.has_levels else b_end):
                if (slot < a_end and kind not in (2, 3)) or (slot >= b and kind >= 2):
                    self.note_moved(self.earlier_order[self.free_place[slot]])
            for place in range(first, last + 1):
                # On a fixture, whatever slides along passes products on the other levels.
                product = self.order[place]
                if self.spot[product] != self.earlier_spot[product] if self.has_levels else self.pinned[place] != 0:
                    self.note_moved(product)
            self.choose_again()
        if worth_pricing and self.loss - loss <= allowance:
            self.keep_choices()
            self.breach = breach
            if not breach:
                self.note_best()
        else:
            self.restore_choices(loss)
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
