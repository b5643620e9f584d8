"""Finds the multipliers of a certificate's sums, and rules out facts just as the checker will.

The linear programme has a share x[f] ≥ 0 for each fact, and the shares of a question add up to 1. It minimises
Σ loss[f]·x[f] under inequalities Σ coefficient·x[f] ≤ limit. It knows nothing else of shelves. A preconditioned
primal-dual method (Chambolle and Pock) tunes the multipliers in floating point, in rounds. Each round copies the open
facts and the nearly tight inequalities into short tables, and steps only those.

Nothing here is trusted: the checker repeats every sum and every conclusion.
"""

from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, chars, floats, ints, longs, overshoot, project

_SLACK = cython.declare(cython.float, 0.05)
"""An inequality with more slack than this and no multiplier is idle for the round."""
_IDLE_LOAD = cython.declare(cython.float, 0.1)
"""An idle inequality keeps this part of its load, so that one round cannot carry its facts far past it."""
_FLOOR, _RISE = cython.declare(cython.float, 4), cython.declare(cython.float, 2)
"""A fact's mobility is `_FLOOR` divided by its question's answers, plus `_RISE` times its share, and at most 1."""
_PADS = cython.declare(cython.int, 8)
"""Slots that hold no fact. They fill a short inequality up to three terms."""


@cython.final
@cython.cclass
class Weights:
    """Facts are numbered question by question, and inequalities as they are added."""

    arrays: dict[str, Any]
    questions: cython.int
    facts: cython.int
    first_fact: cython.p_int
    question_of: cython.p_int
    loss: cython.p_longlong
    least_load: cython.p_float

    # The present case
    possible: cython.p_schar
    answers_left: cython.p_int
    share: cython.p_float
    changed_at: cython.p_int
    changes: cython.int

    # The inequalities. The first `standing` are always looked at, and later ones only while they have a multiplier.
    inequalities: cython.int
    standing: cython.int
    first_term: cython.p_int
    term_fact: cython.p_int
    coefficient: cython.p_int
    limit: cython.p_int
    pace: cython.p_float
    multiplier: cython.p_float
    seen_at: cython.p_int
    is_watched: cython.p_schar
    watched: cython.p_int
    watching: cython.int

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
    level: cython.p_float
    mobility: cython.p_float
    load: cython.p_float
    # Short inequalities fill the places of these tables from the front, and long ones from the back.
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

    exact_price: cython.p_longlong
    exact_bound: cython.longlong

    def __init__(self, sizes: Sequence[int], losses: Sequence[int], least_loads: Sequence[float]) -> None:
        """Each question has a size, and a least load, which limits the steps of a fact that nothing holds back."""
        self.arrays, self.questions, self.facts = {}, len(sizes), len(losses)
        self.first_fact = ints(self._keep("first_fact", "i", accumulate(sizes, initial=0)))
        owners = [question for question, size in enumerate(sizes) for _ in range(size)]
        self.question_of = ints(self._keep("question_of", "i", owners))
        self.loss = longs(self._keep("loss", "q", losses))
        self.least_load = floats(self._keep("least_load", "f", least_loads))
        self.possible = chars(self._keep("possible", "b", [1] * self.facts))
        self.answers_left = ints(self._keep("answers_left", "i", sizes))
        self.share = floats(self._keep("share", "f", [1.0 / sizes[question] for question in owners]))
        self.changed_at, self.changes = ints(self._room("changed_at", "i", self.questions)), 1
        slots = self.facts + _PADS
        self.slot_of, self.fact_in = ints(self._room("slot_of", "i", slots)), ints(self._room("fact_in", "i", slots))
        self.first_slot = ints(self._room("first_slot", "i", self.questions + 1))
        self.slot_share = floats(self._room("slot_share", "f", slots))
        self.slot_loss = floats(self._room("slot_loss", "f", slots))
        self.ahead, self.price = floats(self._room("ahead", "f", slots)), floats(self._room("price", "f", slots))
        self.reach, self.load = floats(self._room("reach", "f", slots)), floats(self._room("load", "f", slots))
        self.level = floats(self._room("level", "f", self.questions))
        self.mobility = floats(self._room("mobility", "f", slots))
        self.exact_price = longs(self._room("exact_price", "q", slots))
        self._make_room(64, 256)

    def _keep(self, name: str, typecode: str, values: Iterable[Any]) -> Any:
        self.arrays[name] = array(typecode, values)
        return self.arrays[name]

    def _room(self, name: str, typecode: str, length: int) -> Any:
        """Returns the array of that name, lengthened with zeros."""
        numbers = self.arrays.setdefault(name, array(typecode))
        numbers.frombytes(bytes(numbers.itemsize * max(0, length - len(numbers))))
        return numbers

    def _make_room(self, count: int, terms: int) -> None:
        self.first_term, self.limit = ints(self._room("first", "i", count + 1)), ints(self._room("limit", "i", count))
        self.term_fact = ints(self._room("term_fact", "i", terms))
        self.coefficient = ints(self._room("coefficient", "i", terms))
        self.pace = floats(self._room("pace", "f", count))
        self.multiplier = floats(self._room("multiplier", "f", count))
        self.seen_at, self.watched = ints(self._room("seen_at", "i", count)), ints(self._room("watched", "i", count))
        self.is_watched = chars(self._room("is_watched", "b", count))
        self.active, self.long_end = ints(self._room("active", "i", count)), ints(self._room("end", "i", count + 1))
        self.active_limit = floats(self._room("active_limit", "f", count))
        self.active_pace = floats(self._room("active_pace", "f", count))
        self.active_multiplier = floats(self._room("active_multiplier", "f", count))
        self.short_slot = ints(self._room("short_slot", "i", 3 * count))
        self.long_slot = ints(self._room("long_slot", "i", terms + 3))
        self.long_coefficient = floats(self._room("long_coefficient", "f", terms + 3))

    @property
    def terms(self) -> int:
        return self.first_term[self.inequalities]

    @property
    def shares(self) -> Any:
        return self.arrays["share"]

    def is_possible(self, fact: cython.int) -> bool:
        return self.possible[fact] != 0

    def add(self, coefficients: Any, limit: int, pace: float, *, standing: bool) -> int:
        """Adds an inequality and returns its number. `pace` is about how far its multiplier may move in a step."""
        number: cython.int = self.inequalities
        term: cython.int = self.first_term[number]
        if number + 1 >= len(self.arrays["pace"]) or term + len(coefficients) >= len(self.arrays["term_fact"]):
            self._make_room(2 * number + 2, 2 * (term + len(coefficients)))
        for fact in sorted(coefficients):
            self.term_fact[term], self.coefficient[term] = fact, coefficients[fact]
            term += 1
        self.first_term[number + 1], self.limit[number], self.pace[number] = term, limit, pace
        self.inequalities += 1
        if standing:
            self.standing = self.inequalities
        self._watch(number)
        return number

    def watch(self, number: int) -> None:
        """Has the inequality looked at in the next round."""
        self._watch(number)

    @cython.cfunc
    @cython.inline
    def _watch(self, number: cython.int) -> cython.void:
        if not self.is_watched[number]:
            self.is_watched[number], self.seen_at[number], self.watched[self.watching] = 1, -1, number
            self.watching += 1

    # Cases

    def snapshot(self) -> tuple[Any, ...]:
        numbers, multipliers = self.tuned()
        return self.arrays["possible"][:], self.arrays["answers_left"][:], self.shares[:], numbers, multipliers

    def restore(self, snapshot: tuple[Any, ...]) -> None:
        for name, saved in zip(("possible", "answers_left", "share"), snapshot, strict=False):
            memoryview(self.arrays[name])[:] = saved
        for index in range(self.watching):
            self.is_watched[self.watched[index]] = 0
            self.multiplier[self.watched[index]] = 0
        self.watching = 0
        for number in range(self.standing):
            self._watch(number)
        numbers, multipliers = ints(snapshot[3]), floats(snapshot[4])
        count: cython.int = len(snapshot[3])
        for index in range(count):
            self._watch(numbers[index])
            self.multiplier[numbers[index]] = multipliers[index]

    def suppose(self, fact: cython.int, *, holds: bool) -> None:
        question = self.question_of[fact]
        for other in range(self.first_fact[question], self.first_fact[question + 1]):
            if self.possible[other] and (other == fact) != holds:
                self._rule_out(other)

    @cython.cfunc
    def _rule_out(self, fact: cython.int) -> cython.void:
        question = self.question_of[fact]
        self.changes += 1
        self.possible[fact], self.share[fact], self.changed_at[question] = 0, 0, self.changes
        self.answers_left[question] -= 1
        if self.answers_left[question] == 1:
            for other in range(self.first_fact[question], self.first_fact[question + 1]):
                self.share[other] = self.possible[other]

    def propagate(self, reasons: Any) -> bool:
        """Rules out what single inequalities forbid, and lists them in `reasons`. Returns False on a contradiction."""
        before: cython.int = -1
        while before != self.changes:
            before, kept = self.changes, 0
            for index in range(self.watching):
                number = self.watched[index]
                if self._has_news(number):
                    self.seen_at[number] = earlier = self.changes
                    slack = self._narrow(number)
                    if slack < 0 or earlier != self.changes:
                        reasons.append(number)
                    if slack < 0:
                        return False
                    if slack == INFINITE:
                        self.is_watched[number], self.multiplier[number] = 0, 0
            for index in range(self.watching):
                self.watched[kept] = self.watched[index]
                kept += self.is_watched[self.watched[index]]
            self.watching = kept
        return True

    @cython.cfunc
    @cython.inline
    def _has_news(self, number: cython.int) -> cython.bint:
        seen = self.seen_at[number]
        if seen < 0:
            return True
        for term in range(self.first_term[number], self.first_term[number + 1]):
            if self.changed_at[self.question_of[self.term_fact[term]]] > seen:
                return True
        return False

    @cython.cfunc
    def _narrow(self, number: cython.int) -> cython.longlong:
        """Returns the inequality's slack at best, or INFINITE if it holds in any event."""
        first, end = self.first_term[number], self.first_term[number + 1]
        slack: cython.longlong = self.limit[number]
        spread: cython.longlong = 0
        widest: cython.longlong = 0
        term = first
        while term < end:
            question, least, most, named = self.question_of[self.term_fact[term]], INFINITE, -INFINITE, 0
            while term < end and self.question_of[self.term_fact[term]] == question:
                if self.possible[self.term_fact[term]]:
                    least, most = min(least, self.coefficient[term]), max(most, self.coefficient[term])
                    named += 1
                term += 1
            if named < self.answers_left[question]:
                least, most = min(least, 0), max(most, 0)
            slack, spread, widest = slack - least, spread + most - least, max(widest, most - least)
        if slack >= spread:
            return INFINITE
        term = first
        while 0 <= slack < widest and term < end:
            question = self.question_of[self.term_fact[term]]
            for fact in range(self.first_fact[question], self.first_fact[question + 1]):
                is_named: cython.int = term < end and self.term_fact[term] == fact
                self.exact_price[fact] = self.coefficient[term] if is_named else 0
                term += is_named
            self._rule_out_dear(question, slack)
        return slack

    @cython.cfunc
    @cython.inline
    def _cheapest(self, question: cython.int) -> cython.longlong:
        least = INFINITE
        for fact in range(self.first_fact[question], self.first_fact[question + 1]):
            least = min(least, self.exact_price[fact] if self.possible[fact] else INFINITE)
        return least

    @cython.cfunc
    def _rule_out_dear(self, question: cython.int, slack: cython.longlong) -> cython.void:
        least = self._cheapest(question)
        for fact in range(self.first_fact[question], self.first_fact[question + 1]):
            if self.possible[fact] and self.exact_price[fact] - least > slack:
                self._rule_out(fact)

    # Sums

    def tuned(self) -> tuple[Any, Any]:
        """Returns the numbers of the inequalities that have a multiplier, and the multipliers."""
        numbers, multipliers = array("i", [0]) * self.watching, array("f", [0]) * self.watching
        number_at, multiplier_at = ints(numbers), floats(multipliers)
        count: cython.int = 0
        for index in range(self.watching):
            number = self.watched[index]
            number_at[count], multiplier_at[count] = number, self.multiplier[number]
            count += self.multiplier[number] > 0
        return numbers[:count], multipliers[:count]

    def weigh(self, tuned: tuple[Any, Any], grain: cython.longlong) -> tuple[int, Any, Any]:
        """Rounds multipliers to whole grains. Returns the loss that they prove, their numbers and their grains."""
        count: cython.int = len(tuned[0])
        numbers, grains = array("i", [0]) * count, array("q", [0]) * count
        given, rough, number_at, grains_at = ints(tuned[0]), floats(tuned[1]), ints(numbers), longs(grains)
        price = self.exact_price
        kept: cython.int = 0
        bound: cython.longlong = 0
        per_grain: cython.double = 1.0 / grain
        for fact in range(self.facts):
            price[fact] = self.loss[fact]
        for index in range(count):
            number = given[index]
            whole = cython.cast(cython.longlong, min(1e15, rough[index] * per_grain) + 0.5)
            number_at[kept], grains_at[kept] = number, whole
            kept += whole > 0
            bound -= whole * grain * self.limit[number]
            for term in range(self.first_term[number], self.first_term[number + 1]):
                price[self.term_fact[term]] += whole * grain * self.coefficient[term]
        for question in range(self.questions):
            bound += self._cheapest(question)
        self.exact_bound = bound
        return bound, numbers[:kept], grains[:kept]

    def price_of(self, fact: cython.int) -> int:
        """Returns the fact's price in the sum just weighed."""
        return self.exact_price[fact]

    def rule_out_past(self, most_loss: cython.longlong) -> None:
        """Rules out the facts that would take the sum just weighed past `most_loss`."""
        for question in range(self.questions):
            self._rule_out_dear(question, most_loss - self.exact_bound)

    def most_contested(self, candidates: Any, stakes: Any, *, by_pull: cython.bint) -> int:
        """Returns the open candidate that is most undecided, most at stake and perhaps most pulled at, or -1."""
        pull, fact_at, stake_at = self.price, ints(candidates), floats(stakes)
        for question in range(self.questions):
            pull[question] = 0
        for index in range(self.watching if by_pull else 0):
            number = self.watched[index]
            for term in range(self.first_term[number], self.first_term[number + 1]):
                pull[self.question_of[self.term_fact[term]]] += self.multiplier[number] * abs(self.coefficient[term])
        count: cython.int = len(candidates)
        found: cython.int = -1
        highest: cython.double = -1
        for index in range(count):
            fact = fact_at[index]
            if self.possible[fact] and self.answers_left[self.question_of[fact]] > 1:
                share: cython.double = min(1, max(0, self.share[fact]))
                tension: cython.double = pull[self.question_of[fact]]
                # Any fact that is pulled at comes first: once all those are settled, the sum needs no multipliers.
                score = (share * (1 - share) + 1e-3) * (tension + 1e-6 * stake_at[index]) * (tension + stake_at[index])
                if score > highest:
                    found, highest = fact, score
        return found

    # Tuning the multipliers

    def improve(self, steps: cython.int) -> None:
        self._lay_out_facts()
        self._lay_out_inequalities()
        self._set_reaches()
        for _ in range(steps):
            self._step_shares()
            self._step_multipliers()
        for slot in range(_PADS, self.first_slot[self.wide_questions]):
            self.share[self.fact_in[slot]] = self.slot_share[slot]
        for place in range(self.shorts):
            self.multiplier[self.active[place]] = max(0, self.active_multiplier[place])
        for place in range(self.longs_start, self.inequalities):
            self.multiplier[self.active[place]] = max(0, self.active_multiplier[place])

    @cython.cfunc
    def _lay_out_facts(self) -> cython.void:
        slot = _PADS
        for question in range(self.questions):
            if self.answers_left[question] <= 2:
                slot = self._lay_out(question, slot)
        self.paired_slots = self.first_slot[0] = slot
        self.wide_questions = 0
        for question in range(self.questions):
            if self.answers_left[question] > 2:
                slot = self._lay_out(question, slot)
                self.level[self.wide_questions] = -1e30
                self.wide_questions += 1
                self.first_slot[self.wide_questions] = slot

    @cython.cfunc
    @cython.inline
    def _lay_out(self, question: cython.int, slot: cython.int) -> cython.int:
        """Gives slots to the question's open facts. Among many answers, one with no share moves slowly at first.

        An inequality that names hundreds of them then takes steps as long as one that names a few.
        """
        left = self.answers_left[question]
        floor: cython.float = _FLOOR / left
        for fact in range(self.first_fact[question], self.first_fact[question + 1]):
            self.slot_of[fact] = -1
            if self.possible[fact] and left > 1:
                share: cython.float = min(1, max(0, self.share[fact]))
                self.slot_of[fact], self.fact_in[slot], self.load[slot] = slot, fact, 0
                self.slot_share[slot] = self.share[fact] if abs(self.share[fact]) > 1e-9 else 0  # Denormals are slow.
                self.mobility[slot] = min(1, floor + _RISE * share)
                self.slot_loss[slot] = self.price[slot] = self.loss[fact]
                self.share[fact] = share
                slot += 1
        return slot

    @cython.cfunc
    def _lay_out_inequalities(self) -> cython.void:
        self.shorts, self.longs_start, self.long_end[self.inequalities] = 0, self.inequalities, 0
        kept = 0
        for index in range(self.watching):
            number = self.watched[index]
            if self._activate(number) or number < self.standing:
                self.watched[kept] = number
                kept += 1
            else:
                self.is_watched[number] = 0
        self.watching = kept

    @cython.cfunc
    @cython.inline
    def _activate(self, number: cython.int) -> cython.bint:
        """Puts the inequality in the round's tables if it has a multiplier or is nearly tight."""
        first, end = self.first_term[number], self.first_term[number + 1]
        slack: cython.float = self.limit[number]
        for term in range(first, end):
            slack -= self.coefficient[term] * self.share[self.term_fact[term]]
        pace, multiplier = self.pace[number], self.multiplier[number]
        # A tight pair of facts, of which the first has no share, is a choice that its group does not make.
        is_unused: cython.bint = end - first == 2 and self.share[self.term_fact[first]] < 0.01 and slack > -0.01
        if multiplier <= 1e-4 * pace and (slack > _SLACK or is_unused):
            self.multiplier[number] = 0
            for term in range(first, end):
                if self.slot_of[self.term_fact[term]] >= 0:
                    self.load[self.slot_of[self.term_fact[term]]] += _IDLE_LOAD * pace * abs(self.coefficient[term])
            return False

        start = stop = self.long_end[self.longs_start]
        limit: cython.float = self.limit[number]
        mobility: cython.float = 1e-3
        is_short: cython.bint = True
        for term in range(first, end):
            slot = self.slot_of[self.term_fact[term]]
            coefficient: cython.float = self.coefficient[term]
            if slot < 0:
                limit -= coefficient * self.possible[self.term_fact[term]]
            else:
                self.long_slot[stop], self.long_coefficient[stop] = slot, coefficient
                self.load[slot] += pace * abs(coefficient)
                self.price[slot] += multiplier * coefficient
                mobility += abs(coefficient) * self.mobility[slot]
                is_short &= coefficient == 1
                stop += 1
        if is_short and stop - start <= 3:
            place = self.shorts
            self.shorts += 1
            for corner in range(3):
                self.short_slot[3 * place + corner] = (
                    self.long_slot[start + corner] if start + corner < stop else place & _PADS - 1
                )
        else:
            self.longs_start = place = self.longs_start - 1
            self.long_end[place] = stop
        self.active[place], self.active_limit[place] = number, limit
        self.active_pace[place], self.active_multiplier[place] = pace / mobility, multiplier
        return True

    @cython.cfunc
    def _set_reaches(self) -> cython.void:
        """A fact's reach is how far a unit of price moves its share in one step."""
        for pair in range(_PADS >> 1, self.paired_slots >> 1):
            least: cython.float = self.least_load[self.question_of[self.fact_in[2 * pair]]]
            self.reach[2 * pair] = 1 / max(least, self.load[2 * pair] + self.load[2 * pair + 1])
        for slot in range(self.paired_slots, self.first_slot[self.wide_questions]):
            least = self.least_load[self.question_of[self.fact_in[slot]]]
            self.reach[slot] = self.mobility[slot] / max(least, self.load[slot])

    @cython.cfunc
    def _step_shares(self) -> cython.void:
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
            self.level[question] = level = project(ahead + first, reach + first, end - first, self.level[question])
            for slot in range(first, end):
                price[slot] = level
        for slot in range(self.paired_slots, slots):
            new = max(zero, ahead[slot] - reach[slot] * price[slot])
            ahead[slot], share[slot] = new + new - share[slot], overshoot(share[slot], new)
        loss = self.slot_loss
        for slot in range(slots):
            price[slot] = loss[slot]

    @cython.cfunc
    def _step_multipliers(self) -> cython.void:
        ahead, price, multipliers = self.ahead, self.price, self.active_multiplier
        limit, pace, corners = self.active_limit, self.active_pace, self.short_slot
        zero: cython.float = 0
        for place in range(self.shorts):
            a, b, c = corners[3 * place], corners[3 * place + 1], corners[3 * place + 2]
            old: cython.float = multipliers[place]
            excess: cython.float = ahead[a] + ahead[b] + ahead[c] - limit[place]
            new: cython.float = overshoot(old, max(zero, old + pace[place] * excess))
            multipliers[place] = new
            price[a] += new
            price[b] += new
            price[c] += new
        slots, coefficients = self.long_slot, self.long_coefficient
        for place in range(self.longs_start, self.inequalities):
            old, excess = multipliers[place], -limit[place]
            for term in range(self.long_end[place + 1], self.long_end[place]):
                excess += coefficients[term] * ahead[slots[term]]
            multipliers[place] = new = overshoot(old, max(zero, old + pace[place] * excess))
            if new:
                for term in range(self.long_end[place + 1], self.long_end[place]):
                    price[slots[term]] += coefficients[term] * new
