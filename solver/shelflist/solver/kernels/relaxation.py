"""The Lagrangian bound. Each group chooses on its own, and multipliers price its disagreement with one shared order.

For any multipliers, the least priced cost is a lower bound on the loss: a real order pays nothing extra. Good ones
come from a preconditioned primal-dual method (Chambolle and Pock) in floating point. The bound itself is summed from
rounded multipliers in integers, so rounding can weaken it but never falsify it.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.linear_terms import LinearTerms
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, ints
from cython.cimports.shelflist.solver.kernels.pairs import Pairs, Part

from shelflist.solver.costs import spare_bits
from shelflist.solver.kernels.cycle_terms import LARGEST_CYCLE, CycleTerms
from shelflist.solver.kernels.option_terms import OptionTerms
from shelflist.solver.kernels.triangle_terms import TriangleTerms

IMPOSSIBLE = 2**62
_WALKS_OF_A_LISTED_CYCLE = 720


@cython.final
@cython.cclass
class Relaxation:
    """Build it, `require` what the restrictions say, and `start` it."""

    pairs: Pairs
    options: Part
    cycles: Part
    triangles: Part
    linear: LinearTerms
    level_of: cython.p_int
    exact_bound: cython.longlong
    contradicted: cython.bint

    def __init__(self, entries: Entries, most_rows: int, largest_scope: int, others: int = 0, asked: int = 0) -> None:
        """The largest groups past `most_rows` are left out, which only weakens the bound.

        The first `others` variables are the caller's own. The caller asks for at most `asked` more pairs.
        """
        reduced = entries.reduced
        listed, optioned, rows = _affordable_groups(entries, most_rows)
        self.pairs = Pairs(reduced, largest_scope, rows + asked, others, 1 << max(0, min(30, spare_bits(reduced))))
        self.options = OptionTerms(self.pairs, entries, optioned)
        self.cycles = CycleTerms(self.pairs, entries, listed)
        self.linear = LinearTerms(self.pairs)
        self.level_of = ints(self.pairs.kept("i", reduced.fixture.height if reduced.fixture else [0] * reduced.size))

    def before(self, a: cython.int, b: cython.int) -> int:
        """The literal for "a is left of b in the walking order"."""
        return self.pairs.literal(a, b)

    def stake(self, literal: cython.int) -> float:
        """Roughly how much loss depends on it."""
        return self.pairs.stake[literal >> 1]

    def compared(self) -> Iterator[tuple[int, int]]:
        """Two products for each order variable so far."""
        for variable in range(self.pairs.scope_first_pair[0], self.pairs.count):
            yield self.pairs.product_at(2 * variable), self.pairs.product_at(2 * variable + 1)

    def require(self, terms: Iterable[tuple[int, int]], need: int, load: float) -> None:
        self.linear.add(terms, need, load)

    def start(self, settled: Iterable[int]) -> None:
        self.pairs.allocate()
        self.triangles = TriangleTerms(self.pairs)
        self.linear.allocate()
        self.contradicted = not self.settle(settled)

    @property
    def work(self) -> int:
        """Roughly the nanoseconds that one step takes."""
        return self.options.work + self.cycles.work + self.triangles.work + self.linear.work + 2 * self.pairs.count

    @property
    def can_branch(self) -> bool:
        return self.pairs.complete

    def improve(self, steps: cython.int) -> int:
        """Takes steps, and returns a bound on the loss of orders that agree with the settled literals."""
        with cython.nogil:
            self.pairs.begin_round()
            self.options.begin_round()
            self.cycles.begin_round()
            self.triangles.begin_round()
            self.linear.begin_round()
            for _ in range(steps):
                self.pairs.step()
                self.options.step()
                self.cycles.step()
                self.triangles.step()
                self.linear.step()
            self.exact_bound = self.prove()
        if self.exact_bound == IMPOSSIBLE or self.contradicted:
            return IMPOSSIBLE
        return (max(0, self.exact_bound) + self.pairs.scale - 1) // self.pairs.scale

    def renew_triangles(self) -> None:
        self.triangles.renew()

    def settle(self, literals: Iterable[int]) -> bool:
        """Makes them true, with all that follows. False on a contradiction."""
        for literal in literals:
            if not self.pairs.settle(literal):
                return False
        with cython.nogil:
            contradicted = not self.linear.propagate()
        return not contradicted

    def settle_by_reduced_cost(self, cutoff: cython.longlong) -> bool:
        """Settles the variables whose other value would lift the last bound to `cutoff`. False on a contradiction."""
        slack = (cutoff - 1) * self.pairs.scale - self.exact_bound
        pull = self.pairs.exact_pull
        # Listed first, because settling one literal settles others, which may be the very contradiction.
        forced = []
        for literal in range(2 * self.pairs.count):
            if pull[literal] - pull[literal ^ 1] > slack and not self.pairs.truth[literal]:
                forced.append(literal)
        return not forced or self.settle(forced)

    def contested_literal(self) -> int | None:
        """The likelier side of the open variable that is most undecided and most pulled at.

        None when every level's order is settled.
        """
        found: cython.int = -1
        highest: cython.double = -1
        order_is_open: cython.bint = False
        for variable in range(self.pairs.count):
            if not self.pairs.truth[2 * variable]:
                value: cython.double = min(1, max(0, self.pairs.value[variable]))
                tension: cython.double = abs(self.pairs.pull[2 * variable]) + abs(self.pairs.pull[2 * variable + 1])
                weight = (tension + 0.01 * self.pairs.load[variable]) * (tension + self.pairs.stake[variable])
                score = (value * (1 - value) + 1e-6) * weight
                if found < 0 or score > highest:
                    highest, found = score, 2 * variable + (value < 0.5)
                if not order_is_open and self.pairs.scope[variable] >= 0:
                    a, b = self.pairs.product_at(2 * variable), self.pairs.product_at(2 * variable + 1)
                    order_is_open = self.level_of[a] == self.level_of[b]
        return found if order_is_open else None

    def rounded_order(self) -> list[int]:
        """The products by how much of their scope stands to their left. It agrees with a level that is settled."""
        pairs = self.pairs
        on_left = [[0.0] * pairs.scope_size[scope] for scope in range(pairs.scopes)]
        for scope in range(pairs.scopes):
            for i in range(pairs.scope_size[scope]):
                total: cython.double = 0
                for j in range(pairs.scope_size[scope]):
                    if i != j and self.shares_level(scope, i, j):
                        literal = pairs.within(scope, j, i)
                        value: cython.double = (
                            1 - pairs.value[literal >> 1] if literal & 1 else pairs.value[literal >> 1]
                        )
                        total += pairs.truth[literal] > 0 if pairs.truth[literal] else value
                on_left[scope][i] = total
        keys = [
            (on_left[0][pairs.unit_of[p]], pairs.unit_of[p], on_left[pairs.scope_of[p]][pairs.index_in_scope[p]], p)
            for p in range(pairs.size)
        ]
        return [key[3] for key in sorted(keys)]

    def snapshot(self) -> list[Any]:
        return [numbers[:] for numbers in self.pairs.state]

    def restore(self, snapshot: list[Any]) -> None:
        for numbers, saved in zip(self.pairs.state, snapshot, strict=True):
            memoryview(numbers)[:] = saved

    @cython.cfunc
    @cython.nogil
    def shares_level(self, scope: cython.int, i: cython.int, j: cython.int) -> cython.bint:
        members = self.pairs.scope_member + self.pairs.scope_start[scope]
        return self.level_of[members[i]] == self.level_of[members[j]]

    @cython.cfunc
    @cython.nogil
    def prove(self) -> cython.longlong:
        pull, truth = self.pairs.exact_pull, self.pairs.truth
        for literal in range(2 * self.pairs.count):
            pull[literal] = self.pairs.own_gain[literal] * self.pairs.scale
        of_options, of_cycles = self.options.prove(), self.cycles.prove()
        if of_options == INFINITE or of_cycles == INFINITE:
            return INFINITE
        total = of_options + of_cycles + self.triangles.prove() + self.linear.prove()
        for variable in range(self.pairs.count):
            literal = 2 * variable
            if truth[literal]:
                total -= pull[literal] if truth[literal] > 0 else pull[literal + 1]
            else:
                total -= max(pull[literal], pull[literal + 1])
        return total


def _affordable_groups(entries: Entries, most_rows: int) -> tuple[list[int], list[int], int]:
    """The cycles whose walks are listed, the groups that get options, and how many rows they have."""
    listed: list[int] = []
    optioned: list[int] = []
    rows = 0
    sizes = [entries.group_start[group + 1] - entries.group_start[group] for group in range(entries.groups)]
    for number in sorted(range(entries.groups), key=sizes.__getitem__):
        is_listed = number >= entries.first_cycle and sizes[number] <= LARGEST_CYCLE
        more = _WALKS_OF_A_LISTED_CYCLE if is_listed else sizes[number] * (sizes[number] - 1) // 2
        if rows + more <= most_rows:
            rows += more
            (listed if is_listed else optioned).append(number)
    return listed, optioned, rows
