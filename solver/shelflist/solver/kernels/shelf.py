"""Holds a search's present order of the products, and the product that each group of buyers takes from it.

The local searches and `enumeration.py` build on this module.

A buyer from the left meets the products in rising order of `spot[product]`. On a single level, `spot` is the product's
place. With several levels, `spot` is the horizontal position of the middle of the product's facings. That position is
scaled up, and an offset for the level is added, so that the higher level is met first on a tie.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.math import log
from cython.cimports.shelflist.solver.kernels.entries import Arrays, Entries
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, ints, longs
from cython.cimports.shelflist.solver.kernels.restriction_table import RestrictionTable

from shelflist.model.restrictions import Restriction, disjoint_blocks
from shelflist.solver.costs import run_shift

_LARGEST_CYCLE_TO_SORT = cython.declare(cython.int, 24)


class Shelf(Arrays):
    def __init__(self, entries: Entries, checked: Sequence[Restriction], seed: int) -> None:
        """`checked` lists the restrictions that the search's moves may break, and that it must therefore test."""
        super().__init__()
        reduced, size, fixture = entries.reduced, entries.size, entries.reduced.fixture
        self.entries, self.restrictions, self.size = entries, RestrictionTable(size, checked), size
        self.has_levels = fixture is not None
        levels = [reduced.level_of(product) for product in range(size)]
        self.level_first = ints(self.kept("i", [start for start, _ in levels]))
        self.level_last = ints(self.kept("i", [start + len(level) - 1 for start, level in levels]))
        self.stretch_first = ints(self.kept("i", [stretch.start for stretch in reduced.stretches]))
        self.stretch_last = ints(self.kept("i", [stretch.stop - 1 for stretch in reduced.stretches]))
        shift = run_shift(reduced)
        half_runs = [] if fixture is None else [max(1, run >> shift) * reduced.size for run in fixture.runs]
        self.half_run, self.spot = longs(self.kept("q", half_runs)), longs(self.filled("q", size))
        self.block_of = ints(self.filled("i", size, -1))
        for number, block in enumerate(disjoint_blocks(reduced.restrictions)):
            for product in block.products:
                self.block_of[product] = number
        self.order, self.place = ints(self.filled("i", size)), ints(self.filled("i", size))
        self.best_order, self.walk = ints(self.filled("i", size)), ints(self.filled("i", size))
        self.entry_at, self.walkers = ints(self.filled("i", size, -1)), ints(self.kept("i", range(size)))
        self.chosen = ints(self.filled("i", entries.groups))
        self.moved, self.has_moved = ints(self.filled("i", size)), ints(self.filled("i", size))
        self.touched = ints(self.filled("i", entries.groups))
        self.earlier_choice = ints(self.filled("i", entries.groups, -1))
        self.moved_count = self.touched_count = 0
        self.loss, self.best_loss, self.work = 0, INFINITE, 0
        self.random_state = seed % 2**64

    def start_from(self, order: Sequence[int]) -> None:
        if sorted(order) != list(range(self.size)):
            raise ValueError("an order lists every product once")
        for place, product in enumerate(order):
            self.order[place] = product
        with cython.nogil:
            self.take_order(self.order)

    def best(self) -> list[int]:
        return [self.best_order[place] for place in range(self.size)]

    def present(self) -> list[int]:
        return [self.order[place] for place in range(self.size)]

    @property
    def found(self) -> bool:
        return self.best_loss < INFINITE

    def random(self, below: cython.int) -> cython.int:
        """Returns a random whole number from 0 to `below` - 1, by Knuth's 64-bit linear congruential generator."""
        multiplier: cython.ulonglong = 6364136223846793005
        increment: cython.ulonglong = 1442695040888963407
        self.random_state = self.random_state * multiplier + increment
        return (self.random_state >> 32) * below >> 32

    def draw_allowance(self, temperature: cython.double) -> cython.double:
        """Returns a random limit on how much a move may raise the loss, for simulated annealing at this temperature."""
        return -temperature * log((1 + self.random(1 << 30)) / 1073741824.0)  # That is 2³⁰.

    def take_order(self, order: cython.p_int) -> None:
        for place in range(self.size):
            self.order[place] = order[place]
        self.locate(0, self.size - 1)
        self.choose_all()

    def locate(self, first: cython.int, last: cython.int) -> None:
        """Updates `self.place` and `self.spot` for the products in `self.order[first : last + 1]`."""
        for place in range(first, last + 1):
            product = self.order[place]
            self.place[product] = place
            if not self.has_levels:
                self.spot[product] = place
            elif place == self.level_first[product]:
                self.spot[product] = place + self.half_run[product]  # A higher level starts at a lower place.
            else:
                neighbour = self.order[place - 1]
                self.spot[product] = self.spot[neighbour] + self.half_run[neighbour] + self.half_run[product]

    def line_up(self, cycle: cython.int, skipped: cython.int) -> cython.int:
        """Fills `self.walk` with the products that the group of buyers `cycle` might take, in the order it meets them.

        Each product is given as an index into `entries.member`. The index `skipped` is left out. Returns the number of
        indexes written.
        """
        member, spot, from_left = self.entries.member, self.spot, self.entries.from_left[cycle]
        first, end = self.entries.group_start[cycle], self.entries.group_start[cycle + 1]
        count: cython.int = 0
        if end - first <= _LARGEST_CYCLE_TO_SORT:
            for entry in range(first, end):
                if entry != skipped:
                    slot = count
                    while slot and (spot[member[self.walk[slot - 1]]] > spot[member[entry]]) == from_left:
                        self.walk[slot] = self.walk[slot - 1]
                        slot -= 1
                    self.walk[slot] = entry
                    count += 1
            self.work += count * count
            return count
        walkers = self.walkers if self.has_levels else self.order
        if self.has_levels:
            for slot in range(1, self.size):  # An insertion sort, since the last call left them nearly sorted.
                while slot and spot[walkers[slot - 1]] > spot[walkers[slot]]:
                    walkers[slot - 1], walkers[slot] = walkers[slot], walkers[slot - 1]
                    slot -= 1
        for entry in range(first, end):
            self.entry_at[member[entry]] = entry if entry != skipped else -1
        for slot in range(self.size):
            product = walkers[slot if from_left else self.size - 1 - slot]
            if self.entry_at[product] >= 0:
                self.walk[count], self.entry_at[product] = self.entry_at[product], -1
                count += 1
        self.work += 2 * self.size + 3 * count
        return count

    def choice(self, group: cython.int, skipped: cython.int) -> cython.int:
        """Returns the product that a group of buyers takes from the present shelf, as an index into `entries.member`.

        The product at the index `skipped` is treated as absent. Pass -1 to skip none.
        """
        if group >= self.entries.first_cycle:
            count = self.line_up(group, skipped)
            held = self.walk[0]
            for step in range(1, count):
                if self.entries.beats(group, self.walk[step], held):
                    held = self.walk[step]
            return held
        first, end, member = self.entries.group_start[group], self.entries.group_start[group + 1], self.entries.member
        direction: cython.longlong = 1 if self.entries.from_left[group] else -1
        nearest: cython.int = -1
        distance: cython.longlong = INFINITE
        for entry in range(first, end):
            away: cython.longlong = INFINITE if entry == skipped else direction * self.spot[member[entry]]
            nearest = entry if away < distance else nearest
            distance = min(away, distance)
        self.work += end - first
        return nearest

    def choose_all(self) -> None:
        self.loss = 0
        for group in range(self.entries.groups):
            self.chosen[group] = self.choice(group, -1)
            self.loss += self.entries.cost[self.chosen[group]]

    def swap(self, place: cython.int) -> None:
        """Swaps the products at `place` and the next, and updates the buyers' choices. No other product shifts."""
        left, right = self.order[place], self.order[place + 1]
        self.order[place], self.order[place + 1] = right, left
        earlier_spot = self.spot[right]
        self.locate(place, place + 1)
        spot, self.spot[right] = self.spot[right], earlier_spot  # The choices follow one product at a time.
        self.reconsider(left, False)
        self.spot[right] = spot
        self.reconsider(right, True)

    def reconsider(self, product: cython.int, went_left: cython.bint) -> None:
        """Updates the loss and the buyers' choices after `product`, and no other product, has moved."""
        cost, member, chosen = self.entries.cost, self.entries.member, self.chosen
        first, end = self.entries.product_start[product], self.entries.product_start[product + 1]
        for index in range(first, end):
            entry = self.entries.product_entry[index]
            group = self.entries.group_of[entry]
            came_nearer: cython.bint = went_left == self.entries.from_left[group]
            if group >= self.entries.first_cycle or (chosen[group] == entry and not came_nearer):
                entry = self.choice(group, -1)
            elif not came_nearer or (self.spot[product] < self.spot[member[chosen[group]]]) != went_left:
                continue
            self.loss += cost[entry] - cost[chosen[group]]
            chosen[group] = entry
        self.work += 10 + 2 * (end - first)

    def note_best(self) -> None:
        if self.loss < self.best_loss:
            self.best_loss = self.loss
            for place in range(self.size):
                self.best_order[place] = self.order[place]

    def note_moved(self, product: cython.int) -> None:
        self.moved[self.moved_count], self.has_moved[product] = product, 1
        self.moved_count += 1

    def choose_again(self) -> None:
        """Updates the loss and the buyers' choices after the products passed to `note_moved` have moved.

        The caller must then call `keep_choices` or `restore_choices`. All other products must have kept their relative
        order. Then a buyer who takes the first candidate that she meets, and whose choice did not move, need only
        compare that choice with the moved products.
        """
        cost, member, first_cycle = self.entries.cost, self.entries.member, self.entries.first_cycle
        product_start, from_left = self.entries.product_start, self.entries.from_left
        for turn in range(self.moved_count):
            product = self.moved[turn]
            for index in range(product_start[product], product_start[product + 1]):
                entry = self.entries.product_entry[index]
                group = self.entries.group_of[entry]
                taken = self.chosen[group]
                untouched: cython.bint = self.earlier_choice[group] < 0
                if untouched and (group >= first_cycle or self.has_moved[member[taken]]):
                    taken = self.choice(group, -1)
                elif group < first_cycle and (self.spot[product] < self.spot[member[taken]]) == from_left[group]:
                    taken = entry
                elif untouched:
                    continue
                if untouched:
                    self.touched[self.touched_count], self.earlier_choice[group] = group, self.chosen[group]
                    self.touched_count += 1
                self.loss += cost[taken] - cost[self.chosen[group]]
                self.chosen[group] = taken
            self.work += 2 * (product_start[product + 1] - product_start[product])
        for turn in range(self.moved_count):
            self.has_moved[self.moved[turn]] = 0
        self.moved_count = 0

    def keep_choices(self) -> None:
        for index in range(self.touched_count):
            self.earlier_choice[self.touched[index]] = -1
        self.touched_count = 0

    def restore_choices(self, earlier_loss: cython.longlong) -> None:
        for index in range(self.touched_count):
            self.chosen[self.touched[index]] = self.earlier_choice[self.touched[index]]
        self.loss = earlier_loss
        self.keep_choices()
