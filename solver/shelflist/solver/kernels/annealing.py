"""Simulated annealing under restrictions. Pinned products keep their places while the others flow around them.

A move shifts or swaps runs of the unpinned products: one product, or a whole block. Breaking a restriction costs a
penalty for each place that it is off by. The penalty grows while the order is broken and shrinks while it obeys, so the
search can cross between obeying orders that no single move joins. Only obeying orders are kept.
"""

from collections.abc import Sequence
from itertools import accumulate

import cython
from cython.cimports.libc.math import log
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, ints
from cython.cimports.shelflist.solver.kernels.shelf import Shelf

from shelflist.model.reduced import Reduced, disjoint_blocks

_KINDS = ("position", "order", "block", "apart")
_POSITION, _ORDER = cython.declare(cython.int, 0), cython.declare(cython.int, 1)
_BLOCK = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class RestrictedSearch(Shelf):
    rules: cython.int
    rule_kind: cython.p_int
    rule_start: cython.p_int
    rule_product: cython.p_int
    rule_first: cython.p_int
    rule_last: cython.p_int
    block_of: cython.p_int
    free_count: cython.int
    free_place: cython.p_int
    pinned: cython.p_int
    earlier_order: cython.p_int
    marks: cython.p_int
    moved: cython.p_int
    moved_count: cython.int
    has_moved: cython.p_int
    touched: cython.p_int
    touched_count: cython.int
    earlier_choice: cython.p_int
    breach: cython.longlong
    penalty: cython.double

    def __init__(self, reduced: Reduced, shift: int, seed: int) -> None:
        super().__init__(reduced, shift, seed)
        rules = reduced.restrictions
        self.rules = len(rules)
        self.rule_kind = ints(self.kept("i", [_KINDS.index(rule.kind) for rule in rules]))
        self.rule_start = ints(self.kept("i", accumulate([len(rule.products) for rule in rules], initial=0)))
        self.rule_product = ints(self.kept("i", [product for rule in rules for product in rule.products]))
        self.rule_first = ints(self.kept("i", [rule.first for rule in rules]))
        self.rule_last = ints(self.kept("i", [rule.last for rule in rules]))
        block_of = {product: number for number, block in enumerate(disjoint_blocks(rules)) for product in block}
        self.block_of = ints(self.kept("i", [block_of.get(product, -1) for product in range(self.size)]))
        pinned = {rule.first for rule in rules if rule.kind == "position" and rule.first == rule.last}
        free_places = [place for place in range(self.size) if place not in pinned]
        self.free_count, self.free_place = len(free_places), ints(self.kept("i", free_places))
        self.pinned = ints(self.kept("i", [place in pinned for place in range(self.size)]))
        self.earlier_order, self.marks = (
            ints(self.kept("i", range(self.size))),
            ints(self.kept("i", [0] * (self.size + 1))),
        )
        self.moved, self.has_moved = ints(self.kept("i", range(self.size))), ints(self.kept("i", [0] * self.size))
        self.touched = ints(self.kept("i", range(self.groups)))
        self.earlier_choice = ints(self.kept("i", [-1] * self.groups))
        self.penalty = 1

    def start_from(self, order: Sequence[int]) -> None:
        """The order must have the pinned products at their places."""
        super().start_from(order)
        self.breach = self.measure_breach()
        if not self.breach:
            self.note_best()

    def anneal(self, work: cython.longlong, hottest: cython.double, coldest: cython.double) -> None:
        with cython.nogil:
            self.work = 0
            while self.work < work and self.free_count > 1:
                temperature = hottest + (coldest - hottest) * self.work / work
                self.try_move(-temperature * log((1 + self.random(1 << 30)) / 1073741824.0))
                self.penalty = min(1e30, max(temperature, self.penalty * (1.0005 if self.breach else 0.9995)))

    def try_all(self) -> None:
        """Visits every order, by Heap's algorithm. For a handful of products only."""
        counters = [0] * self.size
        level = 0
        while level < self.size:
            if not level or counters[level] < level:
                other = counters[level] if level % 2 else 0
                self.order[level], self.order[other] = self.order[other], self.order[level]
                self.place[self.order[level]], self.place[self.order[other]] = level, other
                if not self.measure_breach():
                    self.choose_all()
                    self.note_best()
                counters[level] += 1
                level = 1
            else:
                counters[level] = 0
                level += 1

    @property
    def found(self) -> bool:
        return self.best_loss < INFINITE

    @cython.cfunc
    @cython.nogil
    def try_move(self, allowance: cython.double) -> cython.void:
        a = self.random(self.free_count)
        b = self.random(self.free_count) if self.random(2) else min(self.free_count - 1, a + 1 + self.random(6))
        a, b = min(a, b), max(a, b)
        a_end, b_end = a + 1, b + 1
        in_one_block: cython.bint = self.block_at(a) == self.block_at(b) >= 0
        if not in_one_block and self.random(16):
            a, a_end, b, b_end = (
                self.run_end(a, -1),
                self.run_end(a, 1) + 1,
                self.run_end(b, -1),
                self.run_end(b, 1) + 1,
            )
            while a_end < b and not self.random(4):
                a_end = self.run_end(a_end, 1) + 1
        self.work += 20
        if a_end > b:
            return
        first, last = self.free_place[a], self.free_place[b_end - 1]
        for place in range(first, last + 1):
            self.earlier_order[place] = self.order[place]
        kind = self.random(7)
        if kind < 2:  # The first run goes behind the second.
            self.lay(self.lay(a, a_end, b_end, 1), a, a_end, self.direction())
        elif kind < 4:  # The second goes before the first.
            self.lay(self.lay(a, b, b_end, self.direction()), a, b, 1)
        elif kind < 6:  # They change places.
            self.lay(self.lay(self.lay(a, b, b_end, self.direction()), a_end, b, 1), a, a_end, self.direction())
        else:
            self.lay(a, a, b_end, -1)
            a_end = b

        loss, breach = self.loss, self.measure_breach()
        allowance -= self.penalty * (breach - self.breach)
        self.touched_count = 0
        worth_pricing: cython.bint = breach <= self.breach or allowance > -0.02 * self.loss
        if worth_pricing:
            self.moved_count = 0
            for slot in range(a, b_end):
                if (slot < a_end and kind not in (2, 3)) or (slot >= b and kind >= 2):
                    self.note_moved(self.earlier_order[self.free_place[slot]])
            for place in range(first, last + 1):
                if self.pinned[place]:
                    self.note_moved(self.order[place])
            self.choose_again()
        accepted: cython.bint = worth_pricing and self.loss - loss <= allowance
        for index in range(self.touched_count):
            group = self.touched[index]
            if not accepted:
                self.chosen[group] = self.earlier_choice[group]
            self.earlier_choice[group] = -1
        if accepted:
            self.breach = breach
            if not breach:
                self.note_best()
        else:
            self.loss = loss
            for place in range(first, last + 1):
                self.order[place] = self.earlier_order[place]
                self.place[self.order[place]] = place

    @cython.cfunc
    @cython.nogil
    def direction(self) -> cython.int:
        return 1 if self.random(3) else -1

    @cython.cfunc
    @cython.nogil
    def block_at(self, slot: cython.int) -> cython.int:
        return self.block_of[self.order[self.free_place[slot]]]

    @cython.cfunc
    @cython.nogil
    def run_end(self, slot: cython.int, direction: cython.int) -> cython.int:
        """The last free slot, going one way, of the run of one block's members."""
        while 0 <= slot + direction < self.free_count and self.block_at(slot + direction) == self.block_at(slot) >= 0:
            slot += direction
        return slot

    @cython.cfunc
    @cython.nogil
    def lay(self, slot: cython.int, start: cython.int, end: cython.int, direction: cython.int) -> cython.int:
        """Puts what stood in the free slots `start` to `end` down from `slot` on, and returns the next slot."""
        for step in range(end - start):
            product = self.earlier_order[self.free_place[start + step if direction > 0 else end - 1 - step]]
            self.order[self.free_place[slot + step]], self.place[product] = product, self.free_place[slot + step]
        return slot + end - start

    @cython.cfunc
    @cython.nogil
    def note_moved(self, product: cython.int) -> cython.void:
        self.moved[self.moved_count], self.has_moved[product] = product, 1
        self.moved_count += 1

    @cython.cfunc
    @cython.nogil
    def choose_again(self) -> cython.void:
        """The rest keep their order, so a first-of group whose choice stayed put need only look at what moved."""
        for turn in range(self.moved_count):
            product = self.moved[turn]
            for index in range(self.product_start[product], self.product_start[product + 1]):
                entry = self.product_entry[index]
                group = self.group_of[entry]
                taken = self.chosen[group]
                untouched: cython.bint = self.earlier_choice[group] < 0
                if untouched and (group >= self.first_cycle or self.has_moved[self.member[taken]]):
                    taken = self.choice(group, -1)
                elif (
                    group < self.first_cycle
                    and (self.place[product] < self.place[self.member[taken]]) == self.from_left[group]
                ):
                    taken = entry
                elif untouched:
                    continue
                if untouched:
                    self.touched[self.touched_count], self.earlier_choice[group] = group, self.chosen[group]
                    self.touched_count += 1
                self.loss += self.cost[taken] - self.cost[self.chosen[group]]
                self.chosen[group] = taken
            self.work += 2 * (self.product_start[product + 1] - self.product_start[product])
        for turn in range(self.moved_count):
            self.has_moved[self.moved[turn]] = 0

    @cython.cfunc
    @cython.nogil
    def measure_breach(self) -> cython.longlong:
        """By how many places the restrictions are off, in all."""
        breach: cython.longlong = 0
        for rule in range(self.rules):
            products, count = (
                self.rule_product + self.rule_start[rule],
                self.rule_start[rule + 1] - self.rule_start[rule],
            )
            if self.rule_kind[rule] == _POSITION:
                for index in range(count):
                    place = self.place[products[index]]
                    breach += max(0, self.rule_first[rule] - place, place - self.rule_last[rule])
            elif self.rule_kind[rule] == _ORDER:
                for index in range(1, count):
                    breach += max(0, self.place[products[index - 1]] - self.place[products[index]])
            elif self.rule_kind[rule] == _BLOCK:
                leftmost, rightmost = self.size, 0
                for index in range(count):
                    place = self.place[products[index]]
                    leftmost, rightmost = min(leftmost, place), max(rightmost, place)
                breach += rightmost - leftmost + 1 - count
            else:
                for index in range(count):
                    self.marks[self.place[products[index]]] = 1
                for index in range(count):
                    breach += self.marks[self.place[products[index]] + 1]
                for index in range(count):
                    self.marks[self.place[products[index]]] = 0
        self.work += self.rule_start[self.rules]
        return breach
