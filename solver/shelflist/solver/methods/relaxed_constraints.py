"""Builds the Lagrangian relaxation, with the fixed literals and linear inequalities that constraints and levels imply.

A literal such as "a is left of b" refers to the order in which a buyer from the left meets the products. The fixed
literals and the inequalities hold for every shelf that obeys the constraints. Inequalities beyond the size limit
`Tuning.most_rule_terms` are left out, which only weakens the bound. An inequality's *load* says how firmly it is
enforced at first, which affects only how soon the bound converges.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import assert_never

from shelflist.model.reduced import Fixture, Reduced, places_in
from shelflist.model.restrictions import (
    Apart,
    Block,
    Changes,
    Moves,
    Order,
    Places,
    Position,
    Restriction,
    SameSequence,
    tightest,
    tightest_cap,
)
from shelflist.solver.kernels.entries import Entries
from shelflist.solver.kernels.pairs import scopes_of
from shelflist.solver.kernels.relaxation import Relaxation
from shelflist.solver.search.tuning import Tuning

_MOST_CONFINED = 100
_LONGEST_LEVEL = 2**40
"""If the products' lengths add up to at least this, the inequalities between levels could overflow and are left out."""
_FRACTIONS = 16
_TERMS_A_SLICE = 5000
_WORK_A_TERM, _WORK_AN_ENTRY = 1000, 100
_LOAD = 0.3
"""Scales the step size of an inequality's Lagrange multiplier: a fraction of the profit that its literals affect."""
_LEVEL_LOAD = 0.05
"""This smaller fraction replaces `_LOAD` for the inequalities between levels, since each literal is in many of them."""

_Inequality = tuple[Sequence[tuple[int, int]], int, float]
"""The inequality Σ coefficient × literal ≥ need, as: (literal, coefficient) pairs, need, and a step size factor.

A greater factor gives the inequality's Lagrange multiplier larger steps.
"""


def has_places(reduced: Reduced, tuning: Tuning) -> bool:
    """Says whether the Lagrangian relaxation gets a variable "product p stands at place i" for every p and i."""
    return reduced.size <= tuning.largest_scope and any(isinstance(r, Places | Changes) for r in reduced.restrictions)


def relax(
    entries: Entries, most_conditions: int, tuning: Tuning, guess: Sequence[int] | None = None
) -> Generator[int, None, Relaxation]:
    """Builds the Lagrangian relaxation, as a generator that yields the work done and then returns the relaxation.

    `most_conditions` limits the number of inequalities about buyers. `guess` is a good product order to start from.
    """
    reduced = entries.reduced
    with_places = has_places(reduced, tuning)
    cap = tightest(Moves, reduced.restrictions) if with_places else tightest_cap(reduced.restrictions)
    named = sum(len(restriction.products) for restriction in reduced.restrictions)
    terms_left = tuning.most_rule_terms
    # The inequality that spends the budget may overrun it, by at most two terms for each product.
    asked = terms_left + named + 4 * reduced.size if reduced.restrictions or reduced.fixture else 0
    relaxation = Relaxation(entries, most_conditions, tuning.largest_scope, 2 * reduced.size if cap else 0, asked)
    yield _WORK_AN_ENTRY * entries.count
    derivation = _Derivation(reduced, relaxation, cap, with_places=with_places)
    for terms, need, load in derivation.inequalities():
        relaxation.require(terms, need, load)
        slices_left = terms_left // _TERMS_A_SLICE
        terms_left -= len(terms)
        if terms_left // _TERMS_A_SLICE != slices_left:
            yield _WORK_A_TERM * _TERMS_A_SLICE
        if terms_left <= 0:
            break
    relaxation.start(list(derivation.settled()), (guess or range(reduced.size)) if with_places else None)
    yield relaxation.work
    return relaxation


class _Derivation:
    """Derives the literals and the linear inequalities that hold on every shelf that obeys the constraints."""

    def __init__(
        self, reduced: Reduced, relaxation: Relaxation, cap: Moves | Changes | None, *, with_places: bool
    ) -> None:
        self._reduced, self._relaxation, self._before, self._cap = reduced, relaxation, relaxation.before, cap
        self._units = set(map(tuple, scopes_of(reduced)[1:]))
        """The blocks (products that must stand side by side) that need no inequalities.

        The relaxation keeps these blocks together by comparing each as a whole with the products outside it.
        """
        self._first, self._last = reduced.windows
        narrow = [p for p in range(reduced.size) if self._span(p) < len(reduced.level_of(p)[1])]
        self._confined = [] if with_places else narrow
        """The products that are allowed on only part of their level.

        The list is left empty if the relaxation has a variable for each product and place, which enforces that already.
        """

    def settled(self) -> Iterator[int]:
        """Yields literals "a is left of b" that an "order" constraint, or the two products' allowed places, force."""
        for restriction in self._reduced.restrictions:
            if isinstance(restriction, Order):
                yield from (self._before(left, right) for left, right in pairwise(restriction.products))
        if not self._relaxation.can_branch:
            return
        for a in self._confined[:_MOST_CONFINED]:
            for b in self._neighbours(a):
                if self._last[a] <= self._first[b]:
                    yield self._before(a, b)
                if self._last[b] <= self._first[a]:
                    yield self._before(b, a)

    def inequalities(self) -> Iterator[_Inequality]:
        if self._cap is not None:
            yield from self._moves(self._cap)
        for product in sorted(self._confined, key=self._span):
            yield from self._window(product)
        for restriction in self._reduced.restrictions:
            yield from self._of(restriction)
        fixture = self._reduced.fixture
        if fixture and sum(fixture.runs) < _LONGEST_LEVEL:
            for product in range(self._reduced.size):
                yield from self._abreast(product, fixture)

    def _of(self, restriction: Restriction) -> Iterator[_Inequality]:
        before = self._before
        match restriction:
            case Position() | Places() | Order() | Moves() | Changes():
                pass  # `inequalities` and `settled` deal with these.
            case Apart():
                pass  # A fractional solution would satisfy any linear form of this restriction.
            case Block(products=products):
                if products not in self._units:
                    for outsider in set(self._neighbours(products[0])).difference(products):
                        for a, b in pairwise(products):
                            yield from self._equal(before(outsider, a), before(outsider, b))
            case SameSequence():
                for upper, lower in pairwise(restriction.pairs):
                    yield from self._equal(before(*upper), before(*lower))
            case _:
                assert_never(restriction)

    def _window(self, product: int) -> Iterator[_Inequality]:
        """Yields the inequalities that keep the product between its first and its last allowed place."""
        start, level = self._reduced.level_of(product)
        on_its_left = [self._before(other, product) for other in self._neighbours(product)]
        load = _LOAD * self._typical_stake(on_its_left)
        yield [(literal, 1) for literal in on_its_left], self._first[product] - start, load
        yield [(literal ^ 1, 1) for literal in on_its_left], start + len(level) - 1 - self._last[product], load

    def _moves(self, cap: Moves | Changes) -> Iterator[_Inequality]:
        """Yields the inequalities: at most `cap.most` products move, and two products swap sides only if one moves.

        Variable 2p says that product p is lifted and put back further left, and variable 2p + 1 that it goes right.
        When as few products as possible are lifted, each goes one way or the other, or else it could have stayed. Two
        products then swap sides only if the left one goes right or the right one goes left.
        """
        relaxation, place = self._relaxation, places_in(cap.products)
        compared = [(a, b) if place[a] < place[b] else (b, a) for a, b in relaxation.compared()]
        kept = [
            (a, b, self._before(a, b))
            for a, b in compared
            if self._reduced.level_of(a)[0] == self._reduced.level_of(b)[0]
        ]
        typical = self._typical_stake([literal for _, _, literal in kept])
        directions = range(2 * self._reduced.size)
        yield (
            [(2 * variable + 1, 1) for variable in directions],
            len(directions) - cap.most,
            _LOAD**2 * typical * len(kept) / self._reduced.size,
        )
        for a, b, literal in kept:
            yield (
                [(literal, 1), (2 * (2 * a + 1), 1), (2 * (2 * b), 1)],
                1,
                _LOAD * (relaxation.stake(literal) + typical / 10),
            )

    def _abreast(self, product: int, fixture: Fixture) -> Iterator[_Inequality]:
        """Yields inequalities that tie the product's position on its level to the products met earlier on other levels.

        Let x be the distance from the left end to the product's middle. On each other level, the products that a buyer
        from the left meets before this one have a total length of x, give or take half the length of that level's
        longest product. If that level may be too short to reach x, the lower limit is scaled down in proportion.
        """
        runs, own = fixture.runs, fixture.runs[product]
        middle = [(self._before(other, product), 2 * runs[other]) for other in self._neighbours(product)]
        furthest = own + sum(length for _, length in middle)
        for level in fixture.levels:
            if level is not self._reduced.level_of(product)[1]:
                reach = [(self._before(other, product), 2 * runs[other]) for other in level]
                widest, whole = max(runs[other] for other in level), sum(length for _, length in reach)
                load = _LEVEL_LOAD * self._typical_stake([literal for literal, _ in middle + reach])
                yield [*middle, *((literal, -length) for literal, length in reach)], -own - widest, load
                part = min(_FRACTIONS, _FRACTIONS * whole // max(1, furthest - widest))
                terms = [(literal, _FRACTIONS * length) for literal, length in reach]
                yield terms + [(literal, -part * length) for literal, length in middle], part * (own - widest), load

    def _equal(self, a: int, b: int) -> Iterator[_Inequality]:
        load = _LOAD * self._typical_stake([a, b])
        yield [(a, 1), (b, -1)], 0, load
        yield [(a, -1), (b, 1)], 0, load

    def _span(self, product: int) -> int:
        return self._last[product] - self._first[product] + 1

    def _neighbours(self, product: int) -> list[int]:
        return [other for other in self._reduced.level_of(product)[1] if other != product]

    def _typical_stake(self, literals: Sequence[int]) -> float:
        return max(1e-3, fmean(map(self._relaxation.stake, literals))) if literals else 1
