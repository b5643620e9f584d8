"""Every order, by plain changes (Steinhaus, Johnson and Trotter): each differs from the last by one swap on a level."""

from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, ints
from cython.cimports.shelflist.solver.kernels.shelf import Shelf


@cython.final
@cython.cclass
class Enumeration(Shelf):
    heading: cython.p_int
    done: cython.bint
    home: cython.p_int
    homes: cython.int
    most_at_home: cython.int

    def __init__(self, entries: Entries, home: Sequence[int] = ()) -> None:
        """Among equally good orders it keeps one with the most products at their place in `home`, if that is given."""
        super().__init__(entries, entries.reduced.restrictions, 0)
        self.heading, self.done = ints(self.filled("i", self.size, -1)), False
        self.home, self.homes, self.most_at_home = ints(self.kept("i", home)), len(home), 0
        self.start_from(entries.reduced.order_from(range(self.size)))

    def advance(self, work: cython.longlong) -> bool:
        """Does a slice of the work. True once all is done."""
        with cython.nogil:
            self.work = 0
            while self.work < work and not self.done:
                if self.loss < self.best_loss or (self.loss == self.best_loss and self.at_home() > self.most_at_home):
                    self.work += self.restrictions.work
                    if not self.restrictions.breach(self.place):
                        self.best_loss, self.most_at_home = INFINITE, self.at_home()
                        self.note_best()
                self.done = not self.change()
        return self.done

    @cython.cfunc
    @cython.nogil
    def at_home(self) -> cython.int:
        count: cython.int = 0
        for product in range(self.homes):
            count += self.place[product] == self.home[product]
        return count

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
