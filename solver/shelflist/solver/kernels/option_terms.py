"""The relaxation's terms for first-of groups, and for cycles too large to list their orders.

A group takes one *option*, a candidate, and each option needs some literals, its *rows*. A first-of buyer can take a
candidate only if she meets it before every worse one; a cycle buyer only if she has passed all that beats it. A row
says share(option) ≤ literal, and its multiplier prices that inequality.

A first-of group's options in one block form a *bundle*. They all need the block to come first, so the rows on other
units bound the sum of their shares: fewer rows, and far tighter. A group of two needs no rows, only its one literal.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, chars, floats, longs, overshoot, project
from cython.cimports.shelflist.solver.kernels.option_rows import OptionRows
from cython.cimports.shelflist.solver.kernels.pairs import Pairs, Part

_PACE = cython.declare(cython.float, 0.3)
"""A multiplier's step, as a share of what one rival can cost the group. The shares' steps follow from it."""


@cython.final
@cython.cclass
class OptionTerms(Part):
    rows: OptionRows
    pace: cython.p_float
    reach: cython.p_float
    level: cython.p_float
    share: cython.p_float
    price: cython.p_float
    multiplier: cython.p_float
    bundle_multiplier: cython.p_float
    point: cython.p_float
    exact_price: cython.p_longlong
    possible: cython.p_schar

    def __init__(self, pairs: Pairs, entries: Entries, groups: Sequence[int]) -> None:
        super().__init__(pairs)
        self.rows = rows = OptionRows(pairs, entries, groups)
        self.work = rows.row_start[rows.options] + rows.bundle_row_start[rows.bundles] + 8 * rows.options
        self.pace, self.level = floats(pairs.filled("f", rows.groups)), floats(pairs.changing("f", rows.groups))
        self.reach, self.point = floats(pairs.filled("f", rows.options)), floats(pairs.filled("f", rows.options))
        self.share, self.price = floats(pairs.changing("f", rows.options)), floats(pairs.changing("f", rows.options))
        self.multiplier = floats(pairs.changing("f", rows.row_start[rows.options]))
        self.bundle_multiplier = floats(pairs.changing("f", rows.bundle_row_start[rows.bundles]))
        self.exact_price = longs(pairs.filled("q", rows.options))
        self.possible = chars(pairs.filled("b", rows.options, 1))

    def add_load(self) -> None:
        rows, load = self.rows, self.pairs.load
        for group in range(rows.groups):
            first, end = rows.option_start[group], rows.option_start[group + 1]
            self.pace[group] = pace = _PACE * max(1, rows.dearest[group]) / rows.candidates[group]
            for option in range(first, end):
                self.share[option], self.price[option] = 1.0 / (end - first), rows.cost[option]
                self.reach[option] = rows.row_start[option + 1] - rows.row_start[option]
            for row in range(rows.row_start[first], rows.row_start[end]):
                load[rows.row_literal[row] >> 1] += 2 * pace
            for bundle in range(rows.bundle_start[group], rows.bundle_start[group + 1]):
                for row in range(rows.bundle_row_start[bundle], rows.bundle_row_start[bundle + 1]):
                    load[rows.bundle_literal[row] >> 1] += 2 * pace * self.weight(bundle)
                    for option in range(rows.bundle_first[bundle], rows.bundle_end[bundle]):
                        self.reach[option] += self.weight(bundle)
            for option in range(first, end):
                self.reach[option] = 0.5 / (pace * max(1, self.reach[option]))

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def weight(self, bundle: cython.int) -> cython.float:
        """How many plain rows one of the bundle's rows counts for."""
        return sqrt(self.rows.bundle_end[bundle] - self.rows.bundle_first[bundle])

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        ahead, pull, literals, multipliers = self.pairs.ahead, self.pairs.pull, self.rows.row_literal, self.multiplier
        option_start, row_start, bundle_start = self.rows.option_start, self.rows.row_start, self.rows.bundle_start
        zero: cython.float = 0
        for group in range(self.rows.groups):
            first, end, pace = option_start[group], option_start[group + 1], self.pace[group]
            for option in range(first, end):
                point = self.share[option] - self.reach[option] * self.price[option]
                self.point[option] = point if self.possible[option] else -1e37
            level = project(self.point + first, self.reach + first, end - first, self.level[group])
            self.level[group] = level
            for option in range(first, end):
                share_ahead = zero
                if self.possible[option]:
                    share = max(zero, self.point[option] - self.reach[option] * level)
                    share_ahead = 2 * share - self.share[option]
                    self.share[option] = overshoot(self.share[option], share)
                    price: cython.float = self.rows.cost[option]
                    for row in range(row_start[option], row_start[option + 1]):
                        old = multipliers[row]
                        new = overshoot(old, max(zero, old + pace * (share_ahead - ahead[literals[row]])))
                        multipliers[row] = new
                        pull[literals[row]] += new
                        price += new
                    self.price[option] = price
                self.point[option] = share_ahead
            for bundle in range(bundle_start[group], bundle_start[group + 1]):
                self.step_bundle(bundle, pace)

    @cython.cfunc
    @cython.nogil
    def step_bundle(self, bundle: cython.int, pace: cython.float) -> cython.void:
        first, end, literals = self.rows.bundle_first[bundle], self.rows.bundle_end[bundle], self.rows.bundle_literal
        ahead, pull = self.pairs.ahead, self.pairs.pull
        zero: cython.float = 0
        share_ahead = price = zero
        possible: cython.bint = False
        for option in range(first, end):
            share_ahead += self.point[option]
            possible = possible or self.possible[option] != 0
        if possible:
            pace *= 2 * self.weight(bundle) / (1 + end - first)
            for row in range(self.rows.bundle_row_start[bundle], self.rows.bundle_row_start[bundle + 1]):
                old = self.bundle_multiplier[row]
                new = overshoot(old, max(zero, old + pace * (share_ahead - ahead[literals[row]])))
                self.bundle_multiplier[row] = new
                pull[literals[row]] += new
                price += new
            for option in range(first, end):
                self.price[option] += price

    @cython.cfunc
    @cython.nogil
    def prove(self) -> cython.longlong:
        scale, price, starts = self.pairs.scale, self.exact_price, self.rows.row_start
        total: cython.longlong = self.rows.constant * scale
        for group in range(self.rows.groups):
            first, end = self.rows.option_start[group], self.rows.option_start[group + 1]
            limit = self.rows.dearest[group] * scale
            for option in range(first, end):
                price[option] = 0
            for bundle in range(self.rows.bundle_start[group], self.rows.bundle_start[group + 1]):
                start, stop = self.rows.bundle_row_start[bundle], self.rows.bundle_row_start[bundle + 1]
                shared = self.charge(
                    self.rows.bundle_literal + start, self.bundle_multiplier + start, stop - start, limit
                )
                for option in range(self.rows.bundle_first[bundle], self.rows.bundle_end[bundle]):
                    price[option] = shared
            least = INFINITE
            for option in range(first, end):
                start, stop, own = starts[option], starts[option + 1], INFINITE
                if price[option] < INFINITE:
                    own = self.charge(self.rows.row_literal + start, self.multiplier + start, stop - start, limit)
                self.possible[option] = own < INFINITE
                if own < INFINITE:
                    least = min(least, self.rows.cost[option] * scale + price[option] + own)
            if least == INFINITE:
                return INFINITE
            total += least
        return total

    @cython.cfunc
    @cython.nogil
    @cython.inline
    def charge(
        self, literals: cython.p_int, multipliers: cython.p_float, count: cython.int, limit: cython.longlong
    ) -> cython.longlong:
        """Pulls on the rows' open literals and returns their price, which is infinite if one of them is false."""
        truth, exact_pull = self.pairs.truth, self.pairs.exact_pull
        for row in range(count):
            if truth[literals[row]] < 0:
                return INFINITE
        price: cython.longlong = 0
        for row in range(count):
            if not truth[literals[row]]:
                multiplier = self.pairs.exact(multipliers[row], limit)
                exact_pull[literals[row]] += multiplier
                price += multiplier
        return price
