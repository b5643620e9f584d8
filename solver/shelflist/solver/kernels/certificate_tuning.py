"""Finds multipliers for a certificate's inequalities, in floating point.

An error here can weaken a bound, but not make it false.

The linear programme has a variable x[f] ≥ 0, called a *share*, for each fact f of `certificate_cases.py`. A *fact*,
such as "a is left of b", is one answer to a *question*, and the shares of a question's facts add up to 1. The programme
minimises Σ loss[f]·x[f] subject to inequalities Σ coefficient·x[f] ≤ limit, by a preconditioned primal-dual method
(Chambolle and Pock). Each round of steps copies the undecided facts, and the inequalities that have a multiplier or are
nearly tight, into compact tables, and updates only those.
"""

from array import array
from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.certificate_cases import Cases
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.machine import floats, ints, overshoot, project

_SLACK = cython.declare(cython.float, 0.05)
"""An inequality with more slack than this and a zero multiplier is left out of the next round of steps."""
# Inequalities that are left out still shorten their variables' steps, so that those cannot violate them by much.
_IDLE_LOAD = cython.declare(cython.float, 0.1)
"""An inactive inequality adds this fraction of an active one's amount to its variables' loads (1 / step size)."""
# These two set a variable's *mobility*.
_FLOOR, _RISE = cython.declare(cython.float, 4), cython.declare(cython.float, 2)
"""The step size of a variable with the value x is scaled by min(1, _FLOOR / n + _RISE × x).

n is the number of alternatives still possible, such as the product's places for the variable "a is at place 3".
"""
_PADS = cython.declare(cython.int, 8)
"""The number of dummy variables, which pad inequalities of one or two terms to three, so that one loop serves all."""


@cython.final
@cython.cclass
class Tuner(Arrays):
    cases: Cases
    least_load: cython.p_float

    # One round's tables. Open facts have slots: first the questions with two answers left, then the others.
    slot_of: cython.p_int
    fact_in: cython.p_int
    first_slot: cython.p_int
    paired_slots: cython.int
    wide_questions: cython.int
    slot_share: cython.p_float
    slot_loss: cython.p_float
    ahead: cython.p_float
    price: cython.p_float
    reach: cython.p_float
    surcharge: cython.p_float
    mobility: cython.p_float
    load: cython.p_float
    # A *short* inequality has at most three open facts, each with coefficient 1. Short inequalities fill these
    # tables from the front, and all others from the back.
    tables: list[Any]
    inequality_room: cython.int
    term_room: cython.int
    shorts: cython.int
    longs_start: cython.int
    active: cython.p_int
    active_limit: cython.p_float
    active_pace: cython.p_float
    active_multiplier: cython.p_float
    short_slot: cython.p_int
    long_end: cython.p_int
    long_slot: cython.p_int
    long_coefficient: cython.p_float

    def __init__(self, cases: Cases, least_loads: Sequence[float]) -> None:
        """`least_loads[q]` caps at 1 / `least_loads[q]` the step size of the variables for unknown number q.

        An unknown, such as a product's place, has a variable for each of its values. The cap matters for variables that
        occur in few inequalities or none.
        """
        super().__init__()
        self.cases, self.least_load = cases, floats(self.kept("f", least_loads))
        slots = cases.facts + _PADS
        self.slot_of, self.fact_in = ints(self.filled("i", slots)), ints(self.filled("i", slots))
        self.first_slot = ints(self.filled("i", cases.questions + 1))
        self.slot_share, self.slot_loss = floats(self.filled("f", slots)), floats(self.filled("f", slots))
        self.ahead, self.price = floats(self.filled("f", slots)), floats(self.filled("f", slots))
        self.reach, self.load = floats(self.filled("f", slots)), floats(self.filled("f", slots))
        self.surcharge, self.mobility = floats(self.filled("f", cases.questions)), floats(self.filled("f", slots))
        self.inequality_room = self.term_room = -1

    def _make_room(self) -> None:
        """Reallocates the working arrays if the inequalities no longer fit. Each `improve` refills them."""
        cases = self.cases
        count, terms = cases.inequalities, cases.first_term[cases.inequalities]
        if count <= self.inequality_room and terms <= self.term_room:
            return
        self.inequality_room = count = count + count // 2
        self.term_room = terms = terms + terms // 2
        self.tables = []
        self.active, self.long_end = ints(self._table("i", count)), ints(self._table("i", count + 1))
        self.active_limit, self.active_pace = floats(self._table("f", count)), floats(self._table("f", count))
        self.active_multiplier, self.short_slot = floats(self._table("f", count)), ints(self._table("i", 3 * count))
        self.long_slot, self.long_coefficient = ints(self._table("i", terms + 3)), floats(self._table("f", terms + 3))

    def _table(self, typecode: str, length: int) -> Any:
        numbers = array(typecode, [0]) * length
        self.tables.append(numbers)
        return numbers

    def improve(self, steps: cython.int) -> None:
        """Runs `steps` primal-dual steps, and stores the new fractional solution and multipliers in `self.cases`."""
        cases = self.cases
        self._make_room()
        self._lay_out_facts()
        self._lay_out_inequalities()
        self._set_reaches()
        for _ in range(steps):
            self._step_shares()
            self._step_multipliers()
        for slot in range(_PADS, self.first_slot[self.wide_questions]):
            cases.share[self.fact_in[slot]] = self.slot_share[slot]
        for position in range(self.shorts):
            cases.multiplier[self.active[position]] = max(0, self.active_multiplier[position])
        for position in range(self.longs_start, cases.inequalities):
            cases.multiplier[self.active[position]] = max(0, self.active_multiplier[position])

    @cython.cfunc
    def _lay_out_facts(self) -> cython.void:
        cases = self.cases
        slot = _PADS
        for question in range(cases.questions):
            if cases.answers_left[question] <= 2:
                slot = self._lay_out(question, slot)
        self.paired_slots = self.first_slot[0] = slot
        self.wide_questions = 0
        for question in range(cases.questions):
            if cases.answers_left[question] > 2:
                slot = self._lay_out(question, slot)
                self.surcharge[self.wide_questions] = -1e30
                self.wide_questions += 1
                self.first_slot[self.wide_questions] = slot

    @cython.cfunc
    @cython.inline
    def _lay_out(self, question: cython.int, slot: cython.int) -> cython.int:
        """Copies the variables of one unknown, such as a product's place, to the working arrays from index `slot` on.

        `question` is the unknown's number. The unknown has a variable for each value still possible, and none is copied
        if only one is left. Returns the next free index. If there are many variables, those near zero get small steps
        (a low `mobility`), so that an inequality with hundreds of them can take steps as large as one with a few.
        """
        cases = self.cases
        left = cases.answers_left[question]
        floor: cython.float = _FLOOR / left
        for fact in range(cases.first_fact[question], cases.first_fact[question + 1]):
            self.slot_of[fact] = -1
            if cases.possible[fact] and left > 1:
                share: cython.float = min(1, max(0, cases.share[fact]))
                self.slot_of[fact], self.fact_in[slot], self.load[slot] = slot, fact, 0
                self.slot_share[slot] = cases.share[fact] if abs(cases.share[fact]) > 1e-9 else 0  # Denormals are slow.
                self.mobility[slot] = min(1, floor + _RISE * share)
                self.slot_loss[slot] = self.price[slot] = cases.loss[fact]
                cases.share[fact] = share
                slot += 1
        return slot

    @cython.cfunc
    def _lay_out_inequalities(self) -> cython.void:
        cases = self.cases
        self.shorts, self.longs_start, self.long_end[cases.inequalities] = 0, cases.inequalities, 0
        kept = 0
        for index in range(cases.watching):
            number = cases.watched[index]
            if self._activate(number) or number < cases.standing:
                cases.watched[kept] = number
                kept += 1
            else:
                cases.is_watched[number] = 0
        cases.watching = kept

    @cython.cfunc
    @cython.inline
    def _activate(self, number: cython.int) -> cython.bint:
        """Copies inequality `number` into the working arrays if it has a multiplier or is nearly tight.

        Returns whether it was copied.
        """
        cases = self.cases
        first, end = cases.first_term[number], cases.first_term[number + 1]
        slack: cython.float = cases.limit[number]
        for term in range(first, end):
            slack -= cases.coefficient[term] * cases.share[cases.term_fact[term]]
        pace, multiplier = cases.pace[number], cases.multiplier[number]
        # A two-term inequality whose first fact has no share concerns a choice that no buyer makes, even if tight.
        is_unused: cython.bint = end - first == 2 and cases.share[cases.term_fact[first]] < 0.01 and slack > -0.01
        if multiplier <= 1e-4 * pace and (slack > _SLACK or is_unused):
            cases.multiplier[number] = 0
            for term in range(first, end):
                if self.slot_of[cases.term_fact[term]] >= 0:
                    self.load[self.slot_of[cases.term_fact[term]]] += _IDLE_LOAD * pace * abs(cases.coefficient[term])
            return False

        start = stop = self.long_end[self.longs_start]
        limit: cython.float = cases.limit[number]
        mobility: cython.float = 1e-3
        is_short: cython.bint = True
        for term in range(first, end):
            slot = self.slot_of[cases.term_fact[term]]
            coefficient: cython.float = cases.coefficient[term]
            if slot < 0:
                limit -= coefficient * cases.possible[cases.term_fact[term]]
            else:
                self.long_slot[stop], self.long_coefficient[stop] = slot, coefficient
                self.load[slot] += pace * abs(coefficient)
                self.price[slot] += multiplier * coefficient
                mobility += abs(coefficient) * self.mobility[slot]
                is_short &= coefficient == 1
                stop += 1
        if is_short and stop - start <= 3:
            position = self.shorts
            self.shorts += 1
            for corner in range(3):
                self.short_slot[3 * position + corner] = (
                    self.long_slot[start + corner] if start + corner < stop else position & _PADS - 1
                )
        else:
            self.longs_start = position = self.longs_start - 1
            self.long_end[position] = stop
        self.active[position], self.active_limit[position] = number, limit
        self.active_pace[position], self.active_multiplier[position] = pace / mobility, multiplier
        return True

    @cython.cfunc
    def _set_reaches(self) -> cython.void:
        """Sets each variable's step size, `reach`: how far the variable moves in one step per unit of its gradient."""
        cases = self.cases
        for pair in range(_PADS >> 1, self.paired_slots >> 1):
            least: cython.float = self.least_load[cases.question_of[self.fact_in[2 * pair]]]
            self.reach[2 * pair] = 1 / max(least, self.load[2 * pair] + self.load[2 * pair + 1])
        for slot in range(self.paired_slots, self.first_slot[self.wide_questions]):
            least = self.least_load[cases.question_of[self.fact_in[slot]]]
            self.reach[slot] = self.mobility[slot] / max(least, self.load[slot])

    @cython.cfunc
    def _step_shares(self) -> cython.void:
        """Takes the primal step: shifts each unknown, such as a product's place, toward its values of lower `price`.

        It leaves 2 × new − old for each variable in `ahead`, which the multipliers' step uses.
        """
        share, price, reach, ahead = self.slot_share, self.price, self.reach, self.ahead
        zero: cython.float = 0
        one: cython.float = 1
        for pair in range(_PADS >> 1, self.paired_slots >> 1):
            slot = 2 * pair
            old: cython.float = share[slot]
            new: cython.float = min(one, max(zero, old + reach[slot] * (price[slot + 1] - price[slot])))
            share[slot], ahead[slot] = overshoot(old, new), new + new - old
            share[slot + 1], ahead[slot + 1] = one - share[slot], one - ahead[slot]
        slots = self.first_slot[self.wide_questions]
        for slot in range(self.paired_slots, slots):
            ahead[slot] = share[slot] - reach[slot] * price[slot]
        for question in range(self.wide_questions):
            first, end = self.first_slot[question], self.first_slot[question + 1]
            self.surcharge[question] = surcharge = project(
                ahead + first, reach + first, end - first, self.surcharge[question]
            )
            for slot in range(first, end):
                price[slot] = surcharge
        for slot in range(self.paired_slots, slots):
            new = max(zero, ahead[slot] - reach[slot] * price[slot])
            ahead[slot], share[slot] = new + new - share[slot], overshoot(share[slot], new)
        loss = self.slot_loss
        for slot in range(slots):
            price[slot] = loss[slot]

    @cython.cfunc
    def _step_multipliers(self) -> cython.void:
        """Takes the dual step: raises the multipliers of violated inequalities, and lowers those of slack ones.

        It then adds multiplier × coefficient to the `price` of each variable in each inequality.
        """
        cases = self.cases
        ahead, price, multipliers = self.ahead, self.price, self.active_multiplier
        limit, pace, corners = self.active_limit, self.active_pace, self.short_slot
        zero: cython.float = 0
        for position in range(self.shorts):
            a, b, c = corners[3 * position], corners[3 * position + 1], corners[3 * position + 2]
            old: cython.float = multipliers[position]
            excess: cython.float = ahead[a] + ahead[b] + ahead[c] - limit[position]
            new: cython.float = overshoot(old, max(zero, old + pace[position] * excess))
            multipliers[position] = new
            price[a] += new
            price[b] += new
            price[c] += new
        slots, coefficients = self.long_slot, self.long_coefficient
        for position in range(self.longs_start, cases.inequalities):
            old, excess = multipliers[position], -limit[position]
            for term in range(self.long_end[position + 1], self.long_end[position]):
                excess += coefficients[term] * ahead[slots[term]]
            multipliers[position] = new = overshoot(old, max(zero, old + pace[position] * excess))
            if new:
                for term in range(self.long_end[position + 1], self.long_end[position]):
                    price[slots[term]] += coefficients[term] * new
