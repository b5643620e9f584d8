"""Rearranges whole blocks at random for local search, since moving single products seldom reorders the blocks.

A *block* is a set of products that must stand side by side, such as a brand. A *family* is the products of one block
constraint: one block on a single level, or one block on each level where there are several levels.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence

from shelflist.model.reduced import Reduced, places_in
from shelflist.model.restrictions import disjoint_blocks


class BlockSequences:
    def __init__(self, reduced: Reduced, chance: random.Random) -> None:
        self._reduced, self._random = reduced, chance
        self._family = [-1 - product for product in range(reduced.size)]
        """For each product, the id of its block constraint. A product outside all blocks has a unique negative id."""
        for block in disjoint_blocks(reduced.restrictions):
            for product in block.products:
                self._family[product] = block.sources[0]
        self._sizes = Counter(self._family)
        self._pinned = {p for p, (first, last) in enumerate(zip(*reduced.windows, strict=True)) if first == last}
        self.count = sum(family >= 0 for family in self._sizes)

    def of(self, order: Sequence[int]) -> list[int]:
        """Returns the ids of the blocks, and of the products outside blocks, sorted by their mean place in `order`."""
        place = places_in(self._reduced.walk(order))
        total: defaultdict[int, int] = defaultdict(int)
        for product, family in enumerate(self._family):
            total[family] += place[product]
        return sorted(total, key=lambda family: total[family] / self._sizes[family])

    def kicked(self, order: Sequence[int]) -> list[int]:
        """Returns `order` after a random change: one block moves, two blocks swap, or consecutive blocks are reversed.

        A block is a set of products that must stand side by side, and any other product counts as a block of one.
        Products pinned to one place stay there, so the result may split a block.
        """
        sequence = self.of(order)
        weights = [self._sizes[family] ** 0.5 for family in sequence]
        a, b = self._random.choices(range(len(sequence)), weights, k=2)
        if a == b or self._random.random() < 0.2:
            b = self._random.choice((0, len(sequence) - 1))
        low, high, before = min(a, b), max(a, b), list(sequence)
        match self._random.choice(("move", "swap", "turn")):
            case "move":
                sequence.insert(b, sequence.pop(a))
            case "swap":
                sequence[a], sequence[b] = sequence[b], sequence[a]
            case "turn":
                sequence[low : high + 1] = sequence[low : high + 1][::-1]
        rank = {family: index for index, family in enumerate(sequence)}
        # A block that crosses to the shelf's other half is reversed, as its nearest buyers now come from the other end.
        turned = self._left_half(before) ^ self._left_half(sequence)
        place, family_of = places_in(order), self._family

        def key(product: int) -> tuple[int, int]:
            return rank[family_of[product]], -place[product] if family_of[product] in turned else place[product]

        movable = iter(self._reduced.by_stretch(sorted((p for p in order if p not in self._pinned), key=key)))
        return [product if product in self._pinned else next(movable) for product in order]

    def _left_half(self, sequence: Sequence[int]) -> set[int]:
        half, passed = set(), 0
        for family in sequence:
            if 2 * passed + self._sizes[family] < self._reduced.size:
                half.add(family)
            passed += self._sizes[family]
        return half
