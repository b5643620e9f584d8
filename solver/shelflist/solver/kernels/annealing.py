"""Searches for a good order by simulated annealing, where restrictions hem the products in.

Pinned products keep their places, and the other places are numbered as *slots*. A move shifts, swaps or reverses runs
of the products in those slots: one product, or a whole block. Breaking a restriction costs a penalty for each place
that it is off by. The penalty grows while the order breaks a restriction and shrinks while it obeys, so the search can
cross between obeying orders that no single move joins. Only an obeying order can become the best.
"""

from collections.abc import Sequence

import cython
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
        """Goes on from the order, which may break restrictions.

        The pinned products must be at their places, and every product in its stretch: the level or bay that it cannot
        leave.
        """
        super().start_from(order)
        self.breach = self.restrictions.breach(self.place)
        if not self.breach:
            self.note_best()

    def anneal(self, work: cython.longlong, hottest: cython.double, coldest: cython.double) -> None:
        """Tries moves for this much work, while the temperature falls evenly from `hottest` to `coldest`."""
        with cython.nogil:
            self.work = 0
            while self.work < work and self.free_count > 1:
                temperature = hottest + (coldest - hottest) * self.work / work
                self.try_move(self.draw_allowance(temperature))
                self.penalty = min(1e30, max(temperature, self.penalty * (1.0005 if self.breach else 0.9995)))

    @cython.cfunc
    @cython.nogil
    def try_move(self, allowance: cython.double) -> cython.void:
        """Makes a random move, and takes it back if loss and penalty together rise by more than `allowance`."""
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
        if kind < 2:  # The first run, from a up to a_end, goes behind the second, from b up to b_end.
            self.lay(self.lay(a, a_end, b_end, 1), a, a_end, self.direction())
        elif kind < 4:  # The second goes before the first.
            self.lay(self.lay(a, b, b_end, self.direction()), a, b, 1)
        elif kind < 6:  # They change places.
            self.lay(self.lay(self.lay(a, b, b_end, self.direction()), a_end, b, 1), a, a_end, self.direction())
        else:  # Both runs, and all between them, turn round.
            self.lay(a, a, b_end, -1)
            a_end = b

        self.locate(first, last)
        self.work += self.restrictions.work
        loss, breach = self.loss, self.restrictions.breach(self.place)
        allowance -= self.penalty * (breach - self.breach)
        worth_pricing: cython.bint = breach <= self.breach or allowance > -0.02 * self.loss
        if worth_pricing:
            if not self.has_levels:
                for slot in range(a, b_end):
                    if (slot < a_end and kind not in (2, 3)) or (slot >= b and kind >= 2):
                        self.note_moved(self.earlier_order[self.free_place[slot]])
            for place in range(first, last + 1):
                product = self.order[place]
                if self.has_levels:  # Whatever slides along passes products on the other levels.
                    if self.spot[product] != self.earlier_spot[product]:
                        self.note_moved(product)
                elif self.pinned[place]:  # Others may have slid past a pinned product.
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
        """Draws the way round in which a run is put down: 1 keeps its order, and -1 reverses it."""
        return 1 if self.random(3) else -1

    @cython.cfunc
    @cython.nogil
    def block_at(self, slot: cython.int) -> cython.int:
        return self.block_of[self.order[self.free_place[slot]]]

    @cython.cfunc
    @cython.nogil
    def run_end(self, slot: cython.int, direction: cython.int) -> cython.int:
        """Returns the last slot, going one way, of the run of one block's members that includes `slot`."""
        while 0 <= slot + direction < self.free_count and self.block_at(slot + direction) == self.block_at(slot) >= 0:
            slot += direction
        return slot

    @cython.cfunc
    @cython.nogil
    def lay(self, slot: cython.int, start: cython.int, end: cython.int, direction: cython.int) -> cython.int:
        """Copies the products that stood in the slots from `start` up to `end` into the slots from `slot` on.

        A negative direction reverses them. Returns the slot after the last one filled.
        """
        for step in range(end - start):
            taken = start + step if direction > 0 else end - 1 - step
            self.order[self.free_place[slot + step]] = self.earlier_order[self.free_place[taken]]
        return slot + end - start
