"""The constraints alone, over places: can they hold together?

Order variables are poor at counting places, so this question has its own encoding. Products that no constraint names
get no variables, and neither do those that only belong to a block: they fill whatever places are left.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from shelflist.encodings.counting import at_most
from shelflist.encodings.formula import Formula, Model
from shelflist.model.reduced import Restriction, disjoint_blocks


class Places:
    def __init__(self, size: int, restrictions: Sequence[Restriction]) -> None:
        self.formula = Formula()
        self._size = size
        self._true = self.formula.new_variable()
        self.formula.add(self._true)
        blocks = disjoint_blocks(restrictions)
        others = [rule for rule in restrictions if rule.kind != "block" or rule.products not in blocks]
        self._from = {product: self._ladder(size - 1) for product in {p for rule in others for p in rule.products}}
        self._at = {product: self._covered(ladder, 1) for product, ladder in self._from.items()}
        self._starts = {block: self._block(block) for block in blocks}
        self._one_thing_a_place()
        for restriction in others:
            self._restrict(restriction)

    def order(self, model: Model) -> list[int]:
        def value(ladder: Sequence[int]) -> int:
            return sum(literal in model for literal in ladder) - 1

        shelf = {value(ladder): product for product, ladder in self._from.items()}
        fillers = [(block, value(start)) for block, start in self._starts.items()] + [(tuple(range(self._size)), 0)]
        placed = set(self._from)
        for products, start in fillers:
            free = [place for place in range(start, start + len(products)) if place not in shelf]
            shelf.update(zip(free, [product for product in products if product not in placed], strict=True))
            placed.update(products)
        return [shelf[place] for place in range(self._size)]

    def _ladder(self, last: int) -> list[int]:
        """A number from 0 to `last`: entry i says that it is at least i."""
        steps = [self.formula.new_variable() for _ in range(last)]
        for lower, higher in pairwise(steps):
            self.formula.add(-higher, lower)
        return [self._true, *steps, *[-self._true] * (self._size - last)]

    def _covered(self, start: Sequence[int], length: int) -> list[int]:
        """For each place, whether a run of `length` places from `start` covers it."""
        return [self.formula.conjunction([start[max(0, i - length + 1)], -start[i + 1]]) for i in range(self._size)]

    def _block(self, products: Sequence[int]) -> list[int]:
        start = self._ladder(self._size - len(products))
        for product in self._from.keys() & set(products):
            for place in range(self._size - len(products) + 1):
                self.formula.add(-start[place], self._from[product][place])
                self.formula.add(start[place + 1], -self._from[product][place + len(products)])
        return start

    def _one_thing_a_place(self) -> None:
        block_of = {product: number for number, block in enumerate(self._starts) for product in block}
        rivals: defaultdict[int | None, list[list[int]]] = defaultdict(list)
        rivals[None] = [self._covered(start, len(block)) for block, start in self._starts.items()]
        for product, at in self._at.items():
            rivals[block_of.get(product)].append(at)
        for things in rivals.values():
            for claims in zip(*things, strict=True):
                at_most(self.formula, claims, 1)
        if len(block_of.keys() | self._at.keys()) == self._size:
            for claims in zip(*rivals[None], strict=True):
                self.formula.add(*claims)  # Implied, but a solver would have to count to see it.

    def _restrict(self, restriction: Restriction) -> None:
        add, products = self.formula.add, restriction.products
        match restriction.kind:
            case "position":
                for product in products:
                    add(self._from[product][restriction.first])
                    add(-self._from[product][restriction.last + 1])
            case "order":
                for left, right in pairwise(products):
                    for place in range(self._size):
                        add(-self._from[left][place], self._from[right][place + 1])
            case "block":
                self._block(products)
            case "apart":
                taken = [self.formula.new_variable() for _ in range(self._size)]
                for product in products:
                    for at, member_here in zip(self._at[product], taken, strict=True):
                        add(-at, member_here)
                for here, next_door in pairwise(taken):
                    add(-here, -next_door)
