"""The relaxation's terms for first-of groups, and for cycles too large to list their orders.

A group takes one *option*, a candidate, and each option needs some literals, its *rows*. A first-of buyer can take a
candidate only if she meets it before every worse one; a cycle buyer only if she has passed all that beats it. A row
says share(option) ≤ literal, and its multiplier prices that inequality.

A first-of group's options in one block form a *bundle*. They all need the block to come first, so the rows on other
units bound the sum of their shares: fewer rows, and far tighter. A group of two needs no rows, only its one literal.

Most rows are slack. A round steps only the *active* ones, which also lets the steps be longer.
"""

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, overshoot, project
from cython.cimports.shelflist.solver.kernels.option_rows import OptionRows
from cython.cimports.shelflist.solver.kernels.part import Part

_PACE = cython.declare(cython.float, 0.3)
"""A multiplier's step, as a share of what one rival can cost the group. The shares' steps follow from it."""
_SLACK = cython.declare(cython.float, 0.05)
"""A row with more slack than this and no multiplier is idle for the round."""
_IDLE = cython.declare(cython.float, 0.1)
"""An idle row keeps this part of its load, so that one round cannot carry its variables far past it."""


class OptionTerms(Part):
    """The arrays by option go on with an entry for each bundle. Both *own* rows."""

    def __init__(self, rows: OptionRows) -> None:
        super().__init__(rows.pairs)
        self.rows, pairs = rows, rows.pairs
        owners, count = rows.options + rows.bundles, rows.row_start[rows.options + rows.bundles]
        self.work, self.active = count // 2 + 8 * rows.options, 0
        self.pace, self.level = floats(pairs.filled("f", rows.groups)), floats(pairs.changing("f", rows.groups))
        self.reach, self.point = floats(pairs.filled("f", owners)), floats(pairs.filled("f", owners))
        self.row_pace, self.price = floats(pairs.filled("f", owners)), floats(pairs.filled("f", owners))
        self.share, self.multiplier = floats(pairs.changing("f", owners)), floats(pairs.changing("f", count))
        self.active_row, self.active_owner = ints(pairs.filled("i", count + 1)), ints(pairs.filled("i", count + 1))
        self.active_literal = ints(pairs.filled("i", count + 1))
        self.active_multiplier = floats(pairs.filled("f", count + 1))
        for group in range(rows.groups):
            self.pace[group] = _PACE * max(1, rows.dearest[group]) / rows.candidates[group]
            for option in range(rows.option_start[group], rows.option_start[group + 1]):
                self.share[option] = 1.0 / (rows.option_start[group + 1] - rows.option_start[group])

    def begin_round(self) -> None:
        options, bundle_first, bundle_end = self.rows.options, self.rows.bundle_first, self.rows.bundle_end
        self.active = 0
        for group in range(self.rows.groups):
            first, end, pace = self.rows.option_start[group], self.rows.option_start[group + 1], self.pace[group]
            for option in range(first, end):
                self.row_pace[option], self.price[option] = pace, self.rows.cost[option]
                self.reach[option] = self.activate(option, 2 * pace)
            for bundle in range(self.rows.bundle_start[group], self.rows.bundle_start[group + 1]):
                owner, count = options + bundle, bundle_end[bundle] - bundle_first[bundle]
                weight: cython.float = 2 * pace * sqrt(count)  # It counts for that many plain rows.
                self.row_pace[owner], self.price[owner], self.share[owner] = weight / (1 + count), 0, 0
                for option in range(bundle_first[bundle], bundle_end[bundle]):
                    self.share[owner] += self.share[option]
                load = self.activate(owner, weight)
                for option in range(bundle_first[bundle], bundle_end[bundle]):
                    self.reach[option] += load
            for option in range(first, end):
                self.reach[option] = 1 / max(2 * pace, self.reach[option])

    def activate(self, owner: cython.int, weight: cython.float) -> cython.float:
        """Lists the owner's rows that have a multiplier or are nearly tight, and returns the load that they bring."""
        if not self.rows.possible[owner]:
            return 0
        truth, ahead, load, literals = self.pairs.truth, self.pairs.ahead, self.pairs.load, self.rows.row_literal
        pull = self.pairs.pull
        share, active = self.share[owner], self.active
        tight: cython.float = share + _SLACK if share > 0.01 else -1
        price: cython.float = 0
        zero: cython.float = 0
        for row in range(self.rows.row_start[owner], self.rows.row_start[owner + 1]):
            literal, multiplier = literals[row], self.multiplier[row]
            wanted: cython.int = (truth[literal] == 0) & ((multiplier > 1e-4 * weight) | (ahead[literal] < tight))
            self.active_row[active], self.active_owner[active], self.active_literal[active] = row, owner, literal
            self.active_multiplier[active], self.multiplier[row] = multiplier, zero
            load[literal >> 1] += weight * (wanted + _IDLE * (1 - wanted))
            price += multiplier * wanted
            pull[literal] += multiplier * wanted
            active += wanted
        self.price[owner] += price
        active, self.active = active - self.active, active
        return weight * (active + _IDLE * (self.rows.row_start[owner + 1] - self.rows.row_start[owner] - active))

    def step(self) -> None:
        share, price, reach, point, cost = self.share, self.price, self.reach, self.point, self.rows.cost
        options, bundle_first, bundle_end = self.rows.options, self.rows.bundle_first, self.rows.bundle_end
        zero: cython.float = 0
        for bundle in range(self.rows.bundles):
            for option in range(bundle_first[bundle], bundle_end[bundle]):
                price[option] += price[options + bundle]
        for option in range(options):
            point[option] = share[option] - reach[option] * price[option] if self.rows.possible[option] else -1e37
            price[option] = cost[option]
        for group in range(self.rows.groups):
            first, end = self.rows.option_start[group], self.rows.option_start[group + 1]
            self.level[group] = level = project(point + first, reach + first, end - first, self.level[group])
            for option in range(first, end):
                new = max(zero, point[option] - reach[option] * level)
                point[option], share[option] = 2 * new - share[option], overshoot(share[option], new)
        for bundle in range(self.rows.bundles):
            point[options + bundle] = price[options + bundle] = 0
            for option in range(bundle_first[bundle], bundle_end[bundle]):
                point[options + bundle] += point[option]

        # `point` now holds the shares as they look one step ahead.
        ahead, pull, multipliers, pace = self.pairs.ahead, self.pairs.pull, self.active_multiplier, self.row_pace
        for row in range(self.active):
            owner, literal, old = self.active_owner[row], self.active_literal[row], multipliers[row]
            multipliers[row] = overshoot(old, max(zero, old + pace[owner] * (point[owner] - ahead[literal])))
            pull[literal] += multipliers[row]
            price[owner] += multipliers[row]

    def end_round(self, bound: ExactBound) -> None:
        for row in range(self.active):
            self.multiplier[self.active_row[row]] = self.active_multiplier[row]
            bound.add_row(self.active_owner[row], self.active_row[row], self.active_multiplier[row])
