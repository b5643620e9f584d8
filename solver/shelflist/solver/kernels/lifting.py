"""Searches for a good order under a cap on moves, by taking out and putting back one product at a time.

The search knows which products are *lifted*. The others keep today's order, so the cap holds by construction, and a
lifted product may go anywhere. A round puts a few lifted products back *home*, between the neighbours that stayed, and
spends the moves that this frees on the products that gain most.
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
"""When only this many moves are left under the cap, each is chosen by a whole sweep over the products."""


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
        """Takes as `cap` the tightest of the problem's caps on moves, which implies the others."""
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
        """Descends to a local optimum, shakes it, and descends again, for this much work.

        A new local optimum is given up for the previous one if it is worse, and loses over `tolerance` more than the
        best.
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
        """Starts a pass over the products, which considers lifting one in `sampled` of those not yet lifted.

        Drawing them at random keeps the rounds from all choosing the same products.
        """
        self.calm, self.sampled, self.candidate, self.candidate_gain, self.gained = 0, sampled, -1, 0, False

    @cython.cfunc
    @cython.nogil
    def end_sweep(self, tolerance: cython.double) -> cython.void:
        """Lifts the product that the pass found best. At a local optimum, accepts or drops the order and shakes it."""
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
        """Puts a few lifted products back in today's order, and may move a few products at random."""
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
        """Lifts the product at once if it gains much, or else notes it if it gains the most in this pass so far."""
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
        """Moves the product to its best place. On a tie it prefers a place that uses up no move of the cap."""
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
        """Returns the cheapest place from `first` to `last` for the product that was priced last.

        Its own place wins a tie if it is in that range, and is also returned if no place in the range fits.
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
        """Sets `home_first` and `home_last` to the range of places at which the product counts as not lifted."""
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
        """Moves the product to `target` if allowed, and notes if it is lifted. `price` and `find_home` come first."""
        if self.move_if_allowed(product, target):
            away: cython.int = not self.home_first <= target <= self.home_last
            self.lifts += away - self.lifted[product]
            self.lifted[product] = away
