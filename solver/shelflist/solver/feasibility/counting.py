"""What counting shows at once about the restrictions, where a SAT solver would face a pigeonhole formula."""

import heapq
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import Apart, Order, disjoint_blocks, tightest_cap

_BLOCKS_AT_ONCE = 8


def candidate_order(reduced: Reduced) -> list[int] | None:
    """Returns an order that obeys the levels, `position` and `order`, or None if counting refutes the restrictions."""
    for rule in reduced.restrictions:
        if isinstance(rule, Apart) and 2 * len(rule.products) > len(reduced.level_of(rule.products[0])[1]) + 1:
            return None
    if (cap := tightest_cap(reduced.restrictions)) and _least_moves_for_blocks(reduced, cap.products) > cap.most:
        return None
    return _fill_windows(reduced)


def _fill_windows(reduced: Reduced) -> list[int] | None:
    """Gives each place to the product whose window ends first, which fails only if every order does.

    Order rules first narrow the windows, so that a product's window starts and ends before those that must follow it.
    """
    first, last = map(list, reduced.windows)
    on_left: dict[int, list[int]] = {}
    for rule in reduced.restrictions:
        for left, right in pairwise(rule.products if isinstance(rule, Order) else ()):
            on_left.setdefault(right, []).append(left)
    try:
        from_left = list(TopologicalSorter(on_left).static_order())
    except CycleError:
        return None
    for right in from_left:
        first[right] = max([first[right], *(first[left] + 1 for left in on_left.get(right, ()))])
    for right in reversed(from_left):
        for left in on_left.get(right, ()):
            last[left] = min(last[left], last[right] - 1)

    waiting = sorted(range(reduced.size), key=first.__getitem__, reverse=True)
    ready: list[tuple[int, int]] = []
    order = []
    for place in range(reduced.size):
        while waiting and first[waiting[-1]] <= place:
            heapq.heappush(ready, (last[waiting[-1]], waiting.pop()))
        if not ready or ready[0][0] < place:
            return None
        order.append(heapq.heappop(ready)[1])
    return order


def _least_moves_for_blocks(reduced: Reduced, current: Sequence[int]) -> int:
    """Returns a lower bound on the moves that the blocks need. It counts a few blocks at a time, and adds up."""
    blocks, least = [block.products for block in disjoint_blocks(reduced.restrictions)], 0
    in_blocks = {product for block in blocks for product in block}
    for level in reduced.fixture.levels if reduced.fixture else [current]:
        members = set(level)
        here = [block for block in blocks if block[0] in members]
        for start in range(0, len(here), _BLOCKS_AT_ONCE):
            some = here[start : start + _BLOCKS_AT_ONCE]
            bit_of = {product: 1 << index for index, block in enumerate(some) for product in block}
            bits = [bit_of.get(p, 0) for p in level if p in bit_of or not (start or p in in_blocks)]
            least += len(bits) - _most_staying(bits, len(some))
    return least


def _most_staying(bits: Sequence[int], blocks: int) -> int:
    """Measures the longest subsequence in which each block, named by its bit, is one run. 0 is in no block."""
    using = [0] * (1 << blocks)
    """The longest so far that uses only a given set of blocks."""
    ending_in = {1 << index: list(using) for index in range(blocks)}
    outsiders = 0
    """Each of them lengthens every entry of `using`, so they are kept out of it."""
    for bit in bits:
        outsiders += not bit
        for used in (used for used in range(len(using) if bit else 0) if used & bit):
            ending_in[bit][used] = max(ending_in[bit][used], using[used ^ bit] + outsiders) + 1
            using[used] = max(using[used], ending_in[bit][used] - outsiders)
    return using[-1] + outsiders
