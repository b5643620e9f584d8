"""Tunes the Lagrange multipliers that make the fractional assignment of products to places consistent.

There are three kinds of inequality or equation. Every place holds one product. A product's place is the number of
products on its left. And under a cap on changes, only so many products leave today's places.

Each inequality adds a *load* to each of its variables, and a variable's step size is 1 / its total load. The *pace*, or
step size, of the inequality's multiplier is 1 / Σ (coefficient² / load), the largest that is sure to converge.
"""

import cython
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.ladders import Ladders
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, overshoot
from cython.cimports.shelflist.solver.kernels.part import Part

# The load that each kind of inequality adds to a product's variables, as a fraction of the loss at stake on it.
_FILL_LOAD = cython.declare(cython.float, 0.25)
_COUNT_LOAD = cython.declare(cython.float, 0.2)
_CAP_LOAD = cython.declare(cython.float, 0.2)
# Without this floor, the multipliers of products with little at stake would hardly move.
_LEAST_STAKE = cython.declare(cython.float, 0.5)
"""Step sizes are computed from a product's stake + `_LEAST_STAKE` × the mean stake, and likewise for a pair.

A *stake* is the loss that depends on where the product stands, or on the pair's order.
"""


@cython.final
@cython.cclass
class PlaceTerms(Part):
    ladders: Ladders
    size: cython.int
    fill_multiplier: cython.p_float
    fill_pace: cython.p_float
    count_multiplier: cython.p_float
    count_pace: cython.p_float
    settled_on_left: cython.p_float
    cap_multiplier: cython.p_float
    cap_pace: cython.float
    open_pairs: cython.int
    open_pair: cython.p_int
    filled: cython.p_float
    on_left: cython.p_float

    def __init__(self, ladders: Ladders) -> None:
        pairs, size = ladders.places.pairs, ladders.size
        super().__init__(pairs)
        self.ladders, self.size, self.work = ladders, size, 4 * size * size
        self.fill_multiplier, self.fill_pace = floats(pairs.changing("f", size)), floats(pairs.filled("f", size))
        self.count_multiplier, self.count_pace = floats(pairs.changing("f", size)), floats(pairs.filled("f", size))
        self.cap_multiplier, self.open_pair = floats(pairs.changing("f", 1)), ints(pairs.filled("i", 2 * size * size))
        self.filled, self.on_left = floats(pairs.filled("f", size)), floats(pairs.filled("f", size))
        self.settled_on_left = floats(pairs.filled("f", size))

    @cython.cfunc
    @cython.nogil
    def begin_round(self) -> cython.void:
        size, first, last, typical = self.size, self.ladders.first, self.ladders.last, self.ladders.typical_stake
        load, place_of, length = self.ladders.load, self.ladders.rung_place, self.ladders.rung_length
        # Until the last lines the paces hold their inverses. They start as if one typical product took part.
        for place in range(size):
            self.fill_pace[place] = 1 / (_FILL_LOAD * typical)
        self.cap_pace = 2 / (_CAP_LOAD * typical)
        for product in range(size):
            stake: cython.float = self.ladders.stake[product] + _LEAST_STAKE * typical
            for rung in range(self.ladders.start[product], self.ladders.start[product + 1]):
                load[rung] += (2 * _FILL_LOAD + _COUNT_LOAD * length[rung] / size) * stake
                self.fill_pace[place_of[rung]] += 1 / (_FILL_LOAD * stake)
                self.fill_pace[place_of[rung] + length[rung]] += 1 / (_FILL_LOAD * stake)
            self.count_pace[product] = (1 + last[product] - first[product]) * size / (_COUNT_LOAD * stake)
            home = product * size + self.ladders.places.home[product]
            if (
                self.ladders.places.most_changes < size
                and self.ladders.is_open[home]
                and first[product] < last[product]
            ):
                load[self.ladders.left_of[home] >> 1] += _CAP_LOAD * stake
                load[self.ladders.right_of[home] >> 1] += _CAP_LOAD * stake
                self.cap_pace += 2 / (_CAP_LOAD * stake)
        self.list_open_pairs()
        for index in range(size):
            self.fill_pace[index], self.count_pace[index] = 1 / self.fill_pace[index], 1 / self.count_pace[index]
        self.cap_pace = 1 / self.cap_pace
        self.pull()

    @cython.cfunc
    @cython.nogil
    def list_open_pairs(self) -> cython.void:
        """Lists in `open_pair`, as (a, b, literal), each pair of products whose order is not yet fixed.

        It also counts in `settled_on_left` how many products are fixed to the left of each. For each listed pair it
        increases `pairs.load` and both products' `count_pace`, which at this point are both inverses of step sizes.
        """
        size, truth, pair_load = self.size, self.pairs.truth, self.pairs.load
        self.open_pairs = 0
        for b in range(size):
            self.settled_on_left[b] = 0
            for a in range(b):
                literal = self.ladders.places.before[a * size + b]
                if truth[literal]:
                    self.settled_on_left[b if truth[literal] > 0 else a] += 1
                    continue
                pair = self.open_pair + 3 * self.open_pairs
                pair[0], pair[1], pair[2] = a, b, literal
                self.open_pairs += 1
                load = _COUNT_LOAD * (self.pairs.stake[literal >> 1] + _LEAST_STAKE * self.ladders.typical_stake / size)
                pair_load[literal >> 1] += 2 * load
                self.count_pace[a] += 1 / load
                self.count_pace[b] += 1 / load

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        size, ahead, filled, on_left = self.size, self.ladders.ahead, self.filled, self.on_left
        place_of, length = self.ladders.rung_place, self.ladders.rung_length
        for index in range(size):
            filled[index], on_left[index] = 0, self.settled_on_left[index]
        for index in range(self.open_pairs):
            pair = self.open_pair + 3 * index
            on_left[pair[1]] += self.pairs.ahead[pair[2]]
            on_left[pair[0]] += self.pairs.ahead[pair[2] ^ 1]
        changes: cython.float = 0
        for product in range(size):
            mean_place: cython.float = self.ladders.last[product]
            filled[self.ladders.last[product]] += 1
            for rung in range(self.ladders.start[product], self.ladders.start[product + 1]):
                filled[place_of[rung]] += ahead[2 * rung]
                filled[place_of[rung] + length[rung]] -= ahead[2 * rung]
                mean_place -= length[rung] * ahead[2 * rung]
            old, shortfall = self.count_multiplier[product], mean_place - on_left[product]
            self.count_multiplier[product] = overshoot(old, old + self.count_pace[product] * shortfall)
            home = product * size + self.ladders.places.home[product]
            changes += ahead[self.ladders.left_of[home]] + ahead[self.ladders.right_of[home]]
        for place in range(size):
            old = self.fill_multiplier[place]
            self.fill_multiplier[place] = overshoot(old, old + self.fill_pace[place] * (filled[place] - 1))
        old, excess = self.cap_multiplier[0], changes - self.ladders.places.most_changes
        self.cap_multiplier[0] = overshoot(old, max(0, old + self.cap_pace * excess))
        self.pull()

    @cython.cfunc
    @cython.nogil
    def pull(self) -> cython.void:
        """Adds this object's multipliers to the `pull` (negative gradient) of the place and pair variables."""
        pull, pair_pull, fills, counts = self.ladders.pull, self.pairs.pull, self.fill_multiplier, self.count_multiplier
        place_of, length = self.ladders.rung_place, self.ladders.rung_length
        for product in range(self.size):
            for rung in range(self.ladders.start[product], self.ladders.start[product + 1]):
                pull[2 * rung] += fills[place_of[rung] + length[rung]] - fills[place_of[rung]]
                pull[2 * rung] += length[rung] * counts[product]
            home = product * self.size + self.ladders.places.home[product]
            pull[self.ladders.left_of[home]] -= self.cap_multiplier[0]
            pull[self.ladders.right_of[home]] -= self.cap_multiplier[0]
        for index in range(self.open_pairs):
            pair = self.open_pair + 3 * index
            pair_pull[pair[2]] += counts[pair[1]] - counts[pair[0]]

    @cython.cfunc
    @cython.nogil
    def end_round(self, bound: ExactBound) -> cython.void:
        for index in range(self.size):
            bound.add_filled_place(index, self.fill_multiplier[index])
            bound.add_count_on_left(index, self.count_multiplier[index])
        bound.add_cap(self.cap_multiplier[0])
