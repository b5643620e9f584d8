"""Holds the present case (branch) of a certificate's proof: what is still possible, and the known inequalities.

The proof reasons about *questions*, such as "which of a and b stands further left?". A question's possible answers are
its *facts*, and exactly one of them is true; see docs/certificates.md. This kernel knows nothing else about shelves. It
excludes facts by single inequalities and by weighted sums of inequalities, in integers, just as the certificate's
checker will. It also stores the fractional solution and the multipliers that `certificate_tuning.py` improves.

Nothing here is trusted: the checker repeats every sum and every conclusion.
"""

from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, chars, floats, ints, longs


class Cases:
    """Holds one branch of a proof by cases: the facts that are still possible, and inequalities that can exclude them.

    A *fact*, such as "a is left of b", is one answer to a *question*, which has exactly one true answer. Each
    question's facts have consecutive numbers. Inequalities are numbered in the order in which they are added.
    """

    def __init__(self, sizes: Sequence[int], losses: Sequence[int]) -> None:
        """`sizes[q]` is the number of possible answers to question q, such as 2 for "is a or b on the left?".

        The answers to all questions are numbered in one sequence. `losses[f]` is the profit lost if answer f is true.
        """
        self.arrays: dict[str, Any] = {}
        self.questions, self.facts = len(sizes), len(losses)
        self.first_fact = ints(self._keep("first_fact", "i", accumulate(sizes, initial=0)))
        owners = [question for question, size in enumerate(sizes) for _ in range(size)]
        self.question_of = ints(self._keep("question_of", "i", owners))
        self.loss = longs(self._keep("loss", "q", losses))
        self.possible = chars(self._keep("possible", "b", [1] * self.facts))
        self.answers_left = ints(self._keep("answers_left", "i", sizes))
        self.share = floats(self._keep("share", "f", [1.0 / sizes[question] for question in owners]))
        self.changed_at, self.changes = ints(self._room("changed_at", "i", self.questions)), 1
        self.exact_price = longs(self._room("exact_price", "q", self.facts))
        self.pull = floats(self._room("pull", "f", self.questions))
        self.inequalities = self.standing = self.watching = 0
        self._make_room(64, 256)

    def _keep(self, name: str, typecode: str, values: Iterable[Any]) -> Any:
        self.arrays[name] = array(typecode, values)
        return self.arrays[name]

    def _room(self, name: str, typecode: str, length: int) -> Any:
        """Returns the array `name`, padded with zeros to at least `length`. Earlier pointers into it become invalid."""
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

    @property
    def terms(self) -> int:
        return self.first_term[self.inequalities]

    @property
    def shares(self) -> Any:
        """The value of each fact (a statement such as "a is left of b") in the linear relaxation, from about 0 to 1."""
        return self.arrays["share"]

    def is_possible(self, fact: cython.int) -> bool:
        return self.possible[fact] != 0

    def add(self, coefficients: Any, limit: int, pace: float, *, standing: bool) -> int:
        """Adds the inequality Σ coefficients[f]·x[f] ≤ limit, and returns its number.

        x[f] is 1 if statement number f, such as "a is left of b", is true, and else 0. `pace` is roughly the step size
        of the inequality's multiplier. A `standing` inequality is considered in every branch of the proof, while others
        are set aside when unused. All standing inequalities must be added before any other.
        """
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
        """Makes sure that the next `propagate` and the next tuning of multipliers consider inequality `number`."""
        self._watch(number)

    def _watch(self, number: cython.int) -> None:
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
        """Assumes that statement number `fact`, such as "a stands at place 3", is true if `holds`, and else false.

        If true, its alternatives (a's other places) are excluded. If false, the statement itself is excluded.
        """
        question = self.question_of[fact]
        for other in range(self.first_fact[question], self.first_fact[question + 1]):
            if self.possible[other] and (other == fact) != holds:
                self._exclude(other)

    def _exclude(self, fact: cython.int) -> None:
        question = self.question_of[fact]
        self.changes += 1
        self.possible[fact], self.share[fact], self.changed_at[question] = 0, 0, self.changes
        self.answers_left[question] -= 1
        if self.answers_left[question] == 1:
            for other in range(self.first_fact[question], self.first_fact[question + 1]):
                self.share[other] = self.possible[other]

    def propagate(self, reasons: Any) -> bool:
        """Excludes each statement, such as "a is left of b", that some single inequality rules out.

        Returns False on a contradiction. The number of each inequality that excluded a statement or gave the
        contradiction is appended to `reasons`.
        """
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

    def _has_news(self, number: cython.int) -> cython.bint:
        """Says whether inequality `number` needs propagating again.

        It does if it has not been propagated since `_watch` activated it, or if one of the unknowns in it (such as a
        product's place) has lost a possible value since then.
        """
        seen = self.seen_at[number]
        if seen < 0:
            return True
        for term in range(self.first_term[number], self.first_term[number + 1]):
            if self.changed_at[self.question_of[self.term_fact[term]]] > seen:
                return True
        return False

    def _narrow(self, number: cython.int) -> cython.longlong:
        """Excludes each value of an unknown, such as a product's place, with which inequality `number` cannot hold.

        Returns the greatest slack that the inequality can have, which is negative if it cannot hold at all. Returns
        INFINITE if the inequality holds for all values that are still possible.
        """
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
            self._exclude_dear(question, slack)
        return slack

    def _cheapest(self, question: cython.int) -> cython.longlong:
        least = INFINITE
        for fact in range(self.first_fact[question], self.first_fact[question + 1]):
            least = min(least, self.exact_price[fact] if self.possible[fact] else INFINITE)
        return least

    def _exclude_dear(self, question: cython.int, slack: cython.longlong) -> None:
        """Excludes each answer f to `question` with `exact_price[f]` − (least price of a possible answer) > `slack`.

        A question is an unknown such as a product's place, and its answers are the values that it may have.
        """
        least = self._cheapest(question)
        for fact in range(self.first_fact[question], self.first_fact[question + 1]):
            if self.possible[fact] and self.exact_price[fact] - least > slack:
                self._exclude(fact)

    # Sums

    def tuned(self) -> tuple[Any, Any]:
        """Returns the numbers of the inequalities that have a positive multiplier, and those multipliers."""
        numbers, multipliers = array("i", [0]) * self.watching, array("f", [0]) * self.watching
        number_at, multiplier_at = ints(numbers), floats(multipliers)
        count: cython.int = 0
        for index in range(self.watching):
            number = self.watched[index]
            number_at[count], multiplier_at[count] = number, self.multiplier[number]
            count += self.multiplier[number] > 0
        return numbers[:count], multipliers[:count]

    def weigh(self, tuned: tuple[Any, Any], grain: cython.longlong) -> tuple[int, Any, Any]:
        """Computes a Lagrangian lower bound on the loss, with each multiplier rounded to a multiple of `grain`.

        `tuned` has the inequalities' numbers and their multipliers, as `self.tuned()` returns them. Returns the bound,
        the numbers of the inequalities whose rounded multiplier is positive, and those multipliers divided by `grain`.
        """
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
        """Returns the cost of statement number `fact` in the last `weigh` call: loss + Σ multiplier × coefficient."""
        return self.exact_price[fact]

    def exclude_past(self, most_loss: cython.longlong) -> None:
        """Excludes each statement whose truth would raise the bound from the last call of `weigh` above `most_loss`.

        This is reduced-cost fixing, on statements such as "a is left of b".
        """
        for question in range(self.questions):
            self._exclude_dear(question, most_loss - self.exact_bound)

    def most_contested(self, candidates: Any, stakes: Any, *, by_pull: cython.bint) -> int:
        """Returns the best of `candidates` to branch on, or -1 if each is already known to be true or false.

        `candidates` are the numbers of statements such as "a is left of b", and `stakes[i]` is how much profit depends
        on `candidates[i]`. A high stake and a fractional value near one half are favoured. With `by_pull`, so is a
        statement that occurs, or whose alternatives occur, in inequalities with large multipliers.
        """
        pull, fact_at, stake_at = self.pull, ints(candidates), floats(stakes)
        for question in range(self.questions):
            pull[question] = 0
        if by_pull:
            for index in range(self.watching):
                number = self.watched[index]
                for term in range(self.first_term[number], self.first_term[number + 1]):
                    question = self.question_of[self.term_fact[term]]
                    pull[question] += self.multiplier[number] * abs(self.coefficient[term])
        count: cython.int = len(candidates)
        found: cython.int = -1
        highest: cython.double = -1
        for index in range(count):
            fact = fact_at[index]
            if self.possible[fact] and self.answers_left[self.question_of[fact]] > 1:
                share: cython.double = min(1, max(0, self.share[fact]))
                tension: cython.double = pull[self.question_of[fact]]
                # Facts with any tension come first: once all those are decided, the sum needs no multipliers.
                score = (share * (1 - share) + 1e-3) * (tension + 1e-6 * stake_at[index]) * (tension + stake_at[index])
                if score > highest:
                    found, highest = fact, score
        return found
