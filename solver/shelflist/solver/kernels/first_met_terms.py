"""Tunes the Lagrange multipliers of the *first-met* inequalities, which tie buyers' choices to products' places.

Take a buyer who buys the first that she meets of her candidate products. For a set of those candidates, a *rival*
candidate and a place t, the inequality says: she takes a product of the set only if she meets that product before t, or
meets the rival after t. With x for the fractional values, that is Σ over p in the set of (x[she takes p] − x[p is
before t]) ≤ x[the rival is after t]. The other inequalities imply this only for each p alone, not for the sum.

An inequality is added only once the fractional solution violates it.
"""

import cython
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.ladders import Ladders
from cython.cimports.shelflist.solver.kernels.machine import bit_count, floats, ints, lowest_bit, overshoot
from cython.cimports.shelflist.solver.kernels.option_terms import OptionTerms
from cython.cimports.shelflist.solver.kernels.part import Part

_LOAD = cython.declare(cython.float, 10)
"""Each inequality adds `_LOAD` × `OptionTerms.pace[group]` to its variables' loads. A step size is 1 / load."""
_LEAST_VIOLATION = cython.declare(cython.float, 0.04)
_MOST_OPTIONS = cython.declare(cython.int, 8)
_FIELDS = cython.declare(cython.int, 4)


@cython.final
@cython.cclass
class FirstMetTerms(Part):
    """Tunes the multipliers of "a group of buyers takes a *chosen* product only if it is met early, or a *rival* late".

    `ExactBound.add_first_met` states the inequality exactly. `stored` has that method's first four arguments for each
    inequality: the group, the rival's index, the place that divides early from late, and a bit mask of the chosen.
    """

    ladders: Ladders
    options: OptionTerms
    capacity: cython.int
    count: cython.p_int
    stored: cython.p_int
    multiplier: cython.p_float
    pace: cython.p_float
    rival_literal: cython.p_int
    term_start: cython.p_int
    term_option: cython.p_int
    term_literal: cython.p_int
    support_start: cython.p_int
    support: cython.p_int

    def __init__(self, ladders: Ladders, options: OptionTerms) -> None:
        pairs, size = options.pairs, ladders.size
        super().__init__(pairs)
        self.ladders, self.options, self.capacity = ladders, options, 2 * options.table.groups
        self.work = 4 * options.table.groups
        self.count, self.multiplier = ints(pairs.changing("i", 1)), floats(pairs.changing("f", self.capacity))
        self.stored = ints(pairs.changing("i", _FIELDS * self.capacity))
        self.pace, self.rival_literal = floats(pairs.filled("f", self.capacity)), ints(pairs.filled("i", self.capacity))
        self.term_start = ints(pairs.filled("i", self.capacity + 1))
        self.term_option = ints(pairs.filled("i", _MOST_OPTIONS * self.capacity))
        self.term_literal = ints(pairs.filled("i", _MOST_OPTIONS * self.capacity))
        self.support_start, self.support = ints(pairs.filled("i", size + 1)), ints(pairs.filled("i", size * size + 1))

    def renew(self) -> None:
        with cython.nogil:
            kept = 0
            for number in range(self.count[0]):
                if self.multiplier[number] > 1e-3 * self.options.pace[self.stored[_FIELDS * number]]:
                    for field in range(_FIELDS):
                        self.stored[_FIELDS * kept + field] = self.stored[_FIELDS * number + field]
                    self.multiplier[kept] = self.multiplier[number]
                    kept += 1
            self.count[0] = kept
            self.list_supports()
            for group in range(self.options.table.groups):
                if self.count[0] < self.capacity:
                    self.add_violated(group)

    @cython.cfunc
    @cython.nogil
    def list_supports(self) -> cython.void:
        """Lists in `support`, for each product, the places to which the relaxation assigns over 5% of it."""
        listed: cython.int = 0
        for product in range(self.ladders.size):
            for place in range(self.ladders.size):
                self.support[listed] = place
                listed += self.ladders.share_at(product, place) > 0.05
            self.support_start[product + 1] = listed

    @cython.cfunc
    @cython.nogil
    def add_violated(self, group: cython.int) -> cython.void:
        """Adds the most violated inequality that it finds for one group of buyers, if any.

        `ExactBound.add_first_met` states the kind of inequality. Only inequalities with two or more `chosen` products
        are added, since the inequalities of `link_terms.py` imply the rest.
        """
        share = self.options.share + self.options.table.option_start[group]
        shared: cython.int = 0
        for index in range(min(31, self.options.table.plain_options[group])):
            if share[index] > 0.01 and bit_count(shared) < _MOST_OPTIONS:
                shared |= 1 << index
        if bit_count(shared) < 2:
            return
        number = self.options.table.number[group]
        members = self.options.table.entries.member + self.options.table.entries.group_start[number]
        from_left: cython.bint = self.options.table.entries.from_left[number] != 0
        stored, most = self.stored + _FIELDS * self.count[0], _LEAST_VIOLATION
        for rival in range(lowest_bit(shared & shared - 1) + 1, self.options.table.candidates[group]):
            better = shared & (1 << rival) - 1 if rival < 31 else shared
            for slot in range(self.support_start[members[rival]], self.support_start[members[rival] + 1]):
                place, bits = self.support[slot], better
                violation = -self.share_before(members[rival], place, not from_left)
                chosen: cython.int = 0
                while bits and violation > -0.9:
                    index = lowest_bit(bits)
                    bits &= bits - 1
                    excess = share[index] - self.share_before(members[index], place, from_left)
                    if excess > 0.005:
                        violation, chosen = violation + excess, chosen | 1 << index
                if violation > most and bit_count(chosen) > 1:
                    most, stored[0], stored[1], stored[2], stored[3] = violation, group, rival, place, chosen
        if most > _LEAST_VIOLATION:
            self.multiplier[self.count[0]] = 0
            self.count[0] += 1

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def share_before(self, product: cython.int, place: cython.int, from_left: cython.bint) -> cython.float:
        """Returns the fraction of the product that the relaxation puts at places which a buyer meets before `place`."""
        reached = self.ladders.reached + product * self.ladders.size
        if from_left:
            return reached[place - 1] if place else 0
        return 1 - reached[place]

    @cython.cfunc
    @cython.nogil
    def begin_round(self) -> cython.void:
        """Unpacks each stored inequality for a round of steps, and updates its variables' gradients and step sizes.

        It must run after `OptionTerms.begin_round`, which resets the `price` and `reach` arrays that this method
        adjusts.
        """
        size, load, pull, reach = self.ladders.size, self.ladders.load, self.ladders.pull, self.options.reach
        price = self.options.price
        terms: cython.int = 0
        for index in range(self.count[0]):
            stored, multiplier = self.stored + _FIELDS * index, self.multiplier[index]
            group, place, bits = stored[0], stored[2], stored[3]
            number, weight = self.options.table.number[group], _LOAD * self.options.pace[group]
            members = self.options.table.entries.member + self.options.table.entries.group_start[number]
            before = self.ladders.left_of if self.options.table.entries.from_left[number] else self.ladders.right_of
            after = self.ladders.right_of if self.options.table.entries.from_left[number] else self.ladders.left_of
            self.rival_literal[index] = after[members[stored[1]] * size + place]
            load[self.rival_literal[index] >> 1] += weight
            pull[self.rival_literal[index]] += multiplier
            self.pace[index] = weight / (1 + 2 * bit_count(bits))
            while bits:
                option = self.options.table.option_start[group] + lowest_bit(bits)
                literal = before[members[lowest_bit(bits)] * size + place]
                self.term_option[terms], self.term_literal[terms] = option, literal
                terms, bits = terms + 1, bits & bits - 1
                load[literal >> 1] += weight
                pull[literal] += multiplier
                reach[option] = reach[option] / (1 + weight * reach[option])
                price[option] += multiplier
            self.term_start[index + 1] = terms

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        ahead, pull, share_ahead, price = self.ladders.ahead, self.ladders.pull, self.options.point, self.options.price
        zero: cython.float = 0
        for index in range(self.count[0]):
            excess = -ahead[self.rival_literal[index]]
            for term in range(self.term_start[index], self.term_start[index + 1]):
                excess += share_ahead[self.term_option[term]] - ahead[self.term_literal[term]]
            old = self.multiplier[index]
            self.multiplier[index] = new = overshoot(old, max(zero, old + self.pace[index] * excess))
            pull[self.rival_literal[index]] += new
            for term in range(self.term_start[index], self.term_start[index + 1]):
                price[self.term_option[term]] += new
                pull[self.term_literal[term]] += new

    @cython.cfunc
    @cython.nogil
    def end_round(self, bound: ExactBound) -> cython.void:
        for index in range(self.count[0]):
            stored = self.stored + _FIELDS * index
            bound.add_first_met(stored[0], stored[1], stored[2], stored[3], self.multiplier[index])
