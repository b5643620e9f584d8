"""A formula that asks only whether the constraints can hold together, with variables for the products' places.

Variables for "a is left of b" make it hard for a solver to count places, so this formula uses the order encoding of
integers instead. A product's place is a *ladder*: a list of literals in which entry i says that the place is at least
i. A product gets no variables if no constraint names it, or if it only belongs to a block (a set of products that must
be adjacent). Such products fill whatever places are left.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import assert_never

from shelflist.encodings.counting import at_most
from shelflist.encodings.formula import Formula, Model
from shelflist.model.reduced import Reduced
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
    disjoint_blocks,
)


class PlaceFormula:
    """A formula that is satisfiable exactly when some shelf obeys the problem's constraints. It ignores the buyers."""

    def __init__(self, reduced: Reduced) -> None:
        self.formula = Formula()
        self._reduced, self._size, self._true = reduced, reduced.size, self.formula.true
        blocks = dict.fromkeys(disjoint_blocks(reduced.restrictions))
        others = [each for each in reduced.restrictions if each not in blocks]
        constrained = {product for restriction in others for product in restriction.products}
        self._ladders = {product: self._ladder(product) for product in constrained}
        self._at = {product: self._covered(ladder, 1) for product, ladder in self._ladders.items()}
        self._starts = {block.products: self._block(block.products) for block in blocks}
        self._forbid_shared_places()
        for restriction in others:
            self._restrict(restriction)

    def order(self, model: Model) -> list[int]:
        """Returns the products from left to right, as the solver's assignment `model` places them.

        Products that have no variables fill the free places.
        """

        def value(ladder: Sequence[int]) -> int:
            return sum(literal in model for literal in ladder) - 1

        shelf = {value(ladder): product for product, ladder in self._ladders.items()}
        fillers = [(value(start), block) for block, start in self._starts.items()]
        placed = set(self._ladders)
        level_at = dict(map(self._reduced.level_of, range(self._size)))
        for start, products in [*fillers, *level_at.items()]:
            free = [place for place in range(start, start + len(products)) if place not in shelf]
            shelf.update(zip(free, [product for product in products if product not in placed], strict=True))
            placed.update(products)
        return [shelf[place] for place in range(self._size)]

    def _ladder(self, product: int, length: int = 1) -> list[int]:
        """Returns literals that encode where a run of `length` adjacent places starts on the product's level.

        Entry i says that the run starts at place i or further right.
        """
        start, level = self._reduced.level_of(product)
        steps = [self.formula.new_variable() for _ in range(len(level) - length)]
        for lower, higher in pairwise(steps):
            self.formula.add(-higher, lower)
        always_reached = [self._true] * (start + 1)
        never_reached = [-self._true] * (self._size - start - len(steps))
        return always_reached + steps + never_reached

    def _covered(self, start: Sequence[int], length: int) -> list[int]:
        """Returns one literal for each place, which is true when a run of `length` adjacent places covers that place.

        `start[i]` is the literal for "the run starts at place i or further right".
        """
        needs = ([start[max(0, place - length + 1)], -start[place + 1]] for place in range(self._size))
        return [-self._true if -self._true in both else self.formula.conjunction(both) for both in needs]

    def _block(self, products: Sequence[int]) -> list[int]:
        """Requires the products to stand side by side.

        Returns a list of literals, in which entry i says that the leftmost of them stands at place i or further right.
        """
        start = self._ladder(products[0], len(products))
        for product in self._ladders.keys() & set(products):
            for place in range(self._size - len(products) + 1):
                self.formula.add(-start[place], self._ladders[product][place])
                self.formula.add(start[place + 1], -self._ladders[product][place + len(products)])
        return start

    def _forbid_shared_places(self) -> None:
        block_of = {product: number for number, block in enumerate(self._starts) for product in block}
        rivals: defaultdict[int | None, list[list[int]]] = defaultdict(list)
        rivals[None] = [self._covered(start, len(block)) for block, start in self._starts.items()]
        for product, at in self._at.items():
            rivals[block_of.get(product)].append(at)
        for things in rivals.values():
            for claims in zip(*things, strict=True):
                at_most(self.formula, [claim for claim in claims if claim != -self._true], 1)
        if len(block_of.keys() | self._at.keys()) == self._size:
            for claims in zip(*rivals[None], strict=True):
                self.formula.add(*claims)  # Every place is taken. This is implied, but hard for a solver to derive.

    def _restrict(self, restriction: Restriction) -> None:
        add, products = self.formula.add, restriction.products
        match restriction:
            case Position(first=first, last=last):
                for product in products:
                    add(self._ladders[product][first])
                    add(-self._ladders[product][last + 1])
            case Places(places=places):
                for place in sorted(set(range(self._size)).difference(places)):
                    for product in products:
                        add(-self._at[product][place])
            case Changes(most=most):
                at_most(self.formula, [-self._at[product][home] for home, product in enumerate(products)], most)
            case Order():
                for left, right in pairwise(products):
                    self._exceed(self._ladders[left], self._ladders[right], 1, self._true)
            case Block():
                self._block(products)
            case Apart():
                taken = [self.formula.new_variable() for _ in range(self._size)]
                for product in products:
                    for at, member_here in zip(self._at[product], taken, strict=True):
                        add(-at, member_here)
                for here, next_door in pairwise(taken):
                    add(-here, -next_door)
            case Moves(most=most):
                self._limit_moves(products, most)
            case SameSequence():
                as_listed = self.formula.new_variable()
                for a, b in restriction.pairs:
                    self._exceed(self._ladders[a], self._ladders[b], 1, as_listed)
                    self._exceed(self._ladders[b], self._ladders[a], 1, -as_listed)
            case _:
                assert_never(restriction)

    def _limit_moves(self, current: Sequence[int], most: int) -> None:
        """Requires that all but at most `most` products keep the relative order that they have in `current`."""
        stays = [self.formula.new_variable() for _ in current]
        first_free = [-self._true] * (self._size + 1)
        for product, staying in zip(current, stays, strict=True):
            self._exceed(first_free, self._ladders[product], 0, staying)
            earlier, first_free = first_free, [self.formula.new_variable() for _ in first_free]
            self._exceed(earlier, first_free, 0, self._true)
            self._exceed(self._ladders[product], first_free, 1, staying)
        at_most(self.formula, [-staying for staying in stays], most)

    def _exceed(self, low: Sequence[int], high: Sequence[int], by: int, condition: int) -> None:
        """Adds clauses for: if the literal `condition` is true, then `high` >= `low` + `by`.

        `low` and `high` are places on the shelf, each as a list of literals whose entry i says "the place is at least
        i".
        """
        for reached, required in zip(low, high[by:], strict=False):
            if reached != -self._true and required != self._true:
                self.formula.add(-condition, -reached, required)
