"""Lists the possible choices of buyers whose preferences form a cycle (a *top cycle*) of four to six products.

Such a buyer picks up the first of those products that she meets, exchanges the one in hand for each later one that she
prefers to it, and buys the one that she holds at the end.

A *walk* is an order in which a buyer can meet the cycle's products, stored as one bit for each pair of them. A walk's
`outcome` is the index of the product that she finally takes, and `cost[6 * cycle + outcome]` is the profit that the
shop then forgoes.
"""

from array import array
from collections.abc import Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays, Entries
from cython.cimports.shelflist.solver.kernels.machine import chars, ints, longs
from cython.cimports.shelflist.solver.kernels.pairs import Pairs

LARGEST_CYCLE = 6
MOST_WALKS = 720


@cache
def _walk_bits(size: int) -> Any:
    """Returns a bit mask for each permutation of `range(size)`. The bit of a pair a < b is set if a comes before b."""
    pairs = list(enumerate(combinations(range(size), 2)))
    walks = permutations(range(size))
    return array("i", [sum([(walk.index(a) < walk.index(b)) << bit for bit, (a, b) in pairs]) for walk in walks])


@cache
def _walks(size: int) -> Any:
    """Returns all permutations of `range(size)`, concatenated into one array."""
    return array("i", [met for walk in permutations(range(size)) for met in walk])


class CycleWalks(Arrays):
    def __init__(self, pairs: Pairs, entries: Entries, cycles: Sequence[int]) -> None:
        super().__init__()
        literals, pair_starts, walk_starts, costs, dearest = [], [0], [0], [], []
        bits, outcomes = array("i"), array("b")
        cycle: cython.int
        for cycle in cycles:
            first, size = entries.group_start[cycle], entries.group_start[cycle + 1] - entries.group_start[cycle]
            for a, b in combinations(range(first, first + size), 2):
                literal = pairs.literal(entries.member[a], entries.member[b])
                pairs.stake[literal >> 1] += entries.dearest(cycle) / (2.0 * size)
                literals.append(literal if entries.from_left[cycle] else literal ^ 1)
            pair_starts.append(len(literals))
            bits.extend(_walk_bits(size))
            met = ints(_walks(size))
            for _ in range(len(_walk_bits(size))):
                held = met[0]
                for step in range(1, size):
                    held = met[step] if entries.beats(cycle, first + met[step], first + held) else held
                outcomes.append(held)
                met += size
            walk_starts.append(len(bits))
            costs += [entries.cost[first + index] if index < size else 0 for index in range(LARGEST_CYCLE)]
            dearest.append(entries.dearest(cycle))
        self.cycles = len(cycles)
        self.pair_start, self.pair_literal = ints(self.kept("i", pair_starts)), ints(self.kept("i", literals))
        self.walk_start, self.walk_bits = ints(self.kept("i", walk_starts)), ints(self.kept("i", bits))
        self.outcome = chars(self.kept("b", outcomes))
        self.cost, self.dearest = longs(self.kept("q", costs)), longs(self.kept("q", dearest))
