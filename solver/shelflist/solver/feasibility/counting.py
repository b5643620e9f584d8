"""Proves constraints impossible by counting, as when five products need four places. SAT solvers are slow at that."""

import heapq
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import Apart, Order, disjoint_blocks, tightest_cap

_BLOCKS_AT_ONCE = 8


def candidate_order(reduced: Reduced) -> list[int] | None:
    """Returns a first guess at a product order, or None if a quick count proves that the constraints cannot hold.

    The guess keeps each product on its level, and obeys the constraints of the kinds "position" and "order". It may
    break other constraints.
    """
    for restriction in reduced.restrictions:
        if isinstance(restriction, Apart):
            _, level = reduced.level_of(restriction.products[0])
            if 2 * len(restriction.products) - 1 > len(level):
                return None
    if (cap := tightest_cap(reduced.restrictions)) and _least_moves_for_blocks(reduced, cap.products) > cap.most:
        return None
    return _fill_windows(reduced)


def _fill_windows(reduced: Reduced) -> list[int] | None:
    """Returns a product order with every product inside its *window*, or None if there is no such order.

    A product's window is the range from its first to its last allowed place. Constraints of the kind "order" (a must be
    left of b) first narrow the windows, so that a's window starts and ends before b's. Then each place, from the left,
    goes to the available product whose window ends first.
    """
    first, last = map(list, reduced.windows)
    on_left: dict[int, list[int]] = {}
    for restriction in reduced.restrictions:
        if isinstance(restriction, Order):
            for left, right in pairwise(restriction.products):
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
    """Returns a lower bound on how many products must move from `current` to put each block's products side by side.

    To save time, it counts the moves for `_BLOCKS_AT_ONCE` blocks at a time, and adds up the counts.
    """
    blocks, least = [block.products for block in disjoint_blocks(reduced.restrictions)], 0
    in_blocks = {product for block in blocks for product in block}
    for level in reduced.fixture.levels if reduced.fixture else [current]:
        members = set(level)
        here = [block for block in blocks if block[0] in members]
        for start in range(0, len(here), _BLOCKS_AT_ONCE):
            some = here[start : start + _BLOCKS_AT_ONCE]
            bit_of = {product: 1 << index for index, block in enumerate(some) for product in block}
            # No product may be counted twice, so those outside all blocks go with the first few blocks only.
            counted = [product for product in level if product in bit_of or (start == 0 and product not in in_blocks)]
            bits = [bit_of.get(product, 0) for product in counted]
            least += len(bits) - _most_staying(bits, len(some))
    return least


def _most_staying(bits: Sequence[int], blocks: int) -> int:
    """Returns the length of the longest subsequence of a shelf in which each block's products are consecutive.

    `blocks` is the number of blocks. `bits` has an item for each product, from the left: `1 << i` if the product is in
    block i, or 0 if it is in no block.
    """
    # For each set of blocks, the longest subsequence so far that uses no other block.
    using = [0] * (1 << blocks)
    ending_in = {1 << index: list(using) for index in range(blocks)}
    # A product in no block would lengthen every entry of `using`, so such products are counted apart.
    outsiders = 0
    for bit in bits:
        if bit == 0:
            outsiders += 1
            continue
        for used in range(len(using)):
            if used & bit:
                ending_in[bit][used] = max(ending_in[bit][used], using[used ^ bit] + outsiders) + 1
                using[used] = max(using[used], ending_in[bit][used] - outsiders)
    return using[-1] + outsiders
