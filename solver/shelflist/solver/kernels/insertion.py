"""Insertion search: take one product off the shelf, price every place for it, and put it back.

A group's choice changes only where the product passes one of its rivals, so one sweep over the product's groups prices
all places at once. The first-of groups cost O(1) each, unless the product is their current choice.
"""

import math
from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, floats, ints, longs
from cython.cimports.shelflist.solver.kernels.shelf import Shelf

from shelflist.model.reduced import Reduced

_NOISE_SIZE = cython.declare(cython.int, 1024)
# Adding Gumbel noise to each price and taking the least samples places by their Boltzmann weights.
_GUMBEL = [math.log(-math.log(((i * 633) % 1024 + 0.5) / 1024)) for i in range(1024)]


@cython.final
@cython.cclass
class InsertionSearch(Shelf):
    step_up: cython.p_longlong
    rival: cython.p_int
    noise: cython.p_float
    accepted_order: cython.p_int
    accepted_loss: cython.longlong
    next_product: cython.int
    calm: cython.int

    def __init__(self, reduced: Reduced, shift: int, seed: int) -> None:
        super().__init__(reduced, shift, seed)
        self.step_up = longs(self.kept("q", [0] * (self.size + 1)))
        self.rival = ints(self.kept("i", [0] * self.groups))
        self.noise = floats(self.kept("f", _GUMBEL))
        self.accepted_order = ints(self.kept("i", range(self.size)))
        self.next_product = 0

    def start_from(self, order: Sequence[int]) -> None:
        super().start_from(order)
        self.note_best()
        self.accepted_loss, self.calm = INFINITE, 0

    @property
    def local_optimum(self) -> int:
        """The loss of the last one accepted."""
        return self.accepted_loss

    def anneal(self, work: cython.longlong, hottest: cython.double, coldest: cython.double) -> None:
        """Moves products to places drawn by their price, while the temperature falls."""
        with cython.nogil:
            self.work = 0
            while self.work < work:
                self.move_next(hottest + (coldest - hottest) * self.work / work)
        self.accepted_loss, self.calm = INFINITE, 0

    def iterate(self, work: cython.longlong, tolerance: cython.double) -> None:
        """Descends to a local optimum, kicks it, and goes back if the next one is worse by over `tolerance`."""
        with cython.nogil:
            self.work = 0
            while self.work < work:
                before = self.loss
                self.move_next(0)
                self.calm = 0 if self.loss < before else self.calm + 1
                if self.calm >= self.size:
                    self.accept_or_return(tolerance)
                    for _ in range(1 + self.random(4)):
                        self.kick(self.random(self.size))
                    self.calm = 0

    @cython.cfunc
    @cython.nogil
    def accept_or_return(self, tolerance: cython.double) -> cython.void:
        if self.loss <= self.accepted_loss or self.loss - self.best_loss <= tolerance:
            self.accepted_loss = self.loss
            for place in range(self.size):
                self.accepted_order[place] = self.order[place]
        else:
            for place in range(self.size):
                self.order[place] = self.accepted_order[place]
                self.place[self.order[place]] = place
            self.choose_all()

    @cython.cfunc
    @cython.nogil
    def kick(self, product: cython.int) -> cython.void:
        self.price(product)
        self.move(product, self.random(self.size) if self.random(2) else self.size - 1 - self.place[product])

    @cython.cfunc
    @cython.nogil
    def move_next(self, temperature: cython.double) -> cython.void:
        product = self.next_product
        self.next_product = (product + 1) % self.size
        self.price(product)
        price: cython.longlong = 0
        least: cython.double = 1e300
        target, offset, stride = 0, self.random(_NOISE_SIZE), 2 * self.random(_NOISE_SIZE) + 1
        temperature = max(temperature, 0.01)  # Costs are whole numbers, so this much only breaks ties.
        for place in range(self.size):
            price += self.step_up[place]
            noisy = price + temperature * self.noise[offset + place * stride & _NOISE_SIZE - 1]
            if noisy < least:
                least, target = noisy, place
        if target != self.place[product]:
            self.move(product, target)
            self.note_best()

    @cython.cfunc
    @cython.nogil
    def price(self, product: cython.int) -> cython.void:
        """Sets `step_up[i]` to how much more is lost with the product at place i than at place i - 1."""
        for place in range(self.size):
            self.step_up[place] = 0
        for index in range(self.product_start[product], self.product_start[product + 1]):
            entry = self.product_entry[index]
            group = self.group_of[entry]
            if group >= self.first_cycle:
                self.price_cycle(group, entry)
            else:
                rival = self.chosen[group] if self.chosen[group] != entry else self.choice(group, entry)
                self.rival[group] = rival
                self.add_step(group, product, rival, self.cost[rival] - self.cost[entry])
        self.work += self.size + 2 * (self.product_start[product + 1] - self.product_start[product])

    @cython.cfunc
    @cython.nogil
    def price_cycle(self, cycle: cython.int, entry: cython.int) -> cython.void:
        count = self.line_up(cycle, entry)
        in_hand = -1
        earlier_cost: cython.longlong = 0
        for passed in range(count + 1):
            held = entry if not passed or self.beats(cycle, entry, in_hand) else in_hand
            for step in range(passed, count):
                if self.beats(cycle, self.walk[step], held):
                    held = self.walk[step]
            if passed:
                self.add_step(cycle, self.member[entry], self.walk[passed - 1], self.cost[held] - earlier_cost)
            earlier_cost = self.cost[held]
            if passed < count and (not passed or self.beats(cycle, self.walk[passed], in_hand)):
                in_hand = self.walk[passed]
        self.work += 2 * count * count

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def add_step(self, group: cython.int, product: cython.int, rival: cython.int, rise: cython.longlong) -> cython.void:
        """Notes that the group loses `rise` more when it meets the product after `rival` than just before it."""
        place = self.place[self.member[rival]]
        self.step_up[place + (place < self.place[product])] += rise if self.from_left[group] else -rise

    @cython.cfunc
    @cython.nogil
    def move(self, product: cython.int, target: cython.int) -> cython.void:
        """Moves the product that was priced last."""
        place = self.place[product]
        direction = 1 if target > place else -1
        while place != target:
            self.order[place] = self.order[place + direction]
            self.place[self.order[place]] = place
            place += direction
        self.order[target], self.place[product] = product, target
        for index in range(self.product_start[product], self.product_start[product + 1]):
            entry = self.product_entry[index]
            group = self.group_of[entry]
            if group >= self.first_cycle:
                taken = self.choice(group, -1)
            else:
                taken = self.rival[group]
                if (target < self.place[self.member[taken]]) == self.from_left[group]:
                    taken = entry
            self.loss += self.cost[taken] - self.cost[self.chosen[group]]
            self.chosen[group] = taken
        self.work += self.product_start[product + 1] - self.product_start[product]
