"""Works out which of two products a buyer prefers, from her `ranking` and the `beats` pairs that override it."""

from collections.abc import Iterable, Sequence
from itertools import chain


class Preference:
    """Says which of two products a buyer prefers, given her `ranking` and her (winner, loser) pairs in `beats`.

    A pair overrides the ranking. A product that appears in either is preferred to every product that appears in
    neither. Construction takes time linear in the size of the two arguments.
    """

    __slots__ = ("beats", "named", "rank")

    def __init__(self, ranking: Sequence[str], beats: Iterable[tuple[str, str]]) -> None:
        self.rank = {product: place for place, product in enumerate(ranking)}
        self.beats = dict.fromkeys(beats)
        self.named = dict.fromkeys(chain(ranking, *self.beats))

    def prefers(self, a: str, b: str) -> bool:
        if a not in self.named or b not in self.named:
            return a in self.named
        if (a, b) in self.beats:
            return True
        return a != b and (b, a) not in self.beats and self.rank[a] < self.rank[b]

    def undecided_pair(self) -> tuple[str, str] | None:
        """Returns two products in `ranking` or `beats` with no stated preference between them, or else None."""
        for a in self.named:
            if a not in self.rank:
                for b in self.named:
                    if a != b and (a, b) not in self.beats and (b, a) not in self.beats:
                        return a, b
        return None

    def top_cycle(self) -> list[str]:
        """Returns the smallest set of products such that the buyer prefers each member to every non-member.

        The preference is treated as a round-robin tournament among k products. The set's m members have the most wins,
        and their wins add up to exactly the m(m-1)/2 games among them plus the m(k-m) games against the rest.
        """
        rank = self.rank
        wins = {product: len(rank) - 1 - rank[product] if product in rank else 0 for product in self.named}
        for winner, loser in self.beats:
            if winner not in rank or loser not in rank:
                wins[winner] += 1
            elif rank[winner] > rank[loser]:
                wins[winner] += 1
                wins[loser] -= 1
        by_wins = sorted(wins, key=wins.__getitem__, reverse=True)
        total = 0
        for size, product in enumerate(by_wins, start=1):
            total += wins[product]
            if total == size * (size - 1) // 2 + size * (len(wins) - size):
                return by_wins[:size]
        raise ValueError("the preference leaves a pair undecided")

    def beaten_masks(self, products: Sequence[str]) -> tuple[int, ...]:
        """Returns a bit mask for each product. Bit j of mask i is set when `products[i]` beats `products[j]`."""
        index = {product: i for i, product in enumerate(products)}
        masks = [0] * len(products)
        below = 0
        for product in reversed(self.rank):
            if product in index:
                masks[index[product]] = below
                below |= 1 << index[product]
        for winner, loser in self.beats:
            if winner in index and loser in index:
                masks[index[winner]] |= 1 << index[loser]
                masks[index[loser]] &= ~(1 << index[winner])
        return tuple(masks)
