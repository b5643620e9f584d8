"""Searches for a good order of the products when only a limited number of them may be moved from today's order.

The search tracks which products are *lifted*: taken out of today's order and reinserted anywhere. The others keep their
relative order, so the cap on moves holds by construction. Each round puts a few lifted products back *home*, between
their old neighbours that were not lifted. It then spends the freed moves on the products whose move lowers the loss
most.
"""

from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, ints
from cython.cimports.shelflist.solver.kernels.prices import PricedShelf

from shelflist.model.fixture import longest_rise
from shelflist.model.reduced import places_in
from shelflist.model.restrictions import Moves

_LAST_MOVES = cython.declare(cython.int, 4)
"""Once the cap on moves allows only this many more, the search compares a whole pass of products before each move.

With more moves left, it makes a good enough move as soon as it finds one.
"""


@cython.final
@cython.cclass
class LiftingSearch(PricedShelf):
    most: cython.int
    current: cython.p_int
    current_place: cython.p_int
    lifted: cython.p_int
    accepted_lifted: cython.p_int
    lifts: cython.int
    home_first: cython.int
    home_last: cython.int
    gained: cython.bint
    calm: cython.int
    next_product: cython.int
    sampled: cython.int
    candidate: cython.int
    candidate_gain: cython.longlong
    good_gain: cython.longlong

    def __init__(self, entries: Entries, cap: Moves, seed: int) -> None:
        """`cap` must be the tightest of the problem's limits on moved products, since the search ignores the others."""
        super().__init__(
            entries,
            [restriction for restriction in entries.reduced.restrictions if not isinstance(restriction, Moves)],
            seed,
        )
        self.most, self.current = cap.most, ints(self.kept("i", cap.products))
        self.current_place = ints(self.kept("i", places_in(cap.products)))
        self.lifted, self.accepted_lifted = ints(self.filled("i", self.size)), ints(self.filled("i", self.size))

    def start_from(self, order: Sequence[int]) -> None:
        super().start_from(order)
        staying = set(longest_rise([self.current_place[product] for product in order]))
        for product in range(self.size):
            self.lifted[product] = self.current_place[product] not in staying
        self.lifts, self.next_product, self.good_gain = self.size - len(staying), 0, INFINITE
        self.begin_sweep(1)

    def iterate(self, work: cython.longlong, tolerance: cython.double) -> None:
        """Runs iterated local search for roughly `work` nanoseconds.

        It descends to a local optimum, perturbs it, and descends again. It goes back to the previous local optimum if
        new loss > max(previous loss, best loss so far + `tolerance`).
        """
        with cython.nogil:
            self.work = 0
            while self.work < work:
                product = self.next_product
                self.next_product = (product + 1) % self.size
                self.work += 5
                self.calm += 1
                if self.lifted[product]:
                    self.move_to_best(product)
                elif self.lifts < self.most and not self.random(self.sampled):
                    self.consider(product)
                if self.calm >= self.size:
                    self.end_sweep(tolerance)

    @cython.cfunc
    @cython.nogil
    def begin_sweep(self, sampled: cython.int) -> cython.void:
        """Starts a pass over the products, in which each unmoved product is tried with probability 1 / `sampled`.

        The random sampling keeps successive passes from all moving the same products.
        """
        self.calm, self.sampled, self.candidate, self.candidate_gain, self.gained = 0, sampled, -1, 0, False

    @cython.cfunc
    @cython.nogil
    def end_sweep(self, tolerance: cython.double) -> cython.void:
        """Ends a pass over the products: makes the best move that the pass noted, if any, and starts the next pass.

        At a local optimum, it first keeps the order or goes back to the previous optimum, as `accept_or_return` decides
        from `tolerance`, and then perturbs the result.
        """
        if self.candidate >= 0 and self.lifts < self.most:
            self.move_to_best(self.candidate)
        # With many moves to spend, a sweep for each would take too long. A gain near the last best is taken at once.
        self.good_gain = max(1, self.candidate_gain // 2) if self.candidate >= 0 else INFINITE
        if self.gained:
            self.begin_sweep(self.sampled)
        elif self.sampled > 1 and self.lifts < self.most:
            self.begin_sweep(1)
        else:
            accepted = self.accept_or_return(tolerance)
            self.lifts = 0
            for product in range(self.size):
                lifted = self.lifted[product] if accepted else self.accepted_lifted[product]
                self.lifted[product] = self.accepted_lifted[product] = lifted
                self.lifts += lifted
            self.kick()
            self.begin_sweep(1 + self.random(3))

    @cython.cfunc
    @cython.nogil
    def kick(self) -> cython.void:
        """Perturbs the order: puts a few moved products back in today's order, and may move a few others at random."""
        for _ in range(min(self.lifts, 1 + self.random(4))):
            product = self.random(self.size)
            while not self.lifted[product]:
                product = self.random(self.size)
            self.price(product)
            self.find_home(product)
            self.put(product, self.cheapest(product, max(self.first, self.home_first), min(self.last, self.home_last)))
        for _ in range(self.random(3)):  # Some moves pay only together.
            product = self.random(self.size)
            if self.lifted[product] or self.lifts < self.most:
                self.price(product)
                self.find_home(product)
                target = self.first + self.random(self.last - self.first + 1)
                if not self.random(2):
                    target = self.first if self.random(2) else self.last
                if self.fits(product, target):
                    self.put(product, target)

    @cython.cfunc
    @cython.nogil
    def consider(self, product: cython.int) -> cython.void:
        """Tries moving a product that has not been moved yet to its best place.

        The move is made now if it lowers the loss by at least `good_gain`, and the cap allows over `_LAST_MOVES` more
        moves. Otherwise the product is noted in `self.candidate`, if its move is the best allowed one of this pass so
        far.
        """
        self.price(product)
        start, target = self.place[product], self.cheapest(product, self.first, self.last)
        gain = self.loss_at[start] - self.loss_at[target]
        if gain >= self.good_gain and self.most - self.lifts > _LAST_MOVES:
            self.move_to_best(product)
        elif gain > self.candidate_gain and self.move_if_allowed(product, target):
            self.move(product, start)
            self.candidate, self.candidate_gain = product, gain

    @cython.cfunc
    @cython.nogil
    def move_to_best(self, product: cython.int) -> cython.void:
        """Moves the product to its best place. On a tie it prefers a place at which it does not count as moved."""
        before = self.loss
        self.price(product)
        self.find_home(product)
        target = self.cheapest(product, self.first, self.last)
        at_home = self.cheapest(product, max(self.first, self.home_first), min(self.last, self.home_last))
        self.put(product, at_home if self.loss_at[at_home] == self.loss_at[target] else target)
        self.gained = self.gained or self.loss < before

    @cython.cfunc
    @cython.nogil
    def cheapest(self, product: cython.int, first: cython.int, last: cython.int) -> cython.int:
        """Returns the place from `first` to `last` where the product gives the least loss. Call `price(product)` first.

        The product's present place wins a tie if it is in that range. It is also returned if the range is empty, or if
        every place in it would split a block.
        """
        target = self.place[product]
        any_found: cython.bint = first <= target <= last
        for place in range(first, last + 1):
            if (not any_found or self.loss_at[place] < self.loss_at[target]) and self.fits(product, place):
                target, any_found = place, True
        return target

    @cython.cfunc
    @cython.nogil
    def find_home(self, product: cython.int) -> cython.void:
        """Sets `home_first` and `home_last` to the range of places at which the product does not count as moved.

        At those places it stands in today's order relative to all unmoved products.
        """
        left, right, start = self.current_place[product] - 1, self.current_place[product] + 1, self.place[product]
        while left >= 0 and self.lifted[self.current[left]]:
            left -= 1
        while right < self.size and self.lifted[self.current[right]]:
            right += 1
        self.home_first = 0 if left < 0 else self.place[self.current[left]] + (self.place[self.current[left]] < start)
        self.home_last = self.size - 1
        if right < self.size:
            self.home_last = self.place[self.current[right]] - (self.place[self.current[right]] > start)

    @cython.cfunc
    @cython.nogil
    def put(self, product: cython.int, target: cython.int) -> cython.void:
        """Moves the product to place `target` if the restrictions allow, and records whether it now counts as moved.

        Call `price(product)` and `find_home(product)` first.
        """
        if self.move_if_allowed(product, target):
            away: cython.int = not self.home_first <= target <= self.home_last
            self.lifts += away - self.lifted[product]
            self.lifted[product] = away
