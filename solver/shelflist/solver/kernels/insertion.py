"""Searches for a good order of the products by repeatedly taking one out and reinserting it where the loss is low.

The products take turns. On a single level with no cyclic preferences, each block of products also gets a turn to move
as a whole. A turn computes the loss at all places in one loop over the product's buyers (see `prices.py`). At
temperature 0 it chooses the place with the least loss, and at a higher temperature it often chooses a worse place.
"""

import math
from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, floats, ints, longs
from cython.cimports.shelflist.solver.kernels.prices import PricedShelf

from shelflist.model.restrictions import disjoint_blocks

_NOISE_SIZE = cython.declare(cython.int, 1024)
# Adding Gumbel noise to each price and taking the least samples places by their Boltzmann weights.
_GUMBEL = [math.log(-math.log(((i * 633) % 1024 + 0.5) / 1024)) for i in range(1024)]


@cython.final
@cython.cclass
class InsertionSearch(PricedShelf):
    noise: cython.p_float
    block_member: cython.p_int
    earlier_order: cython.p_int
    seen_in: cython.p_longlong
    turned_loss_at: cython.p_longlong
    visits: cython.longlong
    turns: cython.int
    next_turn: cython.int
    calm: cython.int  # How many turns have passed without a gain

    def __init__(self, entries: Entries, seed: int) -> None:
        super().__init__(entries, entries.reduced.restrictions, seed)
        self.noise = floats(self.kept("f", _GUMBEL))
        can_move_blocks = not self.has_levels and not entries.reduced.cycles
        blocks = disjoint_blocks(entries.reduced.restrictions) if can_move_blocks else []
        self.block_member = ints(self.kept("i", [block.products[0] for block in blocks]))
        self.earlier_order = ints(self.filled("i", self.size))
        self.seen_in = longs(self.filled("q", entries.groups if blocks else 0))
        self.turned_loss_at = longs(self.filled("q", self.size + 1))
        self.turns, self.next_turn, self.visits = self.size + len(blocks), 0, 0

    def start_from(self, order: Sequence[int]) -> None:
        super().start_from(order)
        self.calm = 0

    def anneal(self, work: cython.longlong, hottest: cython.double, coldest: cython.double) -> None:
        """Runs simulated annealing for roughly `work` nanoseconds, cooling from temperature `hottest` to `coldest`."""
        with cython.nogil:
            self.work = 0
            while self.work < work:
                self.take_turn(hottest + (coldest - hottest) * self.work / work)
        self.accepted_loss, self.calm = INFINITE, 0

    def descend(self, work: cython.longlong) -> None:
        """Moves single products to their best places, until no move lowers the loss or `work` is used up.

        `work` is roughly in nanoseconds. Blocks of products are not moved as a whole.
        """
        with cython.nogil:
            self.work, self.calm, product = 0, 0, self.random(self.size)
            while self.work < work and self.calm < self.size:
                before, product = self.loss, (product + 1) % self.size
                self.move_product(product, 0)
                self.calm = 0 if self.loss < before else self.calm + 1
        self.calm = 0

    def iterate(self, work: cython.longlong, tolerance: cython.double) -> None:
        """Runs iterated local search for roughly `work` nanoseconds.

        It descends to a local optimum, moves a few products at random, and descends again. It goes back to the previous
        local optimum if new loss > max(previous loss, best loss so far + `tolerance`).
        """
        with cython.nogil:
            self.work = 0
            while self.work < work:
                before = self.loss
                self.take_turn(0)
                self.calm = 0 if self.loss < before else self.calm + 1
                if self.calm >= self.turns:
                    self.accept_or_return(tolerance)
                    for _ in range(1 + self.random(4)):
                        self.kick(self.random(self.size))
                    self.calm = 0

    @cython.cfunc
    @cython.nogil
    def kick(self, product: cython.int) -> cython.void:
        """Moves the product to a random place, or to the mirror image of its present place, if that is allowed."""
        self.price(product)
        anywhere = self.first + self.random(self.last - self.first + 1)
        target = anywhere if self.random(2) else self.first + self.last - self.place[product]
        if self.fits(product, target):
            self.move_if_allowed(product, target)

    @cython.cfunc
    @cython.nogil
    def take_turn(self, temperature: cython.double) -> cython.void:
        if self.next_turn < self.size:
            self.move_product(self.next_turn, temperature)
        else:
            self.move_block(self.block_member[self.next_turn - self.size], temperature)
        self.next_turn = (self.next_turn + 1) % self.turns

    @cython.cfunc
    @cython.nogil
    def move_product(self, product: cython.int, temperature: cython.double) -> cython.void:
        self.price(product)
        least: cython.double = 1e300
        start = target = self.place[product]
        offset, stride = self.random(_NOISE_SIZE), 2 * self.random(_NOISE_SIZE) + 1
        temperature = max(temperature, 0.01)  # Costs are whole numbers, so this much only breaks ties.
        for place in range(self.first, self.last + 1):
            noise = self.noise[offset + place * stride & _NOISE_SIZE - 1]
            noisy = self.loss_at[place] - self.loss_at[start] + temperature * noise
            if noisy < least and self.fits(product, place):
                least, target = noisy, place
        self.move_if_allowed(product, target)

    @cython.cfunc
    @cython.nogil
    def move_block(self, product: cython.int, temperature: cython.double) -> cython.void:
        """Moves the product's whole block, reversed or not, to a gap between products where the loss is low."""
        block, order = self.block_of[product], self.order
        first = end = self.place[product]
        while first and self.block_of[order[first - 1]] == block:
            first -= 1
        while end < self.size and self.block_of[order[end]] == block:
            end += 1
        self.price_block(first, end)
        least: cython.double = 1e300
        target = first
        turned: cython.bint = False
        for gap in range(self.size + 1):
            if 0 < gap < self.size and self.block_of[order[gap - 1]] == self.block_of[order[gap]] >= 0:
                continue
            for turn in range(2):
                rise = (self.turned_loss_at[gap] if turn else self.loss_at[gap]) - self.loss_at[first]
                noisy = rise + max(temperature, 0.01) * self.noise[self.random(_NOISE_SIZE)]
                if noisy < least:
                    least, target, turned = noisy, gap, turn != 0
        if turned or not first <= target <= end:
            self.lay_block(first, end, target, turned)

    @cython.cfunc
    @cython.nogil
    def price_block(self, first: cython.int, end: cython.int) -> cython.void:
        """Computes the loss of moving the block of products `order[first:end]` to each gap between products.

        `loss_at[t]` becomes the loss, up to a constant, with the block just before place t. `turned_loss_at[t]` is the
        same for the block reversed.
        """
        for gap in range(self.size + 1):
            self.loss_at[gap] = self.turned_loss_at[gap] = 0
        self.visits += 1
        for place in range(first, end):
            product = self.order[place]
            for index in range(self.entries.product_start[product], self.entries.product_start[product + 1]):
                group = self.entries.group_of[self.entries.product_entry[index]]
                if self.seen_in[group] != self.visits:
                    self.seen_in[group] = self.visits
                    self.price_group(group, first, end)
        for gap in range(self.size):
            self.loss_at[gap + 1] += self.loss_at[gap]
            self.turned_loss_at[gap + 1] += self.turned_loss_at[gap]
        self.work += 4 * self.size

    @cython.cfunc
    @cython.nogil
    def price_group(self, group: cython.int, first: cython.int, end: cython.int) -> cython.void:
        """Accounts for one group of buyers in the loss from moving the block `order[first:end]` to each possible gap.

        It adds the change in loss from each gap to the next, which `price_block` then sums up. `loss_at` is for the
        block as it stands, and `turned_loss_at` for the block reversed.
        """
        cost, from_left = self.entries.cost, self.entries.from_left[group]
        # The costs of the first and last candidate that she meets in the block, and of the first outside it.
        near: cython.longlong = 0
        far: cython.longlong = 0
        other: cython.longlong = 0
        near_steps, far_steps, other_steps = self.size, -1, self.size
        for entry in range(self.entries.group_start[group], self.entries.group_start[group + 1]):
            place = self.place[self.entries.member[entry]]
            steps = place if from_left else self.size - 1 - place
            if first <= place < end:
                if steps < near_steps:
                    near, near_steps = cost[entry], steps
                if steps > far_steps:
                    far, far_steps = cost[entry], steps
            elif steps < other_steps:
                other, other_steps = cost[entry], steps
        self.work += 3 * (self.entries.group_start[group + 1] - self.entries.group_start[group])
        if other_steps == self.size:
            self.turned_loss_at[0] += far - near
        elif from_left:
            self.loss_at[other_steps + 1] += other - near
            self.turned_loss_at[0] += far - near
            self.turned_loss_at[other_steps + 1] += other - far
        else:
            self.loss_at[self.size - other_steps] += near - other
            self.turned_loss_at[self.size - other_steps] += far - other

    @cython.cfunc
    @cython.nogil
    def lay_block(self, first: cython.int, end: cython.int, gap: cython.int, turned: cython.bint) -> cython.void:
        """Moves the block `order[first:end]` to just before place `gap`, unless that breaks a restriction.

        If `turned` is true, the block is also reversed.
        """
        earlier = self.earlier_order
        for place in range(self.size):
            earlier[place] = self.order[place]
        laid: cython.int = 0
        for place in range(self.size + 1):
            if place == gap:
                for step in range(end - first):
                    self.order[laid] = earlier[end - 1 - step if turned else first + step]
                    laid += 1
            if place < first or end <= place < self.size:
                self.order[laid] = earlier[place]
                laid += 1
        self.locate(0, self.size - 1)
        if self.restrictions.count and self.restrictions.breach(self.place):
            for place in range(self.size):
                self.order[place] = earlier[place]
            self.locate(0, self.size - 1)
        else:
            self.choose_all()
            self.note_best()
