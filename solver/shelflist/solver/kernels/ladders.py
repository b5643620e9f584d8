"""Holds the relaxation's fractional assignment of products to places: what share of each product is at each place.

A round of steps updates only a few *open* places of each product, mainly those where it has a share and those that were
cheapest in the last exact bound. That allows far larger steps. The exact bound still considers every possible place.

A product's *ladder* is its cumulative distribution over its open places, with one variable, a *rung*, for each open
place but the last. A rung's value is the share of the product at that place or further left, so the values never fall
along a ladder. Rung r has the literals 2r and 2r + 1, like a variable of `Pairs`. Rung 0 is the constant 0, and
supplies the literals for statements that are false, or true, at all of a product's open places. Between rounds,
`reached[p * size + t]` holds the share of product p at places up to t.
"""

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.machine import chars, floats, ints, overshoot
from cython.cimports.shelflist.solver.kernels.place_domains import PlaceDomains

_LEAST_SHARE = cython.declare(cython.float, 1e-4)
_HOME_BONUS = cython.declare(cython.float, 3)
_NEW_PLACES = cython.declare(cython.int, 1)
"""How many more places each product may spread to in a round of gradient steps, besides those that it uses.

Each place is likewise opened to this many more products.
"""


class Ladders(Arrays):
    def __init__(self, places: PlaceDomains, order: list[int]) -> None:
        """Starts with every product wholly at its place in `order`, and sets the pair variables to match."""
        super().__init__()
        pairs, size = places.pairs, places.size
        self.places, self.size, self.rungs = places, size, 1
        self.reached = floats(pairs.changing("f", size * size))
        self.start, self.stake = ints(self.filled("i", size + 1)), floats(self.filled("f", size))
        self.left_of, self.right_of = ints(self.filled("i", size * size)), ints(self.filled("i", size * size))
        room = size * size + 1
        self.rung_place, self.rung_length = ints(self.filled("i", room)), ints(self.filled("i", room))
        self.value, self.projected = floats(self.filled("f", room)), floats(self.filled("f", room))
        self.ahead, self.pull = floats(self.filled("f", 2 * room, 1)), floats(self.filled("f", 2 * room))
        self.load, self.ahead[0] = floats(self.filled("f", room)), 0
        self.pool_value, self.pool_load = floats(self.filled("f", size)), floats(self.filled("f", size))
        self.pool_end = ints(self.filled("i", size))
        self.price, self.is_open = floats(pairs.changing("f", size * size)), chars(self.filled("b", size * size))
        self.first, self.last = ints(self.filled("i", size)), ints(self.filled("i", size))
        self.typical_stake = 1e-3
        for place in range(size):
            product: cython.int = order[place]
            for later in range(place, size):
                self.reached[product * size + later] = 1
            for later in range(place + 1, size):
                other: cython.int = order[later]
                literal = places.before[product * size + other]
                pairs.value[literal >> 1] = 1 - (literal & 1)
                self.stake[product] += pairs.stake[literal >> 1]
                self.stake[other] += pairs.stake[literal >> 1]
                self.typical_stake += 2 * pairs.stake[literal >> 1] / size

    def open_places(self) -> None:
        """Chooses the places among which each product's fractional assignment may shift in the next round of steps.

        They are the places where the product has a share, a few that were cheap in the last bound, and `places.home`,
        which under a cap on changes is the product's place today. Places that have been excluded are never chosen.
        """
        size = self.size
        for product in range(size):
            for place in range(size):
                used: cython.bint = self.share_at(product, place) > _LEAST_SHARE or place == self.places.home[product]
                self.is_open[product * size + place] = used and self.places.possible[product * size + place]
        for index in range(size):
            for _ in range(_NEW_PLACES):
                self.open_cheapest(index * size, 1)
        for index in range(size):
            for _ in range(_NEW_PLACES):
                self.open_cheapest(index, size)
        for product in range(size):
            self.first[product] = size
            for place in range(size):
                if self.is_open[product * size + place]:
                    self.first[product], self.last[product] = min(self.first[product], place), place

    def open_cheapest(self, first_cell: cython.int, stride: cython.int) -> None:
        """Lets the next round use one more (product, place) cell: sets `is_open` for the unopened one of least `price`.

        It scans `self.size` cells from `first_cell`, and skips excluded ones. A `stride` of 1 covers one product's
        places, and a `stride` of `self.size` covers one place's products.
        """
        cheapest: cython.int = -1
        least: cython.float = 1e38
        for index in range(self.size):
            cell = first_cell + index * stride
            if self.places.possible[cell] and not self.is_open[cell] and self.price[cell] < least:
                cheapest, least = cell, self.price[cell]
        if cheapest >= 0:
            self.is_open[cheapest] = 1

    def begin_round(self) -> None:
        size = self.size
        self.open_places()
        self.rungs = 1
        for product in range(size):
            self.start[product], up_to_here = self.rungs, 0
            for place in range(size):
                cell = product * size + place
                self.left_of[cell] = up_to_here
                if place == self.last[product]:
                    up_to_here = 1
                elif self.is_open[cell]:
                    up_to_here, self.rung_place[self.rungs], self.rung_length[self.rungs] = 2 * self.rungs, place, 0
                    self.value[self.rungs] = self.projected[self.rungs] = self.reached[cell]
                    self.rungs += 1
                self.rung_length[up_to_here >> 1] += up_to_here > 1
                self.right_of[cell] = up_to_here ^ 1
        self.start[size] = self.rungs
        for rung in range(self.rungs):
            self.load[rung], self.pull[2 * rung], self.pull[2 * rung + 1] = 1e-6, 0, 0

    def step(self) -> None:
        for product in range(self.size):
            self.step_ladder(self.start[product], self.start[product + 1])
        for literal in range(2 * self.rungs):
            self.pull[literal] = 0

    def step_ladder(self, first: cython.int, end: cython.int) -> None:
        """Takes one gradient step on variables `first` to `end` - 1: one product's cumulative distribution over places.

        The values must not decrease from left to right, so adjacent values that would are replaced by their mean,
        weighted by `load`. This is isotonic regression by pooling adjacent violators.
        """
        pools: cython.int = 0
        for rung in range(first, end):
            load = self.load[rung]
            value = self.value[rung] + (self.pull[2 * rung] - self.pull[2 * rung + 1]) / load
            while pools and self.pool_value[pools - 1] >= value:
                pools -= 1
                value = (value * load + self.pool_value[pools] * self.pool_load[pools]) / (load + self.pool_load[pools])
                load += self.pool_load[pools]
            self.pool_value[pools], self.pool_load[pools], self.pool_end[pools] = value, load, rung + 1
            pools += 1
        for pool in range(pools):
            new: cython.float = min(1, max(0, self.pool_value[pool]))
            for rung in range(first, self.pool_end[pool]):
                old = self.value[rung]
                self.value[rung], self.projected[rung] = overshoot(old, new), new
                self.ahead[2 * rung], self.ahead[2 * rung + 1] = 2 * new - old, 1 - (2 * new - old)
            first = self.pool_end[pool]

    def end_round(self, prices: cython.p_const_longlong) -> None:
        for cell in range(self.size * self.size):
            self.price[cell] = prices[cell]
            up_to_here = self.right_of[cell] ^ 1
            self.reached[cell] = self.projected[up_to_here >> 1] if up_to_here > 1 else up_to_here

    def contested_literal(self) -> int | None:
        """Returns a literal about a product's place to branch on, or None if it finds no product split between places.

        It favours a product for which much loss depends on its undecided order relative to others, and returns the
        likelier of a literal and its negation. Under a cap on changes it prefers "the product stays at today's place":
        one branch then fixes the product's place, and the other uses up one of the allowed changes.
        """
        found: cython.int = -1
        highest: cython.float = 0
        for product in range(self.size):
            tension, home = self.tension(product), self.places.home[product]
            share = self.share_at(product, home)
            if self.places.most_changes < self.size and self.is_undecided(product, share):
                score: cython.float = _HOME_BONUS * tension * share * (1 - share)
                if score > highest and self.places.possible[product * self.size + home]:
                    at_home = self.places.at(product, home)
                    highest, found = score, at_home ^ 1 if share < 0.5 else at_home
            place = self.dividing_place(product)
            share = self.reached[product * self.size + place]
            if self.is_undecided(product, share) and tension * share * (1 - share) > highest:
                on_left = self.places.left_of(product, place + 1)
                highest, found = tension * share * (1 - share), on_left ^ 1 if share < 0.5 else on_left
        return None if found < 0 else found

    def is_undecided(self, product: cython.int, share: cython.float) -> cython.bint:
        return self.places.first[product] < self.places.last[product] and 0.01 < share < 0.99

    def tension(self, product: cython.int) -> cython.float:
        """Returns a score for how much loss depends on the product's undecided order relative to the other products.

        Each undecided pair adds v·(1 − v) times the loss that depends on it, where v is the pair's fractional value.
        """
        tension: cython.float = 0
        for other in range(self.size):
            literal = self.places.before[product * self.size + other]
            if other != product and not self.places.pairs.truth[literal]:
                value: cython.float = min(1, max(0, self.places.pairs.value[literal >> 1]))
                tension += value * (1 - value) * self.places.pairs.stake[literal >> 1]
        return tension

    def dividing_place(self, product: cython.int) -> cython.int:
        """Returns a place t such that about half of the product is fractionally assigned to the places up to t."""
        reached, first, last = self.reached + product * self.size, self.places.first[product], self.places.last[product]
        spread: cython.float = 1e-9
        for place in range(first, last):
            spread += reached[place] * (1 - reached[place])
        passed: cython.float = 0
        highest: cython.float = 0
        found = first
        for place in range(first, last):
            passed += reached[place] * (1 - reached[place])
            score: cython.float = reached[place] * (1 - reached[place]) * (1.5 - abs(passed / spread - 0.5))
            if score > highest:
                highest, found = score, place
        return found

    def share_at(self, product: cython.int, place: cython.int) -> cython.float:
        cell = product * self.size + place
        return self.reached[cell] - self.reached[cell - 1] if place else self.reached[cell]
