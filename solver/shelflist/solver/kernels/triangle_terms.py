"""Tunes the Lagrange multipliers of the *triangle* inequalities: a is before b, or b before c, or c before a.

Triangles make the relaxation's fractional order of the products transitive. A triangle is added only once it is
violated, and is dropped to make room when its multiplier falls to zero.
"""

import cython
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, overshoot
from cython.cimports.shelflist.solver.kernels.pairs import Pairs
from cython.cimports.shelflist.solver.kernels.part import Part

LARGEST_SCOPE = 1 << 12
"""The most products among which violated triangle inequalities can be sought: an index must fit in `_NAME_BITS`."""
_PACE = cython.declare(cython.float, 0.1)
"""Scales the step size of the multiplier of "a is before b, or b before c, or c before a".

The step size is about `_PACE` × the least, over the three pairs, of the loss that depends on the pair's order.
"""
_ONE = cython.declare(cython.int, 1 << 20)
"""The fixed-point form of 1. The search for violated inequalities uses integers so that compilers vectorise it."""
_NEVER = cython.declare(cython.int, 1 << 24)
"""Stands in for infinity as the fixed-point value of "a is left of b", so that `min` skips that pair."""
_NAME_BITS = cython.declare(cython.int, (1 << 12) - 1)
"""The low bits of a fixed-point sum, which hold a product's index, so that `min` also finds which product gave it."""


@cython.final
@cython.cclass
class TriangleTerms(Part):
    capacity: cython.int
    typical_stake: cython.float
    rounds: cython.int
    count: cython.p_int
    literals: cython.p_int
    multiplier: cython.p_float
    pace: cython.p_float
    added: cython.p_int
    before: cython.p_int
    after: cython.p_int

    def __init__(self, pairs: Pairs) -> None:
        super().__init__(pairs)
        self.capacity = 2 * (pairs.count - pairs.scope_first_pair[0]) if pairs.complete else 0
        self.work, self.rounds = self.capacity, 0
        self.count, self.literals = ints(pairs.changing("i", 1)), ints(pairs.changing("i", 3 * self.capacity))
        self.multiplier = floats(pairs.changing("f", self.capacity))
        self.pace = floats(pairs.changing("f", self.capacity))
        self.added = ints(pairs.filled("i", pairs.count if self.capacity else 0))
        largest = max([pairs.scope_size[scope] for scope in range(pairs.scopes)]) if self.capacity else 0
        self.before, self.after = ints(pairs.filled("i", largest**2)), ints(pairs.filled("i", largest**2))
        stakes = sorted([pairs.stake[v] for v in range(pairs.count if self.capacity else 0) if pairs.stake[v]])
        self.typical_stake = stakes[len(stakes) // 2] if stakes else 1

    def renew(self) -> None:
        if self.capacity:
            with cython.nogil:
                self.drop_idle()
                for variable in range(self.pairs.count):
                    self.added[variable] = 0
                for scope in range(self.pairs.scopes):
                    self.add_violated(scope)
                self.rounds += 1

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
        self.count[0] = kept

    @cython.cfunc
    @cython.nogil
    def add_violated(self, scope: cython.int) -> cython.void:
        """Adds violated inequalities "a is before b, or b before c, or c before a": the worst for each pair a, b.

        The products come from set number `scope` of `pairs.scopes_of`. It puts no pair into more than two new
        inequalities, and stops adding at `self.capacity`.
        """
        size, before, after = self.pairs.scope_size[scope], self.before, self.after
        for a in range(size):
            before[a * size + a] = after[a * size + a] = _NEVER
            for b in range(a):
                value: cython.float = min(1, max(0, self.pairs.ahead[self.pairs.within(scope, a, b)]))
                whole = cython.cast(cython.int, value * _ONE) & ~_NAME_BITS
                before[a * size + b] = after[b * size + a] = whole
                before[b * size + a] = after[a * size + b] = _ONE - whole
        for turn in range(size):
            a = (turn + 37 * (self.rounds & 1023)) % size  # Vary the start, in case the table fills up early.
            for b in range(size):
                if before[a * size + b] > _ONE // 3 or self.count[0] == self.capacity:
                    continue
                onward, back = before + b * size, after + a * size
                # The salt breaks ties in another way for each pair and each round.
                salt: cython.int = 331 * a + 173 * b + 97 * (self.rounds & 1023) & _NAME_BITS
                least = _NEVER
                for c in range(size):
                    least = min(least, onward[c] + back[c] + (c ^ salt))
                if before[a * size + b] + least < 0.95 * _ONE:
                    self.add(scope, a, b, least & _NAME_BITS ^ salt)

    @cython.cfunc
    @cython.nogil
    def add(self, scope: cython.int, a: cython.int, b: cython.int, c: cython.int) -> cython.void:
        triangle, size = self.count[0], self.pairs.scope_size[scope]
        literals = self.literals + 3 * triangle
        least: cython.float = 1e38
        total: cython.float = 0
        for corner in range(3):
            literals[corner] = self.pairs.within(scope, a, b)
            least = min(least, self.pairs.stake[literals[corner] >> 1])
            total += self.pairs.stake[literals[corner] >> 1]
            self.added[literals[corner] >> 1] += 1
            if self.added[literals[corner] >> 1] == 2:
                self.before[a * size + b] = self.before[b * size + a] = _NEVER
                self.after[a * size + b] = self.after[b * size + a] = _NEVER
            a, b, c = b, c, a
        self.multiplier[triangle] = 0
        self.pace[triangle] = _PACE * (least + 0.1 * (total + self.typical_stake))
        self.count[0] += 1

    @cython.cfunc
    @cython.nogil
    def begin_round(self) -> cython.void:
        load, pull = self.pairs.load, self.pairs.pull
        for triangle in range(self.count[0]):
            for corner in range(3 * triangle, 3 * triangle + 3):
                load[self.literals[corner] >> 1] += 3 * self.pace[triangle]
                pull[self.literals[corner]] += self.multiplier[triangle]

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
    def end_round(self, bound: ExactBound) -> cython.void:
        end = self.pairs.end
        for triangle in range(self.count[0]):
            a, b, c = self.literals[3 * triangle], self.literals[3 * triangle + 1], self.literals[3 * triangle + 2]
            bound.add_triangle(self.pairs.scope[a >> 1], end[a], end[b], end[c], self.multiplier[triangle])
