"""Tunes the Lagrange multipliers of the conditions in `option_table.py`, such as "she takes a only if it is left of b".

In the relaxation, a group of buyers is split among its options (the products that it can take) in *shares* that add up
to 1. A condition says that an option's share is at most the fractional value of a literal. A *bundle* is a group's
options within one block of products. Its conditions limit the sum of their shares, which needs fewer inequalities and
is far tighter.

Most conditions are slack. A round of steps updates only the *active* ones, which have a multiplier or are nearly tight.
That also allows larger steps.
"""

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, overshoot, project
from cython.cimports.shelflist.solver.kernels.option_table import OptionTable
from cython.cimports.shelflist.solver.kernels.part import Part

_PACE = cython.declare(cython.float, 0.3)
"""A multiplier's step size is `_PACE` × its group of buyers' greatest loss / the number of products they might take."""
_SLACK = cython.declare(cython.float, 0.05)
"""An inequality with more slack than this and a zero multiplier is left out of the next round of steps."""
# Inequalities that are left out still shorten their variables' steps, so that those cannot violate them by much.
_IDLE = cython.declare(cython.float, 0.1)
"""An inactive inequality adds this fraction of an active one's amount to its variables' loads (1 / step size)."""


class OptionTerms(Part):
    """Tunes the Lagrange multipliers of conditions such as "this group of buyers takes a only if a is left of b".

    A condition's *owner* is the choice that it restricts: an *option* (one product), or a *bundle* (the group's options
    within one block of products). Bundles are numbered after all options.
    """

    def __init__(self, table: OptionTable) -> None:
        super().__init__(table.pairs)
        self.table, pairs = table, table.pairs
        owners, count = table.options + table.bundles, table.condition_start[table.options + table.bundles]
        self.work, self.active = count // 2 + 8 * table.options, 0
        self.pace, self.surcharge = floats(pairs.filled("f", table.groups)), floats(pairs.changing("f", table.groups))
        self.reach, self.point = floats(pairs.filled("f", owners)), floats(pairs.filled("f", owners))
        self.condition_pace, self.price = floats(pairs.filled("f", owners)), floats(pairs.filled("f", owners))
        self.share, self.multiplier = floats(pairs.changing("f", owners)), floats(pairs.changing("f", count))
        self.active_condition, self.active_owner = (
            ints(pairs.filled("i", count + 1)),
            ints(pairs.filled("i", count + 1)),
        )
        self.active_literal = ints(pairs.filled("i", count + 1))
        self.active_multiplier = floats(pairs.filled("f", count + 1))
        for group in range(table.groups):
            self.pace[group] = _PACE * max(1, table.dearest[group]) / table.candidates[group]
            for option in range(table.option_start[group], table.option_start[group + 1]):
                self.share[option] = 1.0 / (table.option_start[group + 1] - table.option_start[group])

    def begin_round(self) -> None:
        options, bundle_first, bundle_end = self.table.options, self.table.bundle_first, self.table.bundle_end
        self.active = 0
        for group in range(self.table.groups):
            first, end, pace = self.table.option_start[group], self.table.option_start[group + 1], self.pace[group]
            for option in range(first, end):
                self.condition_pace[option], self.price[option] = pace, self.table.cost[option]
                self.reach[option] = self.activate(option, 2 * pace)
            for bundle in range(self.table.bundle_start[group], self.table.bundle_start[group + 1]):
                owner, count = options + bundle, bundle_end[bundle] - bundle_first[bundle]
                weight: cython.float = 2 * pace * sqrt(count)  # It counts as √count conditions of a single option.
                self.condition_pace[owner], self.price[owner], self.share[owner] = weight / (1 + count), 0, 0
                for option in range(bundle_first[bundle], bundle_end[bundle]):
                    self.share[owner] += self.share[option]
                load = self.activate(owner, weight)
                for option in range(bundle_first[bundle], bundle_end[bundle]):
                    self.reach[option] += load
            for option in range(first, end):
                self.reach[option] = 1 / max(2 * pace, self.reach[option])

    def activate(self, owner: cython.int, weight: cython.float) -> cython.float:
        """Selects for the next round of steps those inequalities of `owner` that have a multiplier or are nearly tight.

        `owner` is an option (a product that some buyers can take) or a bundle of options. Returns the *load* that the
        inequalities put on the owner's variable: `weight` for each one selected, and a fraction of that for each other
        one. A greater load gives the variable smaller steps.
        """
        if not self.table.possible[owner]:
            return 0
        truth, ahead, load, literals = self.pairs.truth, self.pairs.ahead, self.pairs.load, self.table.condition_literal
        pull = self.pairs.pull
        share, active = self.share[owner], self.active
        tight: cython.float = share + _SLACK if share > 0.01 else -1
        price: cython.float = 0
        zero: cython.float = 0
        for condition in range(self.table.condition_start[owner], self.table.condition_start[owner + 1]):
            literal, multiplier = literals[condition], self.multiplier[condition]
            wanted: cython.int = (truth[literal] == 0) & ((multiplier > 1e-4 * weight) | (ahead[literal] < tight))
            self.active_condition[active], self.active_owner[active], self.active_literal[active] = (
                condition,
                owner,
                literal,
            )
            self.active_multiplier[active], self.multiplier[condition] = multiplier, zero
            load[literal >> 1] += weight * (wanted + _IDLE * (1 - wanted))
            price += multiplier * wanted
            pull[literal] += multiplier * wanted
            active += wanted
        self.price[owner] += price
        active, self.active = active - self.active, active
        return weight * (
            active + _IDLE * (self.table.condition_start[owner + 1] - self.table.condition_start[owner] - active)
        )

    def step(self) -> None:
        share, price, reach, point, cost = self.share, self.price, self.reach, self.point, self.table.cost
        options, bundle_first, bundle_end = self.table.options, self.table.bundle_first, self.table.bundle_end
        zero: cython.float = 0
        for bundle in range(self.table.bundles):
            for option in range(bundle_first[bundle], bundle_end[bundle]):
                price[option] += price[options + bundle]
        for option in range(options):
            point[option] = share[option] - reach[option] * price[option] if self.table.possible[option] else -1e37
            price[option] = cost[option]
        for group in range(self.table.groups):
            first, end = self.table.option_start[group], self.table.option_start[group + 1]
            self.surcharge[group] = surcharge = project(
                point + first, reach + first, end - first, self.surcharge[group]
            )
            for option in range(first, end):
                new = max(zero, point[option] - reach[option] * surcharge)
                point[option], share[option] = 2 * new - share[option], overshoot(share[option], new)
        for bundle in range(self.table.bundles):
            point[options + bundle] = price[options + bundle] = 0
            for option in range(bundle_first[bundle], bundle_end[bundle]):
                point[options + bundle] += point[option]

        # `point` now holds the shares extrapolated by one step.
        ahead, pull, multipliers, pace = self.pairs.ahead, self.pairs.pull, self.active_multiplier, self.condition_pace
        for condition in range(self.active):
            owner, literal, old = self.active_owner[condition], self.active_literal[condition], multipliers[condition]
            multipliers[condition] = overshoot(old, max(zero, old + pace[owner] * (point[owner] - ahead[literal])))
            pull[literal] += multipliers[condition]
            price[owner] += multipliers[condition]

    def end_round(self, bound: ExactBound) -> None:
        for condition in range(self.active):
            self.multiplier[self.active_condition[condition]] = self.active_multiplier[condition]
            bound.add_condition(
                self.active_owner[condition], self.active_condition[condition], self.active_multiplier[condition]
            )
