"""Finds the best order of n products by dynamic programming over their subsets, in O(n·2ⁿ) for any number of buyers.

It needs a single level, and buyers who each take the first that they meet of some set of products, their *candidates*.
Products are placed from left to right. Suppose that p stands directly after the set S. A buyer from the left takes p if
her candidates include p but nothing in S. A buyer from the right takes p if her candidates include p and nothing
outside S ∪ {p}.

Let R(S) and L(S) be the total weights of the buyers from the right and from the left whose candidates all lie in S, and
let served(S) = R(S) − L(complement of S). Then p sells served(S ∪ {p}) − served(S), whatever the order within S. Two
subset-sum transforms give served(S) for every S.
"""

from array import array
from itertools import pairwise
from typing import assert_never

import cython
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, bit_count, ints, longs, lowest_bit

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
)


def state_count(reduced: Reduced) -> int | None:
    """Returns how many states `SubsetProgramme` needs, at up to 16 bytes each, or None if it cannot solve the problem.

    It cannot handle buyers with cyclic preferences, several levels, a cap on moves or changes, more than 24 products,
    or sums that could overflow 64 bits.
    """
    if reduced.cycles or reduced.fixture or reduced.size > 24 or not all(map(_is_known, reduced.restrictions)):
        return None
    spread = reduced.profits[0] - reduced.profits[reduced.size - 1]
    most_earned = (spread + 1) * (1 + sum([group.weight for group in reduced.first_of]))
    return (1 + len(_kept_apart(reduced))) << reduced.size if most_earned < 2**60 else None


def _is_known(restriction: Restriction) -> bool:
    return isinstance(restriction, Position | Places | Order | Block | Apart)


def _kept_apart(reduced: Reduced) -> list[int]:
    return sorted(
        {
            product
            for restriction in reduced.restrictions
            if isinstance(restriction, Apart)
            for product in restriction.products
        }
    )


def _mask(products: tuple[int, ...]) -> int:
    return sum([2**product for product in products])


@cython.final
@cython.cclass
class SubsetProgramme:
    """Finds the most that each set of products can earn at the left end of the shelf, from small sets up.

    A state is a set of products together with an *ending*. The ending identifies the set's rightmost product if an
    `apart` constraint names that product, and is 0 otherwise.
    """

    arrays: list[object]
    size: cython.int
    endings: cython.int
    blocks: cython.int
    next_set: cython.int
    summed_bits: cython.int
    served: cython.p_longlong
    best: cython.p_longlong
    profit: cython.p_longlong
    may_stand_at: cython.p_int
    must_follow: cython.p_int
    block: cython.p_int
    ending: cython.p_int
    clashing_endings: cython.p_int

    def __init__(self, reduced: Reduced) -> None:
        size, apart = reduced.size, _kept_apart(reduced)
        masks = reduced.allowed_places
        may_stand_at = [sum([(masks[p] >> place & 1) << p for p in range(size)]) for place in range(size)]
        must_follow, clashing, blocks = [0] * size, [0] * size, set()
        ending = [apart.index(product) + 1 if product in apart else 0 for product in range(size)]
        for restriction in reduced.restrictions:
            if isinstance(restriction, Block):
                blocks.add(_mask(restriction.products))
            elif isinstance(restriction, Order):
                for left, right in pairwise(restriction.products):
                    must_follow[right] |= 2**left
            elif isinstance(restriction, Apart):
                for product in restriction.products:
                    clashing[product] |= _mask(tuple([ending[other] for other in restriction.products]))
            elif isinstance(restriction, Position | Places):
                pass  # `may_stand_at` has them.
            elif isinstance(restriction, Moves | Changes | SameSequence):
                raise ValueError(f"the subset programme does not support {type(restriction).__name__}")
            else:
                assert_never(restriction)
        self.size, self.endings, self.blocks, self.next_set, self.summed_bits = size, 1 + len(apart), len(blocks), 0, 0
        served, best = array("q", [0]) * (1 << self.size), array("q", [0]) * (self.endings << self.size)
        profit = array("q", [profit - reduced.profits[size - 1] for profit in reduced.profits])
        tables = [array("i", values) for values in (may_stand_at, must_follow, blocks, ending, clashing)]
        self.arrays = [served, best, profit, tables]
        self.served, self.best, self.profit = longs(served), longs(best), longs(profit)
        self.may_stand_at, self.must_follow, self.block = ints(tables[0]), ints(tables[1]), ints(tables[2])
        self.ending, self.clashing_endings = ints(tables[3]), ints(tables[4])
        for from_left, products, weight in reduced.first_of:
            # Until the search starts, `best` lends its room to the left groups' sums.
            sums = best if from_left else served
            sums[_mask(products)] += weight

    def advance(self, sets: cython.int) -> bool:
        """Does about as much work as solving `sets` subsets of the products. Returns True once finished."""
        everything = (1 << self.size) - 1
        with cython.nogil:
            if self.summed_bits < self.size:
                for _ in range(min(1 + (sets >> self.size << 4), self.size - self.summed_bits)):
                    self.sum_next_bit()
            else:
                if not self.next_set:
                    for subset in range(everything + 1):
                        self.served[subset] -= self.best[everything ^ subset]
                for subset in range(self.next_set, min(self.next_set + sets, everything + 1)):
                    self.solve_set(subset)
                self.next_set += sets
        return self.next_set > everything

    def order(self) -> list[int] | None:
        """Returns a best order, or None if no order obeys the restrictions. `advance` must have finished."""
        subset, order = (1 << self.size) - 1, []
        excluded = 0
        while subset:
            last, highest = -1, -INFINITE
            candidates = self.may_end(subset)
            for product in range(self.size):
                if candidates >> product & 1 and not excluded >> self.ending[product] & 1:
                    earned = self.earned_ending_in(subset, product)
                    if earned > highest:
                        last, highest = product, earned
            if highest < 0:
                return None
            order.append(last)
            subset, excluded = subset ^ 1 << last, self.clashing_endings[last]
        return order[::-1]

    @cython.cfunc
    @cython.nogil
    def sum_next_bit(self) -> cython.void:
        """Runs the next of the n passes, one per product, that sum the buyers' weights over the subsets of every set.

        This is the subset-sum (zeta) transform, done for the buyers from the left and for those from the right.
        """
        bit = 1 << self.summed_bits
        for stretch in range(1 << self.size - self.summed_bits - 1):
            right, left = self.served + 2 * stretch * bit, self.best + 2 * stretch * bit
            for subset in range(bit):
                right[bit + subset] += right[subset]
                left[bit + subset] += left[subset]
        self.summed_bits += 1

    @cython.cfunc
    @cython.nogil
    def solve_set(self, subset: cython.int) -> cython.void:
        best = self.best + subset * self.endings
        for ending in range(self.endings):
            best[ending] = -INFINITE
        plain = -INFINITE if subset else 0
        candidates = self.may_end(subset) if subset else 0
        while candidates:
            product = lowest_bit(candidates)
            candidates &= candidates - 1
            earned = self.earned_ending_in(subset, product)
            if self.ending[product]:
                best[self.ending[product]] = earned
            else:
                plain = max(plain, earned)
        best[0] = plain

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def may_end(self, subset: cython.int) -> cython.int:
        """Returns a bit mask of the products that may stand rightmost when `subset` fills the left end of the shelf.

        Only the products' allowed places and the blocks are checked.
        """
        candidates = subset & self.may_stand_at[bit_count(subset) - 1]
        for index in range(self.blocks):
            if 0 != subset & self.block[index] != self.block[index]:  # A block that has begun must go on.
                candidates &= self.block[index]
        return candidates

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def earned_ending_in(self, subset: cython.int, product: cython.int) -> cython.longlong:
        """Returns the most that the products in `subset` earn at the shelf's left end, with `product` rightmost.

        The result is negative if no such arrangement is feasible.
        """
        rest = subset ^ 1 << product
        before = self.best[rest * self.endings]
        for ending in range(1, self.endings):
            if not self.clashing_endings[product] >> ending & 1:
                before = max(before, self.best[rest * self.endings + ending])
        if self.must_follow[product] & ~rest:
            before = -INFINITE
        return before + self.profit[product] * (self.served[subset] - self.served[rest])
