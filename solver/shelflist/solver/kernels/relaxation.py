"""Computes a Lagrangian bound at one node of the branch-and-bound tree. docs/relaxation.md has the mathematics.

Any multipliers give a valid bound, which `exact_bound.py` sums in integers. Good multipliers come from a preconditioned
primal-dual method (Chambolle and Pock) in floating point, which the `*_terms.py` kernels carry out. One step takes time
in proportion to the number of products that each group of buyers might take, summed over the groups, plus the number of
pairs of products.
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
    """Gives lower bounds on the loss of all orders that agree with the literals (such as "a is left of b") now fixed.

    Create it, call `require` for each inequality that the restrictions imply, and call `start`. Then each call of
    `improve` returns a bound.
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
        """Builds at most `most_conditions` inequalities for the groups of buyers.

        If that is too few, the groups that choose among the most products are omitted, which only weakens the bound.

        Every pair of products gets a variable if no set from `pairs.scopes_of` has more than `largest_scope` members.
        Otherwise the caller may create variables for up to `asked` more pairs, by calling `before`. The first `others`
        variables are reserved for the caller.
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
        """Adds the inequality Σ coefficient × literal ≥ need, which must hold on every feasible order.

        `terms` has (literal, coefficient) pairs. A greater `load` gives the inequality's multiplier larger steps.
        """
        self.inequalities.add(terms, need, load)

    def start(self, settled: Iterable[int], guess: Sequence[int] | None = None) -> None:
        """Finishes building the relaxation, and fixes the `settled` literals as true.

        If `guess`, a good order of the products, is given, the relaxation also gets a variable for each product and
        place. `guess` supplies the initial values.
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
        """Improves the multipliers for `steps` steps, and returns a lower bound on the loss.

        The bound holds for the feasible orders that agree with the literals fixed so far. `IMPOSSIBLE` means that there
        is no such order.
        """
        if self.contradicted:
            return IMPOSSIBLE
        parts: Part = self.parts[0]
        with cython.nogil:
            self.bound.begin()  # It also marks the options that are still possible. The steps use only those.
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
        """Returns the lower bound on the loss that results when all Lagrange multipliers are zero.

        It is weak while many literals are undecided. Once all relevant literals are fixed it can equal the loss
        exactly, which a bound with multipliers may never quite do. It omits buyers with a preference cycle of four to
        six products.
        """
        with cython.nogil:
            self.bound.begin()
        return self.bound.finish()

    def renew(self) -> None:
        """Adds inequalities that the fractional solution violates, and drops those with multipliers near zero."""
        for part in self.parts:
            part.renew()

    def settle(self, literals: Iterable[int]) -> bool:
        """Fixes the literals as true, and propagates the consequences. Returns False on a contradiction."""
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
        """Fixes the literals that the last bound's reduced costs prove true in every order with a loss below `cutoff`.

        Returns False on a contradiction, which means that no order at this node of the search has a loss below
        `cutoff`.
        """
        # List them all first: settling one may make another false, and skipping that one would hide the contradiction.
        forced = self.bound.forced(cutoff)
        return not forced or self.settle(forced)

    def contested_literal(self) -> int | None:
        """Returns the literal to branch on, or None if the order of the products on every level is already fixed.

        It prefers a literal about a product's place, if some product is split between places. Otherwise it picks a
        variable with a value near one half and with large multipliers, and returns the likelier of its two literals.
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
        """Rounds the fractional solution to an order, by sorting the products by how many others stand on their left.

        Blocks stay together. If the order of every pair on a level is already fixed, the result agrees with it.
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
    """Chooses the groups of buyers that fit into `most_conditions` inequalities, those with fewest candidates first.

    Returns the chosen groups that have a preference cycle of at most `LARGEST_CYCLE` products, the other chosen groups,
    and the number of inequalities used.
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
