"""The order variables of the relaxation, which its parts share.

Variable v has the literals 2v and 2v + 1, one the other's negation. A part *pulls* on a literal with its multipliers,
and a variable gives way to the stronger side.
"""

from array import array
from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import chars, floats, ints, longs, overshoot

from shelflist.model.reduced import Reduced, disjoint_blocks

MOST_PRODUCTS_WITH_ALL_PAIRS = 128


class Pairs:
    def __init__(self, reduced: Reduced) -> None:
        self.state: list[Any] = []
        self.arrays: list[Any] = []
        self.literals: dict[int, int] = {}
        self.ends: list[int] = []
        self.size, self.count = reduced.size, 0
        self.complete = reduced.size <= MOST_PRODUCTS_WITH_ALL_PAIRS
        # A block stands on one side of every outsider, so one member speaks for all.
        self.stand_in = list(range(reduced.size))
        for block in disjoint_blocks(reduced.restrictions):
            for product in block:
                self.stand_in[product] = block[0]
        if self.complete:
            products = range(reduced.size)
            matrix = [0 if a == b else self.literal(a, b) for a in products for b in products]
            self.literal_of = ints(self.kept("i", matrix))

    def allocate(self, scale: int) -> None:
        """Call it once, after the last new literal. Proofs count in units of 1 / `scale`."""
        self.scale = scale
        self.end = ints(self.kept("i", self.ends))
        self.value = floats(self.kept("f", [0.5] * self.count, True))
        self.load = floats(self.kept("f", [1e-6] * self.count, True))
        self.ahead = floats(self.kept("f", [0.5] * 2 * self.count))
        self.pull = floats(self.kept("f", [0] * 2 * self.count, True))
        self.exact_pull = longs(self.kept("q", [0] * 2 * self.count))
        self.truth = chars(self.kept("b", [0] * 2 * self.count, True))
        self.literals.clear()

    def kept(self, typecode: str, values: Iterable[Any], changes: cython.bint = False) -> Any:
        numbers = array(typecode, values)
        (self.state if changes else self.arrays).append(numbers)
        return numbers

    def literal(self, a: cython.int, b: cython.int) -> cython.int:
        """The literal for "a stands left of b"."""
        if self.stand_in[a] != self.stand_in[b]:
            a, b = self.stand_in[a], self.stand_in[b]
        key = min(a, b) * self.size + max(a, b)
        known = self.literals.get(key)
        if known is None:
            known = self.literals[key] = 2 * self.count
            self.ends += min(a, b), max(a, b)
            self.count += 1
        return cython.cast(cython.int, known) + (a > b)

    def step(self) -> None:
        for variable in range(self.count):
            old = self.value[variable]
            new: cython.float = old + (self.pull[2 * variable] - self.pull[2 * variable + 1]) / self.load[variable]
            new = 1 if new > 1 else 0 if new < 0 else new
            if self.truth[2 * variable]:
                old = new = 1 if self.truth[2 * variable] > 0 else 0
            self.value[variable] = overshoot(old, new)
            self.ahead[2 * variable], self.ahead[2 * variable + 1] = 2 * new - old, 1 - (2 * new - old)
            self.pull[2 * variable] = self.pull[2 * variable + 1] = 0

    def exact(self, multiplier: cython.float, limit: cython.longlong) -> cython.longlong:
        """The multiplier as an integer from 0 to the cost `limit`. Any such value gives a true bound."""
        if not multiplier > 0:
            return 0
        if multiplier >= limit:
            return limit * self.scale
        return cython.cast(cython.longlong, cython.cast(cython.double, multiplier) * self.scale)

    def settle(self, literal: cython.int) -> cython.bint:
        """Makes the literal true, with all that follows by transitivity. False on a contradiction."""
        if self.truth[literal]:
            return self.truth[literal] > 0
        self.truth[literal], self.truth[literal ^ 1] = 1, -1
        a, b = self.end[literal], self.end[literal ^ 1]
        for left in range(self.size if self.complete else 0):
            if left == a or self.truth[self.literal_of[left * self.size + a]] > 0:
                for right in range(self.size):
                    if right == b or self.truth[self.literal_of[b * self.size + right]] > 0:
                        implied = self.literal_of[left * self.size + right]
                        if left == right or self.truth[implied] < 0:
                            return False
                        self.truth[implied], self.truth[implied ^ 1] = 1, -1
        return True


class Part:
    """A family of terms in the relaxation. This one is empty."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.work = 0

    def add_load(self) -> None:
        """Slows each variable by the pace of the multipliers that pull on it. Called once the pairs are allocated."""

    def renew(self) -> None:
        """Changes which terms there are, to suit the fractional order."""

    def step(self) -> None:
        """One primal-dual step in floating point, which adds the new multipliers to `pairs.pull`."""

    def prove(self) -> cython.longlong:
        """Adds the rounded multipliers to `pairs.exact_pull`, and returns the least cost of these terms under them.

        It is 2⁶² when the settled literals leave some term without an option.
        """
        return 0
