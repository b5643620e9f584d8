"""*Prices* every place for one product: computes the loss (profit forgone) if the product were moved there.

On a single level, a buyer's choice changes only where the product passes another product that she might take. So one
loop over the product's groups of buyers prices all places at once. A group that takes the first candidate it meets
needs O(1) time, unless the product is its present choice. With several levels, a move also slides the product's
neighbours past products on the other levels. So there the product is moved along its level one swap at a time.
"""

from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, ints, longs
from cython.cimports.shelflist.solver.kernels.shelf import Shelf

from shelflist.model.restrictions import Restriction, disjoint_blocks


class PricedShelf(Shelf):
    """Holds an order of the products, and computes the loss of moving one product to each place before moving it.

    `price` and `fits` together offer only places that keep each block of products whole. `move_if_allowed` undoes a
    move that breaks any other restriction, including a block that was set aside because it overlaps another.
    """

    def __init__(self, entries: Entries, restrictions: Sequence[Restriction], seed: int) -> None:
        whole = set(disjoint_blocks(restrictions))
        super().__init__(entries, [restriction for restriction in restrictions if restriction not in whole], seed)
        self.loss_at, self.outcome = longs(self.filled("q", self.size + 1)), ints(self.filled("i", self.size))
        self.rival = ints(self.filled("i", entries.groups))
        self.accepted_order = ints(self.filled("i", self.size))
        self.first, self.last, self.accepted_loss = 0, 0, INFINITE

    def start_from(self, order: Sequence[int]) -> None:
        """Restarts the search from `order`, which must obey the restrictions."""
        super().start_from(order)
        self.note_best()
        self.accepted_loss = INFINITE

    @property
    def local_optimum(self) -> int:
        """The loss of the last local optimum that the search accepted, or 2⁶² before the first."""
        return self.accepted_loss

    def price(self, product: cython.int) -> None:
        """Sets `loss_at[t]` to the loss if the product were moved to place t, plus a constant common to all t.

        It covers the places from `self.first` to `self.last`. It sets those two to the ends of the product's block, or,
        for a product in no block, to the ends of the level or bay that the product cannot leave.
        """
        start, block, loss_at = self.place[product], self.block_of[product], self.loss_at
        low, high = self.stretch_first[product], self.stretch_last[product]
        self.first, self.last = low, high
        if block >= 0:
            self.first = self.last = start
            while self.first > low and self.block_of[self.order[self.first - 1]] == block:
                self.first -= 1
            while self.last < high and self.block_of[self.order[self.last + 1]] == block:
                self.last += 1
        if self.has_levels:
            self.move(product, self.first)
            for place in range(self.first, self.last):
                loss_at[place] = self.loss
                self.swap(place)
            loss_at[self.last] = self.loss
            self.move(product, start)
            self.work += 10  # Even a product that cannot move must count, or a search might never return.
            return

        # Until the last lines, `loss_at` holds the difference between each place's loss and the previous place's.
        for place in range(self.size):
            loss_at[place] = 0
        cost, member, first_cycle = self.entries.cost, self.entries.member, self.entries.first_cycle
        first, end = self.entries.product_start[product], self.entries.product_start[product + 1]
        for index in range(first, end):
            entry = self.entries.product_entry[index]
            group = self.entries.group_of[entry]
            if group >= first_cycle:
                self.price_cycle(group, entry)
            else:
                rival = self.chosen[group] if self.chosen[group] != entry else self.choice(group, entry)
                self.rival[group], passed, rise = rival, self.place[member[rival]], cost[rival] - cost[entry]
                loss_at[passed + (passed < start)] += rise if self.entries.from_left[group] else -rise
        for place in range(self.first, self.last):
            loss_at[place + 1] += loss_at[place]
        self.work += self.size + 2 * (end - first)

    def price_cycle(self, cycle: cython.int, entry: cython.int) -> None:
        """Adds to `loss_at` the changes in one group of buyers' loss as a product slides past the others it might buy.

        The product is `entries.member[entry]`. The buyers of group `cycle` have cyclic preferences: they hold one
        product, and exchange it for each later one that beats it. If such a buyer does not pick the sliding product up,
        it does not affect her choice. If she does, her choice depends only on the next product that beats it.
        """
        count, walk, outcome = self.line_up(cycle, entry), self.walk, self.outcome
        for step in range(count - 1, -1, -1):  # What she ends with, once she has picked up `walk[step]`.
            beater = step + 1
            while beater < count and not self.entries.beats(cycle, walk[beater], walk[step]):
                beater += 1
            outcome[step] = outcome[beater] if beater < count else walk[step]
            self.work += 2 * (beater - step)
        start, in_hand, beater = self.place[self.entries.member[entry]], walk[0], -1
        earlier_cost: cython.longlong = 0
        for passed in range(count + 1):
            while beater < passed or (beater < count and not self.entries.beats(cycle, walk[beater], entry)):
                beater += 1
            taken = outcome[beater] if beater < count else entry
            if passed:
                in_hand = walk[passed - 1] if self.entries.beats(cycle, walk[passed - 1], in_hand) else in_hand
                taken = taken if self.entries.beats(cycle, entry, in_hand) else outcome[0]
                place, rise = self.place[self.entries.member[walk[passed - 1]]], self.entries.cost[taken] - earlier_cost
                self.loss_at[place + (place < start)] += rise if self.entries.from_left[cycle] else -rise
            earlier_cost = self.entries.cost[taken]
        self.work += 8 * count

    def fits(self, product: cython.int, target: cython.int) -> cython.bint:
        """Says whether the product can go to `target` without splitting a block of other products."""
        if self.block_of[product] >= 0 or target == self.place[product]:
            return True
        left = target - 1 if target < self.place[product] else target
        if left < 0 or left + 1 == self.size:
            return True
        return not self.block_of[self.order[left]] == self.block_of[self.order[left + 1]] >= 0

    def move(self, product: cython.int, target: cython.int) -> None:
        """Moves the product to place `target`, and updates the buyers' choices.

        On a single level, the last call of `price` must have been for this product.
        """
        start = self.place[product]
        direction: cython.int = 1 if target > start else -1
        place = start
        while place != target:
            if self.has_levels:
                self.swap(min(place, place + direction))
            else:
                self.order[place] = self.order[place + direction]
            place += direction
        if self.has_levels:
            return
        self.order[target] = product
        self.locate(min(start, target), max(start, target))
        cost, member = self.entries.cost, self.entries.member
        first, end = self.entries.product_start[product], self.entries.product_start[product + 1]
        for index in range(first, end):
            entry = self.entries.product_entry[index]
            group = self.entries.group_of[entry]
            if group >= self.entries.first_cycle:
                entry = self.choice(group, -1)
            elif (target < self.place[member[self.rival[group]]]) != self.entries.from_left[group]:
                entry = self.rival[group]
            self.loss += cost[entry] - cost[self.chosen[group]]
            self.chosen[group] = entry
        self.work += end - first

    def move_if_allowed(self, product: cython.int, target: cython.int) -> cython.bint:
        """Moves the product to place `target` and returns True, or returns False if that would break a restriction.

        The last call of `price` must have been for this product.
        """
        start = self.place[product]
        if target != start:
            self.move(product, target)
            self.work += self.restrictions.work
            if self.restrictions.count and self.restrictions.breach(self.place):
                self.move(product, start)
                return False
            self.note_best()
        return True

    def accept_or_return(self, tolerance: cython.double) -> cython.bint:
        """Accepts the present order as the local optimum to continue from, or goes back to the last accepted order.

        It goes back, and returns False, if `loss > max(accepted_loss, best_loss + tolerance)`. Otherwise it returns
        True.
        """
        if self.loss > self.accepted_loss and self.loss - self.best_loss > tolerance:
            self.take_order(self.accepted_order)
            return False
        self.accepted_loss = self.loss
        for place in range(self.size):
            self.accepted_order[place] = self.order[place]
        return True
