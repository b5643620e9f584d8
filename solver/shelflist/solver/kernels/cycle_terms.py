"""Tunes the Lagrange multipliers for buyers whose preferences form a cycle of four to six products.

A *walk* is an order in which such a buyer can meet those products, and `cycle_walks.py` lists all walks. Her walk must
agree with the shelf on the order of each pair. That is an equation, so its multiplier may have either sign. The exact
bound minimises over all walks. To save time, the floating-point steps use only a few promising walks of each cycle,
held in *slots* that are refilled after each round of steps.
"""

import cython
from cython.cimports.shelflist.solver.kernels.cycle_walks import CycleWalks
from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, floats, ints, project
from cython.cimports.shelflist.solver.kernels.pairs import Pairs
from cython.cimports.shelflist.solver.kernels.part import Part

_PACE = 0.03
"""A multiplier's step size is this fraction of the greatest loss that its group of buyers can cause."""
_SLOTS = cython.declare(cython.int, 12)
"""The size of the working set for a cyclic preference: how many permutations of its products are tuned at once."""


@cython.final
@cython.cclass
class CycleTerms(Part):
    walks: CycleWalks
    pace: cython.p_float
    surcharge: cython.p_float
    multiplier: cython.p_float
    slot_walk: cython.p_int
    share: cython.p_float
    scratch: cython.p_float

    def __init__(self, pairs: Pairs, walks: CycleWalks) -> None:
        super().__init__(pairs)
        cycles, bits = walks.cycles, walks.pair_start[walks.cycles]
        self.walks, self.work = walks, _SLOTS * bits + walks.walk_start[cycles] // 4
        self.pace = floats(pairs.kept("f", [_PACE * max(1, walks.dearest[cycle]) for cycle in range(cycles)]))
        self.surcharge, self.multiplier = floats(pairs.changing("f", cycles)), floats(pairs.changing("f", bits))
        self.slot_walk = ints(pairs.changing("i", _SLOTS * cycles))
        for slot in range(_SLOTS * cycles):
            self.slot_walk[slot] = walks.walk_start[slot // _SLOTS] + slot % _SLOTS
        self.share = floats(pairs.changing("f", _SLOTS * cycles))
        self.scratch = floats(pairs.filled("f", 2 * _SLOTS + 15))  # Six products make 15 pairs.

    @cython.cfunc
    @cython.nogil
    def begin_round(self) -> cython.void:
        load, pull = self.pairs.load, self.pairs.pull
        for cycle in range(self.walks.cycles):
            for bit in range(self.walks.pair_start[cycle], self.walks.pair_start[cycle + 1]):
                load[self.walks.pair_literal[bit] >> 1] += 3 * self.pace[cycle]
                pull[self.walks.pair_literal[bit]] += self.multiplier[bit]

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        point, reach, marginal = self.scratch, self.scratch + _SLOTS, self.scratch + 2 * _SLOTS
        zero: cython.float = 0
        pull = self.pairs.pull
        for cycle in range(self.walks.cycles):
            first, bits = self.walks.pair_start[cycle], self.walks.pair_start[cycle + 1] - self.walks.pair_start[cycle]
            multipliers, shares, walks = (
                self.multiplier + first,
                self.share + cycle * _SLOTS,
                self.slot_walk + cycle * _SLOTS,
            )
            for slot in range(_SLOTS):
                price: cython.float = self.walks.cost[6 * cycle + self.walks.outcome[walks[slot]]]
                for bit in range(bits):
                    price += multipliers[bit] * (self.walks.walk_bits[walks[slot]] >> bit & 1)
                reach[slot] = 0.6 / (self.pace[cycle] * bits)
                point[slot] = shares[slot] - reach[slot] * price
            self.surcharge[cycle] = project(point, reach, _SLOTS, self.surcharge[cycle])
            for bit in range(bits):
                marginal[bit] = 0
            for slot in range(_SLOTS):
                share = max(zero, point[slot] - reach[slot] * self.surcharge[cycle])
                if share or shares[slot]:
                    for bit in range(bits):
                        marginal[bit] += (2 * share - shares[slot]) * (self.walks.walk_bits[walks[slot]] >> bit & 1)
                    shares[slot] = share
            for bit in range(bits):
                literal = self.walks.pair_literal[first + bit]
                multipliers[bit] += self.pace[cycle] * (marginal[bit] - self.pairs.ahead[literal])
                pull[literal] += multipliers[bit]

    @cython.cfunc
    @cython.nogil
    def end_round(self, bound: ExactBound) -> cython.void:
        for cycle in range(self.walks.cycles):
            cheapest = bound.add_cycle(cycle, self.multiplier + self.walks.pair_start[cycle])
            if bound.walk_price[cheapest] < INFINITE:
                self.renew_slots(cycle, cheapest, bound.walk_price)

    @cython.cfunc
    @cython.nogil
    def renew_slots(self, cycle: cython.int, cheapest: cython.int, walk_price: cython.p_longlong) -> cython.void:
        """Replaces the unused *walks* (permutations of one preference cycle's products) in that cycle's working set.

        A walk is unused if the fractional solution gives it no weight. If all have weight, the lightest is replaced.
        The walks that are not kept are dealt round-robin to the freed slots. Each slot takes the one with the least
        `walk_price` among those dealt to it, or the walk `cheapest` if all of those are impossible.
        """
        first, count = self.walks.walk_start[cycle], self.walks.walk_start[cycle + 1] - self.walks.walk_start[cycle]
        shares, walks = self.share + cycle * _SLOTS, self.slot_walk + cycle * _SLOTS
        idle, weakest = 0, 0
        for slot in range(_SLOTS):
            if walk_price[walks[slot] - first] == INFINITE:
                shares[slot] = 0
            if shares[slot] > 0:
                walk_price[walks[slot] - first] = INFINITE
            else:
                idle += 1
            weakest = slot if shares[slot] < shares[weakest] else weakest
        if not idle:
            shares[weakest], idle = 0, 1
        dealt = 0
        for slot in range(_SLOTS):
            if not shares[slot] > 0:
                best = walk = dealt
                while walk < count:
                    best = walk if walk_price[walk] < walk_price[best] else best
                    walk += idle
                walks[slot] = first + (best if walk_price[best] < INFINITE else cheapest)
                dealt += 1
