"""Tunes the Lagrange multipliers of the inequalities in `inequalities.py`. Violations raise the multipliers."""

import cython
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.inequalities import Inequalities
from cython.cimports.shelflist.solver.kernels.machine import floats, overshoot
from cython.cimports.shelflist.solver.kernels.part import Part


@cython.final
@cython.cclass
class LinearTerms(Part):
    inequalities: Inequalities
    coefficient: cython.p_float
    multiplier: cython.p_float

    def __init__(self, inequalities: Inequalities) -> None:
        super().__init__(inequalities.pairs)
        self.inequalities, self.work = inequalities, inequalities.start[inequalities.count]
        self.coefficient = floats(self.pairs.filled("f", self.work))
        for term in range(self.work):
            self.coefficient[term] = inequalities.coefficient[term]
        self.multiplier = floats(self.pairs.changing("f", inequalities.count))

    @cython.cfunc
    @cython.nogil
    def begin_round(self) -> cython.void:
        load, pull = self.pairs.load, self.pairs.pull
        start, literals = self.inequalities.start, self.inequalities.literal
        for number in range(self.inequalities.count):
            total = self.inequalities.span[number] - self.inequalities.need[number]
            for term in range(start[number], start[number + 1]):
                load[literals[term] >> 1] += self.inequalities.pace[number] * total * self.coefficient[term]
                pull[literals[term]] += self.multiplier[number] * self.coefficient[term]

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        ahead, pull, coefficient = self.pairs.ahead, self.pairs.pull, self.coefficient
        start, literals = self.inequalities.start, self.inequalities.literal
        zero: cython.float = 0
        for number in range(self.inequalities.count):
            shortfall: cython.float = self.inequalities.need[number]
            for term in range(start[number], start[number + 1]):
                shortfall -= coefficient[term] * ahead[literals[term]]
            old = self.multiplier[number]
            new = overshoot(old, max(zero, old + self.inequalities.pace[number] * shortfall))
            self.multiplier[number] = new = new if new > 1e-20 or new < -1e-20 else zero  # Denormal numbers are slow.
            if new:
                for term in range(start[number], start[number + 1]):
                    pull[literals[term]] += coefficient[term] * new

    @cython.cfunc
    @cython.nogil
    def end_round(self, bound: ExactBound) -> cython.void:
        for number in range(self.inequalities.count):
            if self.multiplier[number] > 0:
                bound.add_linear(number, self.multiplier[number])
