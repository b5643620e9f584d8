"""The problem as the solving methods see it: products 0..n-1, integer money, and two kinds of buyer.

A method minimises the *loss*: how far a shelf's profit falls short of every buyer taking her most profitable
candidate. An *order* is a shelf of product numbers, left to right.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from shelflist.model.parts import ConstraintKind


class FirstOf(NamedTuple):
    """Buyers who take the first of `products` that they meet."""

    from_left: bool
    products: tuple[int, ...]
    """In rising number, so in falling profit. The first earns more than the last."""
    weight: int


class Cycle(NamedTuple):
    """Successive buyers with a top cycle of four or more `products`."""

    from_left: bool
    products: tuple[int, ...]
    """As in FirstOf."""
    weight: int
    beaten: tuple[int, ...]
    """Bit j of `beaten[i]` is set when `products[i]` beats `products[j]`."""

    def choice(self, place: Sequence[int]) -> int:
        held, *rest = sorted(
            range(len(self.products)), key=lambda i: place[self.products[i]], reverse=not self.from_left
        )
        for met in rest:
            if self.beaten[met] >> held & 1:
                held = met
        return self.products[held]


class Restriction(NamedTuple):
    """A constraint on product numbers. A `position` allows the places `first` to `last`, counted from 0."""

    kind: ConstraintKind
    products: tuple[int, ...]
    first: int = 0
    last: int = 0

    def holds(self, place: Sequence[int]) -> bool:
        taken = [place[product] for product in self.products]
        if self.kind == "position":
            return self.first <= min(taken) and max(taken) <= self.last
        if self.kind == "block":
            return max(taken) - min(taken) < len(taken)
        if self.kind == "order":
            return all(left < right for left, right in pairwise(taken))
        return all(right - left > 1 for left, right in pairwise(sorted(taken)))


def disjoint_blocks(restrictions: Sequence[Restriction]) -> list[tuple[int, ...]]:
    """The products of blocks that do not overlap, chosen largest first."""
    blocks, taken = [], set[int]()
    for block in sorted((rule.products for rule in restrictions if rule.kind == "block"), key=len, reverse=True):
        if taken.isdisjoint(block):
            blocks.append(block)
            taken.update(block)
    return blocks


def windows(size: int, restrictions: Sequence[Restriction]) -> tuple[list[int], list[int]]:
    """For each product, the first and the last place that the position rules allow it."""
    first, last = [0] * size, [size - 1] * size
    for rule in restrictions:
        if rule.kind == "position":
            for product in rule.products:
                first[product], last[product] = max(first[product], rule.first), min(last[product], rule.last)
    return first, last


def places_in(order: Sequence[int]) -> list[int]:
    place = [0] * len(order)
    for index, product in enumerate(order):
        place[product] = index
    return place


@dataclass(frozen=True)
class Reduced:
    profits: tuple[int, ...]
    """Never rising: products are numbered from the most profitable."""
    first_of: tuple[FirstOf, ...] = ()
    cycles: tuple[Cycle, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    """One for each of the problem's constraints, in their order."""

    @property
    def size(self) -> int:
        return len(self.profits)

    @property
    def groups(self) -> tuple[FirstOf | Cycle, ...]:
        return self.first_of + self.cycles

    @cached_property
    def worst_loss(self) -> int:
        """The loss if every buyer took her least profitable candidate. No order loses more."""
        profits = self.profits
        return sum(group.weight * (profits[group.products[0]] - profits[group.products[-1]]) for group in self.groups)

    def loss(self, order: Sequence[int]) -> int:
        place, profits = places_in(order), self.profits
        place_of = place.__getitem__
        loss = 0
        for from_left, products, weight in self.first_of:
            taken = min(products, key=place_of) if from_left else max(products, key=place_of)
            loss += weight * (profits[products[0]] - profits[taken])
        for cycle in self.cycles:
            loss += cycle.weight * (profits[cycle.products[0]] - profits[cycle.choice(place)])
        return loss

    def allows(self, order: Sequence[int]) -> bool:
        place = places_in(order)
        return all(restriction.holds(place) for restriction in self.restrictions)
