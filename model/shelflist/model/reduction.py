"""Converts a problem to the solver's integer form, and converts the solver's answers back to ids and money.

Buyers are simplified in ways that keep every shelf's exact profit:

- A satisficing buyer has a set of acceptable products, and takes whichever she meets first.
- A successive buyer takes a product of her *top cycle*, the smallest set of products that she prefers to all others
  (Lemma 2 of Yang and Dimitrov's "The Complexity of Shelflisting"). If the set has three members, she takes the last
  one that she meets (Lemma 1), like a satisficing buyer from the other side.
- A buyer whose possible choices all earn the same adds only a constant to the profit.
- Buyers who choose alike are merged.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from math import gcd
from typing import TypeAlias

from shelflist.model.fixture import run_of
from shelflist.model.money import PLACES, TOTAL_PLACES, from_integer, to_integer
from shelflist.model.parts import Buyer, Product
from shelflist.model.preference import Preference
from shelflist.model.problem import Problem
from shelflist.model.reduced import Cycle, FirstOf, Fixture, Reduced
from shelflist.model.restrictions import restrictions_of

Behaviour: TypeAlias = tuple[bool, tuple[int, ...], tuple[int, ...]]
"""Everything that decides a buyer's choice: (walks from the left, products that she may take, bit masks).

The masks are usually empty, and she then takes the first of those products that she meets. If her preferences form a
cycle among four or more products, bit j of mask i says that she prefers the i-th product to the j-th. With a cycle of
three she takes the last one that she meets, so she is recorded as walking from the opposite side, without masks.
"""


@dataclass(frozen=True)
class Reduction:
    """A problem in the solver's integer form, with what is needed to turn answers back into ids and money."""

    reduced: Reduced
    ids: tuple[str, ...]
    """The product ids, indexed by the solver's product numbers."""
    ideal: int
    """The profit if every buyer took the most profitable product that a shelf can make her take, in units of 10⁻¹²."""
    unit: int
    """Converts the solver's integer loss to money: a shelf's profit is `ideal - loss * unit`, in units of 10⁻¹²."""

    def shelf(self, order: Sequence[int]) -> tuple[str, ...]:
        """Converts the solver's order of product numbers to ids, sorted as a buyer from the left meets them."""
        return tuple(self.ids[product] for product in self.reduced.walk(order))

    def order(self, shelf: Sequence[str]) -> Sequence[int]:
        """Turns a shelf of product ids into the solver's order of product numbers."""
        number = {product: index for index, product in enumerate(self.ids)}
        return self.reduced.order_from([number[product] for product in shelf])

    def profit(self, loss: int) -> Decimal:
        """Returns the profit, in money, of a shelf with this loss (the solver's integer shortfall from `ideal`)."""
        return from_integer(self.ideal - loss * self.unit, TOTAL_PLACES)

    def allowed_loss(self, min_profit: Decimal) -> int:
        """Returns the greatest loss (the solver's integer shortfall from `ideal`) that still earns `min_profit`.

        The result is negative if even a loss of zero earns too little. `min_profit` may have at most 12 decimal places.
        """
        return (self.ideal - to_integer(min_profit, TOTAL_PLACES)) // self.unit


def behaviour(buyer: Buyer, number: Mapping[str, int], ids: Sequence[str]) -> Behaviour:
    """Returns a key that is equal only for buyers who choose alike on every shelf. `Behaviour` describes its fields.

    `number` maps product ids to the solver's numbers, and `ids` maps the numbers back.
    """
    from_left = buyer.enters == "left"
    if buyer.accepts:
        return from_left, tuple(sorted(map(number.__getitem__, buyer.accepts))), ()
    if buyer.threshold is None and not buyer.beats:
        return from_left, (number[buyer.ranking[0]],), ()
    preference = Preference(buyer.ranking, buyer.beats)
    if buyer.threshold is not None:
        better = [number[product] for product in preference.named if preference.prefers(product, buyer.threshold)]
        return from_left, tuple(sorted([number[buyer.threshold], *better])), ()
    cycle = tuple(sorted(number[product] for product in preference.top_cycle()))
    if len(cycle) <= 3:
        return not from_left, cycle, ()
    return from_left, cycle, preference.beaten_masks([ids[product] for product in cycle])


def reduce_problem(problem: Problem) -> Reduction:
    products = sorted(problem.products, key=lambda product: product.profit, reverse=True)
    ids = tuple(product.id for product in products)
    number = {product: index for index, product in enumerate(ids)}
    profits = [to_integer(product.profit, PLACES) for product in products]
    whole_weight = cache(lambda weight: to_integer(weight, PLACES))

    ideal = 0
    merged: defaultdict[Behaviour, int] = defaultdict(int)
    for buyer in problem.buyers:
        weight = whole_weight(buyer.weight)
        key = behaviour(buyer, number, ids)
        _, candidates, _ = key
        best, worst = profits[candidates[0]], profits[candidates[-1]]
        ideal += weight * best
        if weight and best != worst:
            merged[key] += weight

    # Only differences of profit matter, so the smallest integers that keep them will do.
    profit_unit = gcd(*(profit - profits[-1] for profit in profits)) or 1
    weight_unit = gcd(*merged.values()) or 1
    first_of, cycles = [], []
    for (from_left, candidates, beaten), weight in merged.items():
        if beaten:
            cycles.append(Cycle(from_left, candidates, weight // weight_unit, beaten))
        else:
            first_of.append(FirstOf(from_left, candidates, weight // weight_unit))
    current = problem.current_levels or [problem.current_shelf or ids]
    levels = [tuple(map(number.__getitem__, level)) for level in current if level]
    reduced = Reduced(
        profits=tuple((profit - profits[-1]) // profit_unit for profit in profits),
        first_of=tuple(first_of),
        cycles=tuple(cycles),
        restrictions=tuple(restrictions_of(problem.constraints, number, levels)),
        fixture=_fixture(levels, products),
    )
    return Reduction(reduced, ids, ideal, profit_unit * weight_unit)


def _fixture(levels: Sequence[tuple[int, ...]], products: Sequence[Product]) -> Fixture | None:
    if len(levels) < 2:
        return None
    runs = list(map(run_of, products))
    unit = gcd(*runs)
    return Fixture(tuple(levels), tuple(run // unit for run in runs))
