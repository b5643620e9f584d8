"""Stores the relaxation's inequalities for the restrictions and the shelf's levels: Σ coefficient × literal ≥ need.

The caller must make sure that each inequality holds on every order that obeys the restrictions, or the bound may be
false. Inequalities are stored with positive coefficients. An inequality's *span* is `need` plus the sum of its
coefficients.
"""

from array import array
from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, longs
from cython.cimports.shelflist.solver.kernels.pairs import Pairs


class Inequalities:
    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.lists: list[Any] = [array("i", [0]), array("i"), array("q"), array("q"), array("q"), array("f")]

    def add(self, terms: Iterable[tuple[int, int]], need: int, load: float) -> None:
        """Adds Σ coefficient × literal ≥ need, unless it always holds. `terms` has (literal, coefficient) pairs.

        Coefficients may have either sign. `load` scales the step sizes of the primal-dual method: a greater `load`
        gives the inequality's multiplier larger steps, and the inequality's variables smaller ones.
        """
        starts, literals, coefficients, needs, spans, paces = self.lists
        merged: dict[int, int] = {}
        for literal, coefficient in terms:
            self.pairs.check_literal(literal)
            if literal & 1:
                need, coefficient = need - coefficient, -coefficient
            merged[literal & ~1] = merged.get(literal & ~1, 0) + coefficient
        need -= sum([coefficient for coefficient in merged.values() if coefficient < 0])
        # A negative coefficient becomes a positive one on the literal's negation.
        positive = {literal ^ 1 if value < 0 else literal: abs(value) for literal, value in merged.items() if value}
        if need > 0:
            total = sum(positive.values())
            literals.extend(positive)
            coefficients.extend(positive.values())
            starts.append(len(literals))
            needs.append(need)
            spans.append(total + need)
            paces.append(load * len(positive) / max(1, total) ** 2)

    def allocate(self) -> None:
        """Makes the inequalities readable by the kernels. Call it once, after the last `add`."""
        starts, literals, coefficients, needs, spans, paces = self.lists
        self.count, self.start, self.literal = len(needs), ints(starts), ints(literals)
        self.coefficient, self.need, self.span = longs(coefficients), longs(needs), longs(spans)
        self.pace = floats(paces)

    def propagate(self) -> cython.bint:
        """Fixes as true each literal without which some inequality would fail. Returns False on a contradiction."""
        truth = self.pairs.truth
        again: cython.bint = True
        while again:
            again = False
            for number in range(self.count):
                slack = -self.need[number]
                for term in range(self.start[number], self.start[number + 1]):
                    slack += self.coefficient[term] if truth[self.literal[term]] >= 0 else 0
                if slack < 0:
                    return False
                for term in range(self.start[number], self.start[number + 1]):
                    if self.coefficient[term] > slack and not truth[self.literal[term]]:
                        again = True
                        if not self.pairs.settle(self.literal[term]):
                            return False
        return True
