"""The relaxation's terms for top cycles of four to six products.

A cycle takes one *walk*, an order of its own products, written as a bit for each of their pairs. A multiplier of
either sign prices "this bit equals that pair's literal". Proofs take the least price over all walks. The steps in
between move only a few promising walks, which each proof renews.
"""

from array import array
from collections.abc import Sequence
from functools import cache
from itertools import combinations, permutations
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.entries import Entries
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, chars, floats, ints, longs, project
from cython.cimports.shelflist.solver.kernels.pairs import Pairs, Part

LARGEST_CYCLE = 6
_PACE = 0.03
_SLOTS = cython.declare(cython.int, 12)


@cache
def _walk_bits(size: int) -> list[int]:
    pairs = list(enumerate(combinations(range(size), 2)))
    return [
        sum([(walk.index(a) < walk.index(b)) << bit for bit, (a, b) in pairs]) for walk in permutations(range(size))
    ]


@cache
def _walks(size: int) -> Any:
    return array("i", [met for walk in permutations(range(size)) for met in walk])


@cython.final
@cython.cclass
class CycleTerms(Part):
    cycles: cython.int
    row_start: cython.p_int
    row_literal: cython.p_int
    walk_start: cython.p_int
    walk_bits: cython.p_int
    outcome: cython.p_schar
    cost: cython.p_longlong
    dearest: cython.p_longlong
    pace: cython.p_float
    level: cython.p_float
    multiplier: cython.p_float
    slot_walk: cython.p_int
    share: cython.p_float
    walk_price: cython.p_longlong
    sums: cython.p_longlong
    scratch: cython.p_float

    def __init__(self, pairs: Pairs, entries: Entries, cycles: Sequence[int]) -> None:
        super().__init__(pairs)
        literals, row_starts, walk_starts, costs, dearest = [], [0], [0], [], []
        bits, outcomes = array("i"), array("b")
        slots: list[int] = []
        cycle: cython.int
        for cycle in cycles:
            first, size = entries.group_start[cycle], entries.group_start[cycle + 1] - entries.group_start[cycle]
            for a, b in combinations(range(first, first + size), 2):
                literal = pairs.literal(entries.member[a], entries.member[b])
                pairs.stake[literal >> 1] += entries.dearest(cycle) / (2.0 * size)
                literals.append(literal if entries.from_left[cycle] else literal ^ 1)
            row_starts.append(len(literals))
            slots += range(len(bits), len(bits) + _SLOTS)
            bits.extend(_walk_bits(size))
            met = ints(_walks(size))
            for _ in range(len(_walk_bits(size))):
                held = met[0]
                for step in range(1, size):
                    held = met[step] if entries.beats(cycle, first + met[step], first + held) else held
                outcomes.append(held)
                met += size
            walk_starts.append(len(bits))
            costs += [entries.cost[first + index] if index < size else 0 for index in range(LARGEST_CYCLE)]
            dearest.append(entries.dearest(cycle))
        self.cycles, self.work = len(cycles), _SLOTS * len(literals) + len(bits) // 4
        self.row_start, self.row_literal = ints(pairs.kept("i", row_starts)), ints(pairs.kept("i", literals))
        self.walk_start, self.walk_bits = ints(pairs.kept("i", walk_starts)), ints(pairs.kept("i", bits))
        self.outcome = chars(pairs.kept("b", outcomes))
        self.cost, self.dearest = longs(pairs.kept("q", costs)), longs(pairs.kept("q", dearest))
        self.pace = floats(pairs.kept("f", [_PACE * max(1, cost) for cost in dearest]))
        self.level = floats(pairs.changing("f", len(cycles)))
        self.multiplier = floats(pairs.changing("f", len(literals)))
        self.slot_walk = ints(pairs.changing("i", len(slots)))
        for slot, walk in enumerate(slots):
            self.slot_walk[slot] = walk
        self.share = floats(pairs.changing("f", len(slots)))
        self.walk_price, self.sums = longs(pairs.kept("q", [0] * 720)), longs(pairs.kept("q", [0] * 96))
        self.scratch = floats(pairs.kept("f", [0] * (2 * _SLOTS + 15)))

    @cython.cfunc
    @cython.nogil
    def begin_round(self) -> cython.void:
        load, pull = self.pairs.load, self.pairs.pull
        for cycle in range(self.cycles):
            for row in range(self.row_start[cycle], self.row_start[cycle + 1]):
                load[self.row_literal[row] >> 1] += 3 * self.pace[cycle]
                pull[self.row_literal[row]] += self.multiplier[row]

    @cython.cfunc
    @cython.nogil
    def step(self) -> cython.void:
        point, reach, marginal = self.scratch, self.scratch + _SLOTS, self.scratch + 2 * _SLOTS
        zero: cython.float = 0
        pull = self.pairs.pull
        for cycle in range(self.cycles):
            first, rows = self.row_start[cycle], self.row_start[cycle + 1] - self.row_start[cycle]
            multipliers, shares, walks = (
                self.multiplier + first,
                self.share + cycle * _SLOTS,
                self.slot_walk + cycle * _SLOTS,
            )
            for slot in range(_SLOTS):
                price: cython.float = self.cost[6 * cycle + self.outcome[walks[slot]]]
                for row in range(rows):
                    price += multipliers[row] * (self.walk_bits[walks[slot]] >> row & 1)
                reach[slot] = 0.6 / (self.pace[cycle] * rows)
                point[slot] = shares[slot] - reach[slot] * price
            self.level[cycle] = project(point, reach, _SLOTS, self.level[cycle])
            for row in range(rows):
                marginal[row] = 0
            for slot in range(_SLOTS):
                share = max(zero, point[slot] - reach[slot] * self.level[cycle])
                if share or shares[slot]:
                    for row in range(rows):
                        marginal[row] += (2 * share - shares[slot]) * (self.walk_bits[walks[slot]] >> row & 1)
                    shares[slot] = share
            for row in range(rows):
                literal = self.row_literal[first + row]
                multipliers[row] += self.pace[cycle] * (marginal[row] - self.pairs.ahead[literal])
                pull[literal] += multipliers[row]

    @cython.cfunc
    @cython.nogil
    def prove(self) -> cython.longlong:
        total: cython.longlong = 0
        for cycle in range(self.cycles):
            cheapest = self.price_walks(cycle)
            if self.walk_price[cheapest] == INFINITE:
                return INFINITE
            total += self.walk_price[cheapest]
            self.renew_slots(cycle, cheapest)
        return total

    @cython.cfunc
    @cython.nogil
    def price_walks(self, cycle: cython.int) -> cython.int:
        """Fills `walk_price` and returns the cheapest walk. Sums of multipliers are tabled five bits at a time."""
        sums = self.sums
        settled: cython.int = 0
        wanted: cython.int = 0
        exact_pull, limit = self.pairs.exact_pull, self.dearest[cycle] * self.pairs.scale
        for row in range(self.row_start[cycle + 1] - self.row_start[cycle]):
            literal, rough = self.row_literal[self.row_start[cycle] + row], self.multiplier[self.row_start[cycle] + row]
            multiplier = self.pairs.exact(rough, limit) - self.pairs.exact(-rough, limit)
            exact_pull[literal] += multiplier
            settled |= (self.pairs.truth[literal] != 0) << row
            wanted |= (self.pairs.truth[literal] > 0) << row
            table, bit = 32 * (row // 5), 1 << row % 5
            for lower in range(bit):
                sums[table + bit + lower] = sums[table + lower] + multiplier
        first, cheapest = self.walk_start[cycle], 0
        for walk in range(self.walk_start[cycle + 1] - first):
            bits = self.walk_bits[first + walk]
            price = self.cost[6 * cycle + self.outcome[first + walk]] * self.pairs.scale
            price += sums[bits & 31] + sums[32 + (bits >> 5 & 31)] + sums[64 + (bits >> 10)]
            self.walk_price[walk] = price if bits & settled == wanted else INFINITE
            if self.walk_price[walk] < self.walk_price[cheapest]:
                cheapest = walk
        return cheapest

    @cython.cfunc
    @cython.nogil
    def renew_slots(self, cycle: cython.int, cheapest: cython.int) -> cython.void:
        """Deals all walks out among the idle slots, and gives each its cheapest."""
        first, count = self.walk_start[cycle], self.walk_start[cycle + 1] - self.walk_start[cycle]
        shares, walks = self.share + cycle * _SLOTS, self.slot_walk + cycle * _SLOTS
        idle, weakest = 0, 0
        for slot in range(_SLOTS):
            if self.walk_price[walks[slot] - first] == INFINITE:
                shares[slot] = 0
            if shares[slot] > 0:
                self.walk_price[walks[slot] - first] = INFINITE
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
                    best = walk if self.walk_price[walk] < self.walk_price[best] else best
                    walk += idle
                walks[slot] = first + (best if self.walk_price[best] < INFINITE else cheapest)
                dealt += 1
