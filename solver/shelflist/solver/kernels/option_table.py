"""Lists which products each group of buyers can take, and what must be true of the shelf's order for each choice.

A group takes one *option*, which is one of its candidates (the products that it might take). An option has
*conditions*: literals such as "a is left of b" that are true whenever the group takes that candidate. A *first-of*
buyer takes the first candidate that she meets, so she must meet it before every less profitable one. A buyer with
cyclic preferences must first have met every candidate that beats it. A first-of group's options within one block of
products form a *bundle*, whose conditions on the products outside the block are listed only once.

An option is omitted only if, whenever it is possible, so is another option with no greater loss. So on any order, the
least loss among the options whose conditions hold is at most the group's real loss.

Without blocks, a first-of group's options are its candidates from the most profitable down, and the last option stands
for all the candidates that earn least. The other options are *plain*: such an option is taken exactly when the group
takes that one candidate.
"""

from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays, Entries
from cython.cimports.shelflist.solver.kernels.machine import chars, ints, longs
from cython.cimports.shelflist.solver.kernels.pairs import Pairs


class OptionTable(Arrays):
    def __init__(self, pairs: Pairs, entries: Entries, groups: Sequence[int]) -> None:
        super().__init__()
        self.pairs, self.entries = pairs, entries
        count: cython.int = len(groups)
        chosen = ints(self.kept("i", groups))
        options: cython.longlong = 0
        conditions: cython.longlong = 0
        for index in range(count):
            size: cython.longlong = entries.group_start[chosen[index] + 1] - entries.group_start[chosen[index]]
            options, conditions = options + size, conditions + size * (size - 1) // 2
        has_blocks: cython.bint = pairs.scopes > 1
        bundles, bundle_conditions = options // 2 if has_blocks else 0, conditions if has_blocks else 0
        self.candidates, self.dearest = ints(self.filled("i", count)), longs(self.filled("q", count))
        self.option_start, self.bundle_start = ints(self.filled("i", count + 1)), ints(self.filled("i", count + 1))
        self.cost, self.condition_start = (
            longs(self.filled("q", options)),
            ints(self.filled("i", options + bundles + 1)),
        )
        self.condition_literal, self.bundle_literal = (
            ints(self.filled("i", conditions)),
            ints(self.filled("i", bundle_conditions)),
        )
        self.bundle_first, self.bundle_end = ints(self.filled("i", bundles)), ints(self.filled("i", bundles))
        self.bundle_condition_start = ints(self.filled("i", bundles + 1))
        self.next_in_unit = ints(self.filled("i", pairs.size))
        self.unit_first, self.unit_last = ints(self.filled("i", pairs.size, -1)), ints(self.filled("i", pairs.size))
        self.number, self.plain_options = ints(self.filled("i", count)), ints(self.filled("i", count))
        self.groups = self.options = self.bundles = self.constant = 0
        with cython.nogil:
            for index in range(count):
                self.add_group(chosen[index])
        # The bundles' conditions go after the options'. No pair of a group has both kinds, so there is room.
        plain = self.condition_start[self.options]
        for bundle in range(self.bundles):
            self.condition_start[self.options + bundle + 1] = plain + self.bundle_condition_start[bundle + 1]
        for condition in range(self.bundle_condition_start[self.bundles]):
            self.condition_literal[plain + condition] = self.bundle_literal[condition]
        self.possible = chars(self.filled("b", self.options + self.bundles, 1))
        self.owner_dearest = longs(self.filled("q", self.options + self.bundles))
        for group in range(self.groups):
            for option in range(self.option_start[group], self.option_start[group + 1]):
                self.owner_dearest[option] = self.dearest[group]
            for bundle in range(self.bundle_start[group], self.bundle_start[group + 1]):
                self.owner_dearest[self.options + bundle] = self.dearest[group]

    def find_possible(self) -> None:
        """Marks in `possible` each option, or bundle of options, none of whose required literals is fixed as false."""
        truth, literals, options = self.pairs.truth, self.condition_literal, self.options
        for owner in range(options + self.bundles):
            signs: cython.int = 0
            for condition in range(self.condition_start[owner], self.condition_start[owner + 1]):
                signs |= truth[literals[condition]]  # A false literal is -1, which makes this negative.
            self.possible[owner] = signs >= 0
        for bundle in range(self.bundles):
            for option in range(self.bundle_first[bundle], self.bundle_end[bundle]):
                self.possible[option] &= self.possible[options + bundle]

    def add_group(self, group: cython.int) -> None:
        """Lists the options of a group of buyers: the products that it may take, with the literals that each requires.

        A group that chooses between just two products gets no options, since its loss depends on a single literal.
        """
        first, end = self.entries.group_start[group], self.entries.group_start[group + 1]
        dearest = self.entries.dearest(group)
        if end - first == 2:
            literal, own_gain = self.met_before(group, first, first + 1), self.pairs.own_gain
            own_gain[literal] += dearest
            self.constant += dearest
            return
        if group < self.entries.first_cycle:
            self.add_first_of(group)
        else:
            self.add_cycle(group)
        if group < self.entries.first_cycle and self.pairs.scopes == 1:
            self.plain_options[self.groups] = self.options - self.option_start[self.groups] - 1
        self.number[self.groups] = group
        self.candidates[self.groups], self.dearest[self.groups] = end - first, dearest
        self.groups += 1
        self.option_start[self.groups], self.bundle_start[self.groups] = self.options, self.bundles

    def add_first_of(self, group: cython.int) -> None:
        """Lists the options (possible choices) of a group of buyers who take the first candidate that they meet.

        It works one *unit* at a time: a block of products, or a product outside all blocks. A unit's *leader* is the
        group's most profitable candidate in it, and the units are handled from the most profitable leader down.
        """
        first, end, member = self.entries.group_start[group], self.entries.group_start[group + 1], self.entries.member
        for entry in range(first, end):
            unit = self.pairs.unit_of[member[entry]]
            if self.unit_first[unit] < 0:
                self.unit_first[unit] = entry
            else:
                self.next_in_unit[member[self.unit_last[unit]]] = entry
            self.unit_last[unit], self.next_in_unit[member[entry]] = entry, -1
        for entry in range(first, end):
            if self.unit_first[self.pairs.unit_of[member[entry]]] == entry and not self.add_unit(group, entry):
                break  # That leader is always possible, and the remaining candidates cost no less.
        for entry in range(first, end):
            self.unit_first[self.pairs.unit_of[member[entry]]] = -1

    def add_unit(self, group: cython.int, leader: cython.int) -> cython.bint:
        """Lists a group of buyers' possible choices within one block of products, or for one product outside blocks.

        `entries.member[leader]` is the most profitable product there that the group might take. Returns False if taking
        that product requires nothing of the shelf's order, so that less profitable choices need not be listed.
        """
        member, cost = self.entries.member, self.entries.cost
        first_option, entry = self.options, leader
        while entry >= 0:
            self.add_option(entry)
            worse = self.next_in_unit[member[entry]]
            while worse >= 0:
                if cost[worse] > cost[entry]:
                    self.add_condition(self.met_before(group, entry, worse))
                worse = self.next_in_unit[member[worse]]
            has_conditions: cython.bint = self.condition_start[self.options] > self.condition_start[self.options - 1]
            entry = self.next_in_unit[member[entry]] if has_conditions else -1
        bundled: cython.bint = self.options > first_option + 1
        if bundled:
            self.bundle_first[self.bundles], self.bundle_end[self.bundles] = first_option, self.options
            self.bundles += 1
            self.bundle_condition_start[self.bundles] = self.bundle_condition_start[self.bundles - 1]
        for rival in range(leader + 1, self.entries.group_start[group + 1]):
            unit = self.pairs.unit_of[member[rival]]
            if self.unit_last[unit] != rival or self.unit_first[unit] == leader or cost[rival] == cost[leader]:
                continue
            if bundled:
                self.bundle_literal[self.bundle_condition_start[self.bundles]] = self.met_before(group, leader, rival)
                self.bundle_condition_start[self.bundles] += 1
            else:
                self.add_condition(self.met_before(group, leader, rival))
        return self.condition_start[self.options] > self.condition_start[first_option]

    def add_cycle(self, group: cython.int) -> None:
        """Lists the possible choices of a group of buyers whose preferences form a cycle of more than six products.

        There is one choice for each product. It requires that the buyers first meet every product that they prefer to
        it.
        """
        first, end = self.entries.group_start[group], self.entries.group_start[group + 1]
        for entry in range(first, end):
            self.add_option(entry)
            for rival in range(first, end):
                if self.entries.beats(group, rival, entry):
                    self.add_condition(self.met_before(group, rival, entry))

    def add_option(self, entry: cython.int) -> None:
        self.cost[self.options] = self.entries.cost[entry]
        self.options += 1
        self.condition_start[self.options] = self.condition_start[self.options - 1]

    def add_condition(self, literal: cython.int) -> None:
        self.condition_literal[self.condition_start[self.options]] = literal
        self.condition_start[self.options] += 1

    def met_before(self, group: cython.int, entry: cython.int, other: cython.int) -> cython.int:
        """Returns the literal for "this group of buyers meets product `member[entry]` before product `member[other]`".

        `member` is `self.entries.member`. This method also increases that pair's `pairs.stake`, the estimate of how
        much loss depends on the literal, by the group's greatest loss / (the number of products that it might take −
        1).
        """
        literal = self.pairs.literal(self.entries.member[entry], self.entries.member[other])
        rivals = self.entries.group_start[group + 1] - self.entries.group_start[group] - 1
        stake = self.pairs.stake
        stake[literal >> 1] += cython.cast(cython.float, self.entries.dearest(group)) / rivals
        return literal if self.entries.from_left[group] else literal ^ 1
