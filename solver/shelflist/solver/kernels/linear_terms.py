"""The relaxation's terms for restrictions and levels: rows that say Σ coefficient × literal ≥ need.

A row's multiplier prices its shortfall. Whoever adds a row answers for its holding on every obeying order.
"""

from array import array
from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import MULTIPLIER_BUDGET, floats, ints, longs, overshoot
from cython.cimports.shelflist.solver.kernels.pairs import Pairs, Part


class LinearTerms(Part):
    def __init__(self, pairs: Pairs) -> None:
        super().__init__(pairs)
        self.lists: list[Any] = [array("i", [0]), array("i"), array("q"), array("q"), array("q"), array("f")]

    def add(self, terms: Iterable[tuple[int, int]], need: int, load: float) -> None:
        """`terms` are literals with coefficients of either sign. The row slows a typical variable of its by `load`."""
        starts, literals, coefficients, needs, spans, paces = self.lists
        merged: dict[int, int] = {}
        for literal, coefficient in terms:
            if literal & 1:
                need, coefficient = need - coefficient, -coefficient
            merged[literal & ~1] = merged.get(literal & ~1, 0) + coefficient
        need -= sum([coefficient for coefficient in merged.values() if coefficient < 0])
        positive = {literal + (value < 0): abs(value) for literal, value in merged.items() if value}
        if need > 0:
            total = sum(positive.values())
            literals.extend(positive)
            coefficients.extend(positive.values())
            starts.append(len(literals))
            needs.append(need)
            spans.append(total + need)
            paces.append(load * len(positive) / max(1, total) ** 2)
            self.work = len(literals)

    def allocate(self) -> None:
        """Call it once, after the last row."""
        starts, literals, coefficients, needs, spans, paces = self.lists
        self.rows, self.start, self.literal = len(needs), ints(starts), ints(literals)
        self.coefficient, self.need, self.span = longs(coefficients), longs(needs), longs(spans)
        self.rough, self.pace = floats(self.pairs.kept("f", coefficients)), floats(paces)
        self.multiplier = floats(self.pairs.changing("f", self.rows))

    def begin_round(self) -> None:
        load, pull = self.pairs.load, self.pairs.pull
        for row in range(self.rows):
            weight = self.pace[row] * (self.span[row] - self.need[row])
            for term in range(self.start[row], self.start[row + 1]):
                load[self.literal[term] >> 1] += weight * self.rough[term]
                pull[self.literal[term]] += self.multiplier[row] * self.rough[term]

    def propagate(self) -> cython.bint:
        """Settles every literal that a row cannot do without. False on a contradiction."""
        truth = self.pairs.truth
        again: cython.bint = True
        while again:
            again = False
            for row in range(self.rows):
                slack = -self.need[row]
                for term in range(self.start[row], self.start[row + 1]):
                    slack += self.coefficient[term] if truth[self.literal[term]] >= 0 else 0
                if slack < 0:
                    return False
                for term in range(self.start[row], self.start[row + 1]):
                    if self.coefficient[term] > slack and not truth[self.literal[term]]:
                        again = True
                        if not self.pairs.settle(self.literal[term]):
                            return False
        return True

    def step(self) -> None:
        ahead, pull, literals, rough = self.pairs.ahead, self.pairs.pull, self.literal, self.rough
        zero: cython.float = 0
        for row in range(self.rows):
            shortfall: cython.float = self.need[row]
            for term in range(self.start[row], self.start[row + 1]):
                shortfall -= rough[term] * ahead[literals[term]]
            old = self.multiplier[row]
            new = overshoot(old, max(zero, old + self.pace[row] * shortfall))
            self.multiplier[row] = new = new if new > 1e-20 or new < -1e-20 else zero  # Denormal numbers are slow.
            if new:
                for term in range(self.start[row], self.start[row + 1]):
                    pull[literals[term]] += rough[term] * new

    def prove(self) -> cython.longlong:
        total: cython.longlong = 0
        budget, exact_pull = MULTIPLIER_BUDGET, self.pairs.exact_pull
        for row in range(self.rows):
            if self.multiplier[row] > 0:
                multiplier = self.pairs.exact(self.multiplier[row], budget // self.span[row])
                budget -= multiplier * self.span[row]
                total += multiplier * self.need[row]
                for term in range(self.start[row], self.start[row + 1]):
                    exact_pull[self.literal[term]] += multiplier * self.coefficient[term]
        return total
