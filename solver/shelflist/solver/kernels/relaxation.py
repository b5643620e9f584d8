"""Computes the Lagrangian bound at one node of the tree. docs/relaxation.md has the mathematics.

Any multipliers give a true bound, which `exact_bound.py` sums in integers. Good ones come from a preconditioned
primal-dual method (Chambolle and Pock) in floating point, which the `*_terms.py` kernels carry out a round at a time. A
step takes time in proportion to the groups' candidates, plus the pairs.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.cycle_walks import CycleWalks
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.inequalities import Inequalities
from cython.cimports.shelflist.solver.kernels.ladders import Ladders
from cython.cimports.shelflist.solver.kernels.machine import ints
from cython.cimports.shelflist.solver.kernels.option_table import OptionTable
from cython.cimports.shelflist.solver.kernels.option_terms import OptionTerms
from cython.cimports.shelflist.solver.kernels.pairs import Pairs
from cython.cimports.shelflist.solver.kernels.part import Part
from cython.cimports.shelflist.solver.kernels.place_domains import PlaceDomains

from shelflist.solver.kernels.cycle_terms import CycleTerms
from shelflist.solver.kernels.cycle_walks import LARGEST_CYCLE, MOST_WALKS
from shelflist.solver.kernels.first_met_terms import FirstMetTerms
from shelflist.solver.kernels.linear_terms import LinearTerms
from shelflist.solver.kernels.link_terms import LinkTerms
from shelflist.solver.kernels.place_terms import PlaceTerms
from shelflist.solver.kernels.triangle_terms import LARGEST_SCOPE, TriangleTerms

IMPOSSIBLE = 2**62


@cython.final
@cython.cclass
class Relaxation:
    """Gives lower bounds on the loss of all orders that agree with the literals settled so far.

    Create it, `require` the inequalities that the restrictions ask for, and `start` it. Then each `improve` gives a
    bound.
    """

    pairs: Pairs
    options: OptionTable
    walks: CycleWalks
    inequalities: Inequalities
    places: PlaceDomains
    ladders: Ladders
    bound: ExactBound
    parts: list[Any]
    level_of: cython.p_int
    contradicted: cython.bint

    def __init__(
        self, entries: Entries, most_conditions: int, largest_scope: int, others: int = 0, asked: int = 0
    ) -> None:
        """Lists the groups' inequalities, up to `most_conditions`. Leaving the largest out only weakens the bound.

        Every pair gets a variable if no scope (see `pairs.py`) has more than `largest_scope` members. The first
        `others` variables are the caller's own, and the caller may ask `before` for at most `asked` more pairs.
        """
        if not (0 <= most_conditions <= 2**28 and 1 <= largest_scope <= LARGEST_SCOPE and min(others, asked) >= 0):
            raise ValueError("the relaxation's limits are out of range")
        reduced = entries.reduced
        listed, optioned, conditions = _affordable_groups(entries, most_conditions)
        self.pairs = Pairs(reduced, largest_scope, conditions + asked, others)
        self.options, self.walks = OptionTable(self.pairs, entries, optioned), CycleWalks(self.pairs, entries, listed)
        self.inequalities = Inequalities(self.pairs)
        self.level_of = ints(self.pairs.kept("i", reduced.fixture.height if reduced.fixture else [0] * reduced.size))

    def before(self, a: cython.int, b: cython.int) -> int:
        """Returns the literal for "a buyer from the left meets product a before product b"."""
        if a == b or min(a, b) < 0 or max(a, b) >= self.pairs.size:
            raise IndexError(f"{a} and {b} are not two of the products")
        literal = self.pairs.literal(a, b)
        if literal < 0:
            raise IndexError("the relaxation has no room for another pair")
        return literal

    def stake(self, literal: cython.int) -> float:
        """Returns roughly how much loss depends on whether the literal is true."""
        self.pairs.check_literal(literal)
        return self.pairs.stake[literal >> 1]

    def compared(self) -> Iterator[tuple[int, int]]:
        """Yields the two products of each pair that has a variable so far."""
        for variable in range(self.pairs.scope_first_pair[0], self.pairs.count):
            yield self.pairs.product_at(2 * variable), self.pairs.product_at(2 * variable + 1)

    def require(self, terms: Iterable[tuple[int, int]], need: int, load: float) -> None:
        """Adds the inequality Σ coefficient × literal ≥ need, which must hold on every obeying order."""
        self.inequalities.add(terms, need, load)

    def start(self, settled: Iterable[int], guess: Sequence[int] | None = None) -> None:
        """Ends the building, and makes the `settled` literals true.

        With a `guess` of the best order, the relaxation also gets a variable for each product and place, starting from
        there.
        """
        pairs, reduced = self.pairs, self.options.entries.reduced
        if guess is not None and (reduced.fixture or sorted(guess) != list(range(pairs.size))):
            raise ValueError("places need a single level, and a guess that lists every product once")
        pairs.allocate()
        self.inequalities.allocate()
        self.places = PlaceDomains(pairs, None if guess is None else reduced)
        self.ladders = Ladders(self.places, list(guess or ()))
        self.bound = ExactBound(self.options, self.walks, self.inequalities, self.places)
        options = OptionTerms(self.options)
        self.parts = [options, CycleTerms(pairs, self.walks), LinearTerms(self.inequalities)]
        # Under a tight cap the links alone keep the pairs transitive, or so nearly that triangles only cost time.
        if 2 * self.places.most_changes >= self.places.size:
            self.parts.append(TriangleTerms(pairs))
        if guess is not None:
            self.parts += [PlaceTerms(self.ladders), LinkTerms(self.ladders), FirstMetTerms(self.ladders, options)]
        for part, following in pairwise(self.parts):
            part.lead(following)
        self.contradicted = not self.settle(settled)

    @property
    def work(self) -> int:
        """Roughly how many nanoseconds one step of `improve` takes."""
        return sum([part.work for part in self.parts]) + 2 * self.pairs.count

    @property
    def can_branch(self) -> bool:
        return self.pairs.complete

    @property
    def has_places(self) -> bool:
        return self.places.size > 0

    def improve(self, steps: cython.int) -> int:
        """Takes a round of steps, and returns a bound on the loss of orders that agree with the settled literals."""
        if self.contradicted:
            return IMPOSSIBLE
        parts: Part = self.parts[0]
        with cython.nogil:
            self.bound.begin()  # It also marks the options that are still possible, which the steps keep to.
            self.pairs.begin_round()
            self.ladders.begin_round()
            parts.begin_all()
            for _ in range(steps):
                self.pairs.step()
                self.ladders.step()
                parts.step_all()
            parts.end_all(self.bound)
            bound = self.bound.finish()
            self.ladders.end_round(self.bound.place_price)
        return bound

    def plain_bound(self) -> int:
        """Returns the bound on the loss with no multipliers.

        It is weak while much is open. Once all that matters is settled it can equal the loss exactly, which a bound
        with multipliers may never quite do.
        """
        with cython.nogil:
            self.bound.begin()
        return self.bound.finish()

    def renew(self) -> None:
        """Takes on inequalities that the fractional order violates, and drops those whose multipliers are zero."""
        for part in self.parts:
            part.renew()

    def settle(self, literals: Iterable[int]) -> bool:
        """Makes the literals true, with what follows from them. Returns False on a contradiction."""
        literal: cython.int
        for literal in literals:
            if not 0 <= literal < self.places.at(self.places.size, 0):
                raise IndexError(f"there is no literal {literal}")
            if literal >= self.places.first_literal:
                self.places.settle(literal)
            elif not self.pairs.settle(literal):
                return False
        with cython.nogil:
            contradicted = not (self.inequalities.propagate() and self.places.propagate())
        return not contradicted

    def settle_by_reduced_cost(self, cutoff: cython.longlong) -> bool:
        """Settles the literals that the last bound shows to be true wherever the loss is below `cutoff`.

        Returns False on a contradiction, which means that no order at this node loses less than `cutoff`.
        """
        # They are all listed first, because settling one literal settles others, which may be the very contradiction.
        forced = self.bound.forced(cutoff)
        return not forced or self.settle(forced)

    def contested_literal(self) -> int | None:
        """Returns the literal to branch on, or None when every level's order is settled.

        A product's place comes first, if one is in doubt. Otherwise it is the likelier side of a variable whose value
        is near one half and on which the multipliers weigh heavily.
        """
        place_literal = self.ladders.contested_literal()
        if place_literal is not None:
            return place_literal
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
                    highest, found = score, 2 * variable + 1 if value < 0.5 else 2 * variable
                if not order_is_open and self.pairs.scope[variable] >= 0:
                    a, b = self.pairs.product_at(2 * variable), self.pairs.product_at(2 * variable + 1)
                    order_is_open = self.level_of[a] == self.level_of[b]
        return found if order_is_open else None

    def rounded_order(self) -> list[int]:
        """Rounds the fractional order to a real one, by sorting the products by how many stand on their left.

        Blocks stay together, and a level whose pairs are all settled comes out in just that order.
        """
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
                        if pairs.truth[literal]:
                            value = 1 if pairs.truth[literal] > 0 else 0
                        total += value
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


def _affordable_groups(entries: Entries, most_conditions: int) -> tuple[list[int], list[int], int]:
    """Chooses the groups that fit into `most_conditions` inequalities, from the smallest up.

    Returns the short top cycles, whose orders will be listed, then all other chosen groups, then the inequalities used.
    """
    listed: list[int] = []
    optioned: list[int] = []
    conditions = 0
    sizes = [entries.group_start[group + 1] - entries.group_start[group] for group in range(entries.groups)]
    for number in sorted(range(entries.groups), key=sizes.__getitem__):
        is_listed = number >= entries.first_cycle and sizes[number] <= LARGEST_CYCLE
        more = MOST_WALKS if is_listed else sizes[number] * (sizes[number] - 1) // 2
        if conditions + more <= most_conditions:
            conditions += more
            if is_listed:
                listed.append(number)
            else:
                optioned.append(number)
    return listed, optioned, conditions
