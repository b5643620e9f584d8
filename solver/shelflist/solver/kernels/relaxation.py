"""The Lagrangian bound. Each group chooses on its own, and multipliers price its disagreement with one shared order.

For any multipliers, the least priced cost is a lower bound on the loss: a real order pays nothing extra. Good ones
come from a preconditioned primal-dual method (Chambolle and Pock) in floating point. The bound itself is summed from
rounded multipliers in integers, so rounding can weaken it but never falsify it.
"""

from itertools import pairwise
from typing import Any

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.shelflist.solver.kernels.machine import INFINITE
from cython.cimports.shelflist.solver.kernels.pairs import Pairs, Part

from shelflist.model.reduced import Cycle, FirstOf, Reduced, windows
from shelflist.solver.costs import spare_bits
from shelflist.solver.kernels.cycle_terms import LARGEST_CYCLE, CycleTerms
from shelflist.solver.kernels.option_terms import OptionTerms
from shelflist.solver.kernels.triangle_terms import TriangleTerms

MOST_ROWS = 12_000_000
"""About 100 MB; a quarter as many where each row may bring a variable of its own. The largest groups past the limit are
left out, which only weakens the bound."""
IMPOSSIBLE = 2**62


@cython.final
@cython.cclass
class Relaxation:
    pairs: Pairs
    options: Part
    cycles: Part
    triangles: Part
    exact_bound: cython.longlong
    contradicted: cython.bint

    def __init__(self, reduced: Reduced, shift: int, most_rows: int = MOST_ROWS) -> None:
        profits = reduced.profits
        listed, optioned = _affordable_groups(
            reduced, min(most_rows, MOST_ROWS if reduced.size < 2000 else MOST_ROWS // 4)
        )
        self.pairs = Pairs(reduced)
        self.options = OptionTerms(self.pairs, optioned, profits, shift)
        self.cycles = CycleTerms(self.pairs, listed, profits, shift)
        self.triangles = TriangleTerms(self.pairs, reduced.worst_loss >> shift)
        required = [self.pairs.literal(a, b) for a, b in _required_pairs(reduced)]
        self.pairs.allocate(1 << max(0, min(30, spare_bits(reduced))))
        self.options.add_load()
        self.cycles.add_load()
        self.contradicted = not all(map(self.settle, required))

    @property
    def work(self) -> int:
        """Roughly the nanoseconds that one step takes."""
        return self.options.work + self.cycles.work + self.triangles.work + 2 * self.pairs.count

    @property
    def can_branch(self) -> bool:
        return self.pairs.complete

    def improve(self, steps: cython.int) -> int:
        """Takes steps, and returns a bound on the loss of orders that agree with the settled literals."""
        with cython.nogil:
            for _ in range(steps):
                self.pairs.step()
                self.options.step()
                self.cycles.step()
                self.triangles.step()
            self.exact_bound = self.prove()
        if self.exact_bound == IMPOSSIBLE or self.contradicted:
            return IMPOSSIBLE
        return (max(0, self.exact_bound) + self.pairs.scale - 1) // self.pairs.scale

    def renew_triangles(self) -> None:
        self.triangles.renew()

    def settle(self, literal: cython.int) -> bool:
        return self.pairs.settle(literal)

    def settle_by_reduced_cost(self, cutoff: cython.longlong) -> bool:
        """Settles the variables whose other value would lift the last bound to `cutoff`. False on a contradiction."""
        slack = (cutoff - 1) * self.pairs.scale - self.exact_bound
        pull = self.pairs.exact_pull
        # Listed first, because settling one literal settles others, which may be the very contradiction.
        forced = []
        for literal in range(2 * self.pairs.count):
            if pull[literal] - pull[literal ^ 1] > slack and not self.pairs.truth[literal]:
                forced.append(literal)
        return all(map(self.settle, forced))

    def contested_literal(self) -> int | None:
        """The likelier side of the open variable that is most undecided and most pulled at."""
        found = -1
        highest: cython.double = -1
        for variable in range(self.pairs.count):
            if not self.pairs.truth[2 * variable]:
                value: cython.double = min(1, max(0, self.pairs.value[variable]))
                tension = abs(self.pairs.pull[2 * variable]) + abs(self.pairs.pull[2 * variable + 1])
                score = sqrt(value * (1 - value) + 1e-4) * (tension + 0.2 * self.pairs.load[variable])
                if found < 0 or score > highest:
                    highest, found = score, 2 * variable + (value < 0.5)
        return None if found < 0 else found

    def rounded_order(self) -> list[int]:
        """The products by how much stands to their left. With every variable settled, it is the one order left."""
        size = self.pairs.size
        on_left = [0.0] * size
        for a in range(size):
            for b in range(a):
                literal = self.pairs.literal_of[a * size + b]
                value: cython.double = self.pairs.value[literal >> 1]
                value = 1 - value if literal & 1 else value
                if self.pairs.truth[literal]:
                    value = self.pairs.truth[literal] > 0
                on_left[a], on_left[b] = on_left[a] + 1 - value, on_left[b] + value
        return sorted(range(size), key=on_left.__getitem__)

    def snapshot(self) -> list[Any]:
        return [numbers[:] for numbers in self.pairs.state]

    def restore(self, snapshot: list[Any]) -> None:
        for numbers, saved in zip(self.pairs.state, snapshot, strict=True):
            memoryview(numbers)[:] = saved

    @cython.cfunc
    @cython.nogil
    def prove(self) -> cython.longlong:
        pull, truth = self.pairs.exact_pull, self.pairs.truth
        for literal in range(2 * self.pairs.count):
            pull[literal] = 0
        of_options, of_cycles = self.options.prove(), self.cycles.prove()
        if of_options == INFINITE or of_cycles == INFINITE:
            return INFINITE
        total = of_options + of_cycles + self.triangles.prove()
        for variable in range(self.pairs.count):
            literal = 2 * variable
            if truth[literal]:
                total -= pull[literal] if truth[literal] > 0 else pull[literal + 1]
            else:
                total -= max(pull[literal], pull[literal + 1])
        return total


def _affordable_groups(reduced: Reduced, most_rows: int) -> tuple[list[Any], list[FirstOf | Cycle]]:
    """The cycles whose walks are listed, and the groups that get options."""
    listed: list[Any] = []
    optioned: list[FirstOf | Cycle] = []
    rows = 0
    for group in sorted(reduced.groups, key=lambda group: len(group.products)):
        size = len(group.products)
        is_listed = isinstance(group, Cycle) and size <= LARGEST_CYCLE
        rows += 720 if is_listed else size * (size - 1) // 2
        if rows <= most_rows:
            (listed if is_listed else optioned).append(group)
    return listed, optioned


def _required_pairs(reduced: Reduced) -> list[tuple[int, int]]:
    """Pairs whose order the restrictions decide: by an order rule, or by places that do not overlap."""
    first, last = windows(reduced.size, reduced.restrictions)
    required = [pair for rule in reduced.restrictions if rule.kind == "order" for pair in pairwise(rule.products)]
    confined = [p for p in range(reduced.size) if last[p] - first[p] < reduced.size - 1][:100]
    for a in confined:
        required += [(a, b) for b in range(reduced.size) if a != b and last[a] <= first[b]]
        required += [(b, a) for b in range(reduced.size) if a != b and last[b] <= first[a]]
    return required
