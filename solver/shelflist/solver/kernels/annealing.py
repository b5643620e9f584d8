"""Searches for a good order of the products by simulated annealing, for problems with tight restrictions.

Pinned products keep their places, and the other places are numbered as *slots*. A move shifts, swaps or reverses runs
of consecutive slots, where a run is usually one product or a whole block. An order that breaks restrictions pays a
penalty in proportion to how many places they are off by. The penalty rate grows while the order is infeasible and
shrinks while it is feasible, so the search can cross between feasible orders that no single move joins. Only a feasible
order is recorded as the best.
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
        """Restarts the search from `order`, which may break restrictions.

        However, the pinned products must be at their places, and every product must be within the level or bay that it
        cannot leave.
        """
        super().start_from(order)
        self.breach = self.restrictions.breach(self.place)
        if not self.breach:
            self.note_best()

    def anneal(self, work: cython.longlong, hottest: cython.double, coldest: cython.double) -> None:
        """Runs simulated annealing for roughly `work` nanoseconds, cooling linearly from `hottest` to `coldest`."""
        with cython.nogil:
            self.work = 0
            while self.work < work and self.free_count > 1:
                temperature = hottest + (coldest - hottest) * self.work / work
                self.try_move(self.draw_allowance(temperature))
                self.penalty = min(1e30, max(temperature, self.penalty * (1.0005 if self.breach else 0.9995)))

    @cython.cfunc
    @cython.nogil
    def try_move(self, allowance: cython.double) -> cython.void:
        """Makes a random move, and undoes it if (loss + penalty for broken restrictions) rises by over `allowance`.

        A move that raises the penalty a great deal is undone without computing its loss.
        """
        a = self.random(self.free_count)
        low = self.free_before[self.stretch_first[self.order[self.free_place[a]]]]
        high = self.free_before[self.stretch_last[self.order[self.free_place[a]]] + 1]
        b = low + self.random(high - low) if self.random(2) else min(high - 1, a + 1 + self.random(6))
        if self.has_levels and not self.random(4):  # Mirror the place: about as far from the level's other end.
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
        kind = 4 if self.has_levels and self.random(2) else self.random(7)  # A swap best keeps the levels aligned.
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
        """Returns at random 1, to keep the order of the products being moved, or -1, to reverse it."""
        return 1 if self.random(3) else -1

    @cython.cfunc
    @cython.nogil
    def block_at(self, slot: cython.int) -> cython.int:
        return self.block_of[self.order[self.free_place[slot]]]

    @cython.cfunc
    @cython.nogil
    def run_end(self, slot: cython.int, direction: cython.int) -> cython.int:
        """Returns the furthest slot in `direction` (-1 or 1) up to which the block at `slot` continues.

        Slots number the places that are not pinned. If the product at `slot` is in no block, `slot` itself is returned.
        """
        while 0 <= slot + direction < self.free_count and self.block_at(slot + direction) == self.block_at(slot) >= 0:
            slot += direction
        return slot

    @cython.cfunc
    @cython.nogil
    def lay(self, slot: cython.int, start: cython.int, end: cython.int, direction: cython.int) -> cython.int:
        """Copies the products that were in slots `start` to `end` - 1 before this move into the slots from `slot` on.

        Slots number the places that are not pinned. A negative `direction` reverses the products. Returns the slot
        after the last one filled.
        """
        for step in range(end - start):
            taken = start + step if direction > 0 else end - 1 - step
            self.order[self.free_place[slot + step]] = self.earlier_order[self.free_place[taken]]
        return slot + end - start
