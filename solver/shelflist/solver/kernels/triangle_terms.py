"""Transitivity in the relaxation: of "a before b", "b before c" and "c before a", at least one holds.

Only triangles that the fractional order violates are priced, and one whose multiplier falls to zero makes room again.
"""

import cython
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, overshoot
from cython.cimports.shelflist.solver.kernels.pairs import Pairs, Part


@cython.final
@cython.cclass
class TriangleTerms(Part):
    capacity: cython.int
    dearest: cython.longlong
    count: cython.p_int
    literals: cython.p_int
    multiplier: cython.p_float
    pace: cython.p_float
    added: cython.p_int

    def __init__(self, pairs: Pairs, total_cost: int) -> None:
        super().__init__(pairs)
        self.capacity = 2 * pairs.count if pairs.complete else 0
        self.dearest = 4 * total_cost // max(1, self.capacity)
        self.work = self.capacity
        self.count = ints(pairs.kept("i", [0], True))
        self.literals = ints(pairs.kept("i", [0] * 3 * self.capacity, True))
        self.multiplier = floats(pairs.kept("f", [0] * self.capacity, True))
        self.pace = floats(pairs.kept("f", [0] * self.capacity, True))
        self.added = ints(pairs.kept("i", [0] * pairs.count))

    def renew(self) -> None:
        if self.capacity:
            with cython.nogil:
                self.drop_idle()
                self.add_violated()

    @cython.cfunc
    @cython.nogil
    def drop_idle(self) -> cython.void:
        kept = 0
        for triangle in range(self.count[0]):
            if self.multiplier[triangle] > 1e-3 * self.pace[triangle]:
                self.multiplier[kept], self.pace[kept] = self.multiplier[triangle], self.pace[triangle]
                for corner in range(3):
                    self.literals[3 * kept + corner] = self.literals[3 * triangle + corner]
                kept += 1
            else:
                for corner in range(3):
                    variable = self.literals[3 * triangle + corner] >> 1
                    self.pairs.load[variable] = max(1e-6, self.pairs.load[variable] - 3 * self.pace[triangle])
        self.count[0] = kept

    @cython.cfunc
    @cython.nogil
    def add_violated(self) -> cython.void:
        """For each literal, the triangle through it that is violated most; a variable joins at most two a round."""
        size, literal_of, ahead = self.pairs.size, self.pairs.literal_of, self.pairs.ahead
        for variable in range(self.pairs.count):
            self.added[variable] = 0
        for literal in range(2 * self.pairs.count):
            if ahead[literal] > 0.33 or self.pairs.truth[literal] or self.added[literal >> 1] > 1:
                continue
            a, b = self.pairs.end[literal], self.pairs.end[literal ^ 1]
            least: cython.float = 0.95 - ahead[literal]
            second = third = -1
            for c in range(size):
                onward, back = literal_of[b * size + c], literal_of[a * size + c] ^ 1
                if ahead[onward] + ahead[back] >= least or c in (a, b):
                    continue
                if self.added[onward >> 1] < 2 and self.added[back >> 1] < 2:
                    least, second, third = ahead[onward] + ahead[back], onward, back
            if second >= 0 and self.count[0] < self.capacity:
                self.add(literal, second, third)

    @cython.cfunc
    @cython.nogil
    def add(self, first: cython.int, second: cython.int, third: cython.int) -> cython.void:
        triangle, load = self.count[0], self.pairs.load
        self.literals[3 * triangle], self.literals[3 * triangle + 1], self.literals[3 * triangle + 2] = (
            first,
            second,
            third,
        )
        self.multiplier[triangle] = 0
        self.pace[triangle] = 0.03 * self.dearest + 1e-3
        for corner in range(3):
            load[self.literals[3 * triangle + corner] >> 1] += 3 * self.pace[triangle]
            self.added[self.literals[3 * triangle + corner] >> 1] += 1
        self.count[0] += 1

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        ahead, pull = self.pairs.ahead, self.pairs.pull
        zero: cython.float = 0
        for triangle in range(self.count[0]):
            a, b, c = self.literals[3 * triangle], self.literals[3 * triangle + 1], self.literals[3 * triangle + 2]
            old = self.multiplier[triangle]
            new = overshoot(old, max(zero, old + self.pace[triangle] * (1 - ahead[a] - ahead[b] - ahead[c])))
            self.multiplier[triangle] = new
            pull[a] += new
            pull[b] += new
            pull[c] += new

    @cython.cfunc
    @cython.nogil
    def prove(self) -> cython.longlong:
        total: cython.longlong = 0
        exact_pull = self.pairs.exact_pull
        for triangle in range(self.count[0]):
            multiplier = self.pairs.exact(self.multiplier[triangle], 4 * self.dearest)
            for corner in range(3):
                exact_pull[self.literals[3 * triangle + corner]] += multiplier
            total += multiplier
        return total
