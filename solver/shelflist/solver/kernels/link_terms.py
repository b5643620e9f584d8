"""Tunes the Lagrange multipliers of the *links*: inequalities that tie the order of two products to their places.

A link says: a is left of b, or a is right of place t, or b is left of t. A link is added only once the fractional
solution violates it, and is dropped to make room when its multiplier falls to zero.
"""

import cython
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.ladders import Ladders
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, overshoot
from cython.cimports.shelflist.solver.kernels.part import Part

_PACE = cython.declare(cython.float, 0.1)
"""A multiplier's step size is this fraction of the loss that depends on the order of its two products."""
# Without this floor, the multipliers of pairs that no buyer compares would not move.
_LEAST_STAKE = cython.declare(cython.float, 0.1)
"""A pair's multipliers get step sizes in proportion to its stake + `_LEAST_STAKE` × the mean stake of all pairs.

A pair's *stake* is the loss that depends on which of its two products stands left.
"""
_LEAST_VIOLATION = cython.declare(cython.float, 0.01)
_LINKS_A_PAIR = 3


@cython.final
@cython.cclass
class LinkTerms(Part):
    """Tunes the multipliers of the *links*: "product a is left of b, or a is right of place t, or b is left of t".

    A link is stored as `a * size + b` in `pair` and t in `place`. `begin_round` unpacks it into its three literals.
    """

    ladders: Ladders
    size: cython.int
    capacity: cython.int
    count: cython.p_int
    pair: cython.p_int
    place: cython.p_int
    multiplier: cython.p_float
    literals: cython.p_int
    pace: cython.p_float
    support: cython.p_int

    def __init__(self, ladders: Ladders) -> None:
        pairs, size = ladders.places.pairs, ladders.size
        super().__init__(pairs)
        self.ladders, self.size, self.capacity = ladders, size, _LINKS_A_PAIR * size * size
        self.work = 3 * size * size
        self.count, self.multiplier = ints(pairs.changing("i", 1)), floats(pairs.changing("f", self.capacity))
        self.pair, self.place = ints(pairs.changing("i", self.capacity)), ints(pairs.changing("i", self.capacity))
        self.literals, self.pace = ints(pairs.filled("i", 3 * self.capacity)), floats(pairs.filled("f", self.capacity))
        self.support = ints(pairs.filled("i", size))

    def renew(self) -> None:
        with cython.nogil:
            kept = 0
            for link in range(self.count[0]):
                if self.multiplier[link] > 1e-3 * self.pace_of(self.pair[link]):
                    self.pair[kept], self.place[kept] = self.pair[link], self.place[link]
                    self.multiplier[kept] = self.multiplier[link]
                    kept += 1
            self.count[0] = kept
            for product in range(self.size):
                self.add_violated(product)

    @cython.cfunc
    @cython.nogil
    def pace_of(self, pair: cython.int) -> cython.float:
        stake = self.pairs.stake[self.ladders.places.before[pair] >> 1]
        return _PACE * (stake + _LEAST_STAKE * self.ladders.typical_stake / self.size)

    @cython.cfunc
    @cython.nogil
    def add_violated(self, a: cython.int) -> cython.void:
        """Adds violated inequalities "a is left of b, or a is right of place t, or b is left of t".

        It adds at most one for each other product b, picks the t with the greatest violation, and adds nothing once
        `self.capacity` is reached.
        """
        size, reached = self.size, self.ladders.reached
        places: cython.int = 0
        for place in range(size):
            self.support[places] = place
            places += self.ladders.share_at(a, place) > 1e-3
        for b in range(size):
            literal = self.ladders.places.before[a * size + b]
            if a == b or self.pairs.truth[literal] > 0 or self.count[0] == self.capacity:
                continue
            value = self.pairs.value[literal >> 1]
            most: cython.float = max(0, 1 - value if literal & 1 else value) + _LEAST_VIOLATION
            worst: cython.int = -1
            for index in range(places):
                place = self.support[index]
                implied: cython.float = reached[a * size + place] - (reached[b * size + place - 1] if place else 0)
                if implied > most:
                    most, worst = implied, place
            if worst >= 0:
                link = self.count[0]
                self.pair[link], self.place[link], self.multiplier[link] = a * size + b, worst, 0
                self.count[0] += 1

    @cython.cfunc
    @cython.nogil
    def begin_round(self) -> cython.void:
        size, load, pull = self.size, self.ladders.load, self.ladders.pull
        pair_load, pair_pull = self.pairs.load, self.pairs.pull
        for link in range(self.count[0]):
            pair, literals, multiplier = self.pair[link], self.literals + 3 * link, self.multiplier[link]
            literals[0] = self.ladders.places.before[pair]
            literals[1] = self.ladders.right_of[pair // size * size + self.place[link]]
            literals[2] = self.ladders.left_of[pair % size * size + self.place[link]]
            if self.pairs.truth[literals[0]] > 0:
                self.pace[link] = self.multiplier[link] = 0
                continue
            weight = 3 * self.pace_of(pair)
            variables: cython.int = (not self.pairs.truth[literals[0]]) + (literals[1] > 1) + (literals[2] > 1)
            self.pace[link] = weight / max(1, variables)
            pair_load[literals[0] >> 1] += weight
            pair_pull[literals[0]] += multiplier
            for side in range(1, 3):
                load[literals[side] >> 1] += weight
                pull[literals[side]] += multiplier

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        pair_ahead, pair_pull, ahead, pull = self.pairs.ahead, self.pairs.pull, self.ladders.ahead, self.ladders.pull
        zero: cython.float = 0
        for link in range(self.count[0]):
            pair, right, left = self.literals[3 * link], self.literals[3 * link + 1], self.literals[3 * link + 2]
            old = self.multiplier[link]
            new = overshoot(old, max(zero, old + self.pace[link] * (1 - pair_ahead[pair] - ahead[right] - ahead[left])))
            self.multiplier[link] = new
            pair_pull[pair] += new
            pull[right] += new
            pull[left] += new

    @cython.cfunc
    @cython.nogil
    def end_round(self, bound: ExactBound) -> cython.void:
        for link in range(self.count[0]):
            pair = self.pair[link]
            bound.add_link(pair // self.size, pair % self.size, self.place[link], self.multiplier[link])
