"""Searches for a good order by simulated annealing, with moves that exchange products and shift no others.

A move is a short chain of exchanges that leaves every product at one of its allowed places. If the chain exceeds the
cap on how many products may change place, the same move sends other products *home*, to today's places. So the allowed
places and the cap hold by construction. A move that breaks any other restriction is rejected.

Computing a move's exact loss takes microseconds, and nearly every move is bad. A table therefore holds *estimates* of
the change in loss if one product alone moved to each place. Usually the search draws moves until one has an acceptable
estimate, and computes the exact loss only for that one. One attempt in eight ignores the table, so that a wrong
estimate cannot exclude a move for good.
"""

from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import floats, ints
from cython.cimports.shelflist.solver.kernels.place_table import PlaceTable
from cython.cimports.shelflist.solver.kernels.prices import PricedShelf
from cython.cimports.shelflist.solver.kernels.restriction_table import RestrictionTable

from shelflist.model.restrictions import Changes, Places, Position, disjoint_blocks

_LARGEST_ESTIMATED = 4096
"""With more products than this, the search builds no table of estimated losses, which would exceed 64 MiB."""
_LONGEST_CHAIN = cython.declare(cython.int, 6)
_MOST_EXCHANGES = cython.declare(cython.int, 32)
_MOST_DRAWS = cython.declare(cython.int, 200)
_WORK_A_DRAW = cython.declare(cython.int, 60)


@cython.final
@cython.cclass
class SwapSearch(PricedShelf):
    table: PlaceTable
    movable: cython.p_int
    movable_count: cython.int
    changed: cython.p_int
    changed_count: cython.int
    changes: cython.int
    exchanged: cython.p_int
    exchanges: cython.int
    has_estimates: cython.bint
    estimates: cython.p_float
    estimate: cython.float
    work_until_stale: cython.longlong
    moved_since_estimates: cython.bint

    def __init__(self, entries: Entries, seed: int) -> None:
        reduced = entries.reduced
        super().__init__(entries, (), seed)
        others = [
            restriction
            for restriction in reduced.restrictions
            if not isinstance(restriction, Position | Places | Changes)
        ]
        self.table, self.restrictions = PlaceTable(reduced), RestrictionTable(self.size, others)
        movable = [product for product in range(self.size) if self.table.count[product] > 1]
        self.movable, self.movable_count = ints(self.kept("i", movable)), len(movable)
        self.changed, self.exchanged = ints(self.filled("i", self.size)), ints(self.filled("i", 2 * _MOST_EXCHANGES))
        # `price` keeps a block's members inside it, so with blocks the table would have holes.
        self.has_estimates = self.size <= _LARGEST_ESTIMATED and not disjoint_blocks(others)
        self.estimates = floats(self.filled("f", self.size * self.size if self.has_estimates else 0))

    def start_from(self, order: Sequence[int]) -> None:
        super().start_from(order)
        self.list_changed()
        self.work_until_stale, self.moved_since_estimates = 0, True

    def typical_stake(self) -> float:
        """Estimates how much the loss differs between a product's best and worst place. Returns 0 if unknown.

        The result is the mean of the k largest such differences. k is the number of movable products, but at most twice
        the cap on how many products may change place.
        """
        if not self.has_estimates or not self.movable_count:
            return 0
        self.renew_estimates()
        stakes = []
        for product in range(self.size):
            row, least = self.estimates + product * self.size, self.estimates[product * self.size + self.place[product]]
            most = least
            for index in range(self.table.start[product], self.table.start[product] + self.table.count[product]):
                least, most = min(least, row[self.table.listed[index]]), max(most, row[self.table.listed[index]])
            stakes.append(most - least)
        count = max(1, min(self.movable_count, 2 * self.table.most_changes))
        return sum(sorted(stakes, reverse=True)[:count]) / count

    def anneal(self, work: cython.longlong, hottest: cython.double, coldest: cython.double) -> None:
        """Runs simulated annealing for roughly `work` nanoseconds, cooling linearly from `hottest` to `coldest`."""
        with cython.nogil:
            self.work = 0
            while self.work < work and self.movable_count > 1:
                if self.has_estimates and self.moved_since_estimates and self.work_until_stale <= 0:
                    self.renew_estimates()
                before, temperature = self.work, hottest + (coldest - hottest) * self.work / work
                self.try_move(temperature)
                self.work_until_stale -= self.work - before

    @cython.cfunc
    @cython.nogil
    def renew_estimates(self) -> cython.void:
        """Estimates for each product and place how the loss would change if that product alone moved there.

        The estimate for a place is the mean of two changes in loss: from inserting the product just before the one now
        there, and just after it.
        """
        before = self.work
        for turn in range(self.movable_count):
            product = self.movable[turn]
            self.price(product)
            row, start, loss_at = self.estimates + product * self.size, self.place[product], self.loss_at
            for place in range(self.first, start):
                row[place] = 0.5 * (loss_at[place] + loss_at[place + 1] - 2 * loss_at[start])
            row[start] = 0
            for place in range(start + 1, self.last + 1):
                row[place] = 0.5 * (loss_at[place] + loss_at[place - 1] - 2 * loss_at[start])
        self.work_until_stale, self.moved_since_estimates = 3 * (self.work - before), False

    @cython.cfunc
    @cython.nogil
    def try_move(self, temperature: cython.double) -> cython.void:
        allowance = self.draw_allowance(temperature)
        trusts_estimate: cython.bint = self.has_estimates and self.random(8) != 0
        for _ in range(_MOST_DRAWS):
            self.work += _WORK_A_DRAW
            if self.draw_move() and (not trusts_estimate or self.estimate < allowance):
                if self.is_accepted(allowance):
                    self.list_changed()
                    self.note_best()
                    self.moved_since_estimates = True
                return
            self.take_back()

    @cython.cfunc
    @cython.nogil
    def is_accepted(self, allowance: cython.double) -> cython.bint:
        """Keeps or undoes the exchanges of products just made, and returns True if it keeps them.

        They are kept if the order obeys the restrictions and the loss has risen by at most `allowance`.
        """
        self.work += self.restrictions.work
        if self.restrictions.count and self.restrictions.breach(self.place):
            self.take_back()
            return False
        for index in range(2 * self.exchanges):
            place = self.exchanged[index]
            product = self.order[place]
            if self.spot[product] != place:
                self.spot[product] = place
                self.note_moved(product)
        loss = self.loss
        self.choose_again()
        if self.loss - loss <= allowance:
            self.keep_choices()
            return True
        self.restore_choices(loss)
        exchanges = self.exchanges
        self.take_back()
        for index in range(2 * exchanges):
            self.spot[self.order[self.exchanged[index]]] = self.exchanged[index]
        return False

    @cython.cfunc
    @cython.nogil
    def draw_move(self) -> cython.bint:
        """Makes a chain of random exchanges of products, and returns whether the chain is usable.

        It is usable if it is not empty, leaves every product at an allowed place, and obeys the cap on changed places.
        """
        self.exchanges, self.estimate = 0, 0
        if self.changed_count and self.random(2):
            hole = self.place[self.changed[self.random(self.changed_count)]]
        else:
            hole = self.place[self.movable[self.random(self.movable_count)]]
        for link in range(_LONGEST_CHAIN):
            self.exchange(hole, self.draw_place(self.order[hole], hole))
            if self.table.allows(self.order[hole], hole) and (link == _LONGEST_CHAIN - 1 or self.random(3)):
                break
        else:
            return False
        for _ in range(_LONGEST_CHAIN):
            if not self.changed_count or self.changes <= self.table.most_changes:
                break
            if not self.send_home(self.changed[self.random(self.changed_count)]):
                return False
        return self.exchanges > 0 and self.changes <= self.table.most_changes

    @cython.cfunc
    @cython.nogil
    def draw_place(self, product: cython.int, start: cython.int) -> cython.int:
        """Returns a random allowed place for the product, which now stands at `start`.

        If there is a table of estimated losses, half of the calls draw two places and return the more promising one.
        """
        places, count = self.table.listed + self.table.start[product], self.table.count[product]
        place = places[self.random(count)]
        if self.has_estimates and self.random(2):
            other, row = places[self.random(count)], self.estimates + product * self.size
            of_place = row[place] + self.rise(self.order[place], place, start)
            if place == start or row[other] + self.rise(self.order[other], other, start) < of_place:
                return other if other != start else place
        return place

    @cython.cfunc
    @cython.nogil
    def send_home(self, product: cython.int) -> cython.bint:
        """Tries to swap the product back to its place on today's shelf. The displaced product may be sent back in turn.

        Returns False if that leaves a product at a place where it is not allowed.
        """
        hole = self.place[product]
        while self.table.home[self.order[hole]] != hole:
            home = self.table.home[self.order[hole]]
            if self.exchanges == _MOST_EXCHANGES or not self.table.allows(self.order[hole], home):
                break
            self.exchange(hole, home)
            if self.table.allows(self.order[hole], hole) and self.random(2):
                break
        return self.table.allows(self.order[hole], hole)

    @cython.cfunc
    @cython.nogil
    def exchange(self, here: cython.int, there: cython.int) -> cython.void:
        if here != there:
            self.exchanged[2 * self.exchanges], self.exchanged[2 * self.exchanges + 1] = here, there
            self.exchanges += 1
            if self.has_estimates:
                self.estimate += self.rise(self.order[here], here, there) + self.rise(self.order[there], there, here)
            self.swap_places(here, there)

    @cython.cfunc
    @cython.nogil
    def take_back(self) -> cython.void:
        while self.exchanges:
            self.exchanges -= 1
            self.swap_places(self.exchanged[2 * self.exchanges], self.exchanged[2 * self.exchanges + 1])

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def swap_places(self, here: cython.int, there: cython.int) -> cython.void:
        a, b, home = self.order[here], self.order[there], self.table.home
        self.order[here], self.order[there], self.place[a], self.place[b] = b, a, there, here
        self.changes += (home[a] == here) + (home[b] == there) - (home[a] == there) - (home[b] == here)

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def rise(self, product: cython.int, start: cython.int, target: cython.int) -> cython.float:
        return self.estimates[product * self.size + target] - self.estimates[product * self.size + start]

    @cython.cfunc
    @cython.nogil
    def list_changed(self) -> cython.void:
        """Lists in `changed` the products that are not at today's places, or none if changes are not capped."""
        self.changed_count = 0
        if self.table.most_changes < self.size:
            for product in range(self.size):
                if self.place[product] != self.table.home[product]:
                    self.changed[self.changed_count] = product
                    self.changed_count += 1
        self.changes = self.changed_count
        self.work += self.size
