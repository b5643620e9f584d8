"""Finds the best order by trying every one.

The orders follow the *plain changes* of Steinhaus, Johnson and Trotter: each differs from the last by a swap of two
neighbours on one level. So only the buyers of those two products have to choose again.
"""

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
        """Takes each product's place today as `home`, if ties should go to the order that leaves most there."""
        super().__init__(entries, entries.reduced.restrictions, 0)
        self.heading, self.done = ints(self.filled("i", self.size, -1)), False
        self.home, self.homes, self.most_at_home = ints(self.kept("i", home)), len(home), 0
        self.start_from(entries.reduced.order_from(range(self.size)))

    def advance(self, work: cython.longlong) -> bool:
        """Tries further orders for this much work. Returns True once it has tried them all."""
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
        """Goes on to the next order, or returns False if there is none.

        Each product heads left or right. The highest-numbered one that faces a lower number passes it, and all with
        higher numbers turn round.
        """
        for product in range(self.size - 1, 0, -1):
            ahead = self.place[product] + self.heading[product]
            if self.level_first[product] <= ahead <= self.level_last[product] and self.order[ahead] < product:
                self.swap(min(ahead, self.place[product]))
                return True
            self.heading[product] = -self.heading[product]
        return False
