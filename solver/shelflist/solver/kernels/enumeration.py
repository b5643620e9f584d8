"""Every order, by plain changes (Steinhaus, Johnson and Trotter): each differs from the last by one swap on a level."""

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import ints
from cython.cimports.shelflist.solver.kernels.shelf import Shelf


@cython.final
@cython.cclass
class Enumeration(Shelf):
    heading: cython.p_int
    done: cython.bint

    def __init__(self, entries: Entries) -> None:
        super().__init__(entries, entries.reduced.restrictions, 0)
        self.heading, self.done = ints(self.filled("i", self.size, -1)), False
        self.start_from(entries.reduced.order_from(range(self.size)))

    def advance(self, work: cython.longlong) -> bool:
        """Does a slice of the work. True once all is done."""
        with cython.nogil:
            self.work = 0
            while self.work < work and not self.done:
                if self.loss < self.best_loss:
                    self.work += self.rules.work
                    if not self.rules.breach(self.place):
                        self.note_best()
                self.done = not self.change()
        return self.done

    @cython.cfunc
    @cython.nogil
    def change(self) -> cython.bint:
        """The highest product that faces a lower one passes it, and those above it turn round."""
        for product in range(self.size - 1, 0, -1):
            ahead = self.place[product] + self.heading[product]
            if self.level_first[product] <= ahead <= self.level_last[product] and self.order[ahead] < product:
                self.swap(min(ahead, self.place[product]))
                return True
            self.heading[product] = -self.heading[product]
        return False
