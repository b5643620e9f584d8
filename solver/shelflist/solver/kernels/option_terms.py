"""The relaxation's terms for first-of groups, and for cycles too large to list their orders.

A group takes one *option*, a candidate, and each option needs some literals, its *rows*. A first-of buyer can take a
candidate only if she meets it before every worse one; a cycle buyer only if she has passed all that beats it. A row
says share(option) ≤ literal, and its multiplier prices that inequality.
"""

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, chars, floats, ints, longs, overshoot, project
from cython.cimports.shelflist.solver.kernels.pairs import Pairs, Part

from shelflist.model.reduced import Cycle, FirstOf

_PACE = 0.3
"""A multiplier's step, as a share of what one rival can cost the group. The shares' steps follow from it."""


@cython.final
@cython.cclass
class OptionTerms(Part):
    groups: cython.int
    option_start: cython.p_int
    row_start: cython.p_int
    row_literal: cython.p_int
    cost: cython.p_longlong
    dearest: cython.p_longlong
    pace: cython.p_float
    reach: cython.p_float
    level: cython.p_float
    share: cython.p_float
    price: cython.p_float
    multiplier: cython.p_float
    point: cython.p_float
    possible: cython.p_schar

    def __init__(self, pairs: Pairs, groups: Sequence[FirstOf | Cycle], profits: Sequence[int], shift: int) -> None:
        super().__init__(pairs)
        literals, row_starts, option_starts = array("i"), [0], [0]
        costs, dearest, paces, reaches, shares = [], [], [], [], []
        for group in groups:
            products, weight, best = group.products, group.weight, profits[group.products[0]]
            group_costs = [weight * (best - profits[product]) >> shift for product in products]
            dearest.append(max(group_costs))
            paces.append(_PACE * max(1, max(group_costs)) / len(products))
            for index in range(len(products)):
                rows = _needed_literals(pairs, group, index, profits)
                literals.extend(rows)
                row_starts.append(len(literals))
                costs.append(group_costs[index])
                reaches.append(0.5 / (paces[len(paces) - 1] * max(1, len(rows))))
                shares.append(1 / len(products))
                if not rows:
                    break  # The remaining candidates cost no less than this one, which is always possible.
            option_starts.append(len(costs))
        self.groups, self.work = len(groups), len(literals) + 8 * len(costs)
        self.option_start, self.row_start = ints(pairs.kept("i", option_starts)), ints(pairs.kept("i", row_starts))
        self.row_literal = ints(pairs.kept("i", literals))
        self.cost, self.dearest = longs(pairs.kept("q", costs)), longs(pairs.kept("q", dearest))
        self.pace, self.reach = floats(pairs.kept("f", paces)), floats(pairs.kept("f", reaches))
        self.level = floats(pairs.kept("f", [0] * len(groups), True))
        self.share, self.price = floats(pairs.kept("f", shares, True)), floats(pairs.kept("f", costs, True))
        self.multiplier = floats(pairs.kept("f", bytes(4 * len(literals)), True))
        self.point = floats(pairs.kept("f", [0] * len(costs)))
        self.possible = chars(pairs.kept("b", [1] * len(costs)))

    def add_load(self) -> None:
        for group in range(self.groups):
            for row in range(self.row_start[self.option_start[group]], self.row_start[self.option_start[group + 1]]):
                self.pairs.load[self.row_literal[row] >> 1] += 2 * self.pace[group]

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        ahead, pull, literals, multipliers = self.pairs.ahead, self.pairs.pull, self.row_literal, self.multiplier
        zero: cython.float = 0
        for group in range(self.groups):
            first, end, pace = self.option_start[group], self.option_start[group + 1], self.pace[group]
            for option in range(first, end):
                point = self.share[option] - self.reach[option] * self.price[option]
                self.point[option] = point if self.possible[option] else -1e37
            level = project(self.point + first, self.reach + first, end - first, self.level[group])
            self.level[group] = level
            for option in range(first, end):
                if self.possible[option]:
                    share = max(zero, self.point[option] - self.reach[option] * level)
                    share_ahead = 2 * share - self.share[option]
                    self.share[option] = overshoot(self.share[option], share)
                    price: cython.float = self.cost[option]
                    for row in range(self.row_start[option], self.row_start[option + 1]):
                        old = multipliers[row]
                        new = overshoot(old, max(zero, old + pace * (share_ahead - ahead[literals[row]])))
                        multipliers[row] = new
                        pull[literals[row]] += new
                        price += new
                    self.price[option] = price

    @cython.cfunc
    @cython.nogil
    def prove(self) -> cython.longlong:
        truth, exact_pull, literals = self.pairs.truth, self.pairs.exact_pull, self.row_literal
        total: cython.longlong = 0
        for group in range(self.groups):
            least = INFINITE
            for option in range(self.option_start[group], self.option_start[group + 1]):
                first, end = self.row_start[option], self.row_start[option + 1]
                row = first
                while row < end and truth[literals[row]] >= 0:
                    row += 1
                self.possible[option] = row == end
                if row == end:
                    price = self.cost[option] * self.pairs.scale
                    for row in range(first, end):
                        if not truth[literals[row]]:
                            multiplier = self.pairs.exact(self.multiplier[row], self.dearest[group])
                            exact_pull[literals[row]] += multiplier
                            price += multiplier
                    least = min(least, price)
            if least == INFINITE:
                return INFINITE
            total += least
        return total


@cython.cfunc
@cython.exceptval(check=True)
def _needed_literals(pairs: Pairs, group: FirstOf | Cycle, index: int, profits: Sequence[int]) -> list[int]:
    product = group.products[index]
    if isinstance(group, Cycle):
        rivals = [other for other, beaten in zip(group.products, group.beaten, strict=True) if beaten >> index & 1]
        stands_left = not group.from_left
    else:
        profit = profits[product]
        rivals = [other for other in group.products[index + 1 :] if profits[other] < profit]
        stands_left = group.from_left
    return [pairs.literal(product, other) if stands_left else pairs.literal(other, product) for other in rivals]
