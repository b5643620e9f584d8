"""Proves that one part's buyers lose at least so much, by dividing into cases, and writes the steps of that proof.

It supposes a shelf on which they lose less, and divides until each case is impossible. The case with the weakest bound
is taken first, so the tree proves a rising bound whenever it is stopped. Each case keeps the weighted sum of
inequalities that gave its bound. A weaker claim is written by ending every case at the first sum that reaches it.
"""

import heapq
import itertools
from array import array
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from operator import sub
from typing import Any, NamedTuple

from shelflist.solver.certificates.inequalities import Name
from shelflist.solver.certificates.programme import Programme

_STEPS_A_ROUND = 32
_PATIENCE, _ROOT_PATIENCE = 5, 20
"""A case is divided once its bound rises so slowly that this many times the recent rise would not reach the goal."""
_ROUNDING_SHARE = 0.05
"""To keep the file small, rounding a sum's multipliers may weaken it by this share of what is left to prove."""
_MOST_SNAPSHOT_BYTES = 256 * 2**20


class _Step(NamedTuple):
    """Records one step of a proof: a weighted sum of inequalities or, without multipliers, some to apply one by one."""

    numbers: "array[int]"
    multipliers: "array[int] | None" = None
    unit: int = 0
    proves: int = 0


@dataclass(slots=True)
class _Case:
    steps: list[_Step] = field(default_factory=list)
    supposed: Name | None = None
    children: tuple["_Case", ...] = ()
    """Once this case is divided, these are its two halves: the `supposed` fact is true only in the first."""


class _Open(NamedTuple):
    bound: int
    newest_first: int
    case: _Case
    snapshot: tuple[Any, ...]
    supposition: tuple[int, bool] | None


class Tree:
    def __init__(self, programme: Programme, goal: int) -> None:
        self.task, self._programme, self._cases = programme.task, programme, programme.cases
        self.goal = goal
        """The loss to prove. The caller may lower it at any time, and it falls if an order that loses less turns up."""
        self.better_order: list[int] = []
        self.stored_numbers = 0
        self.must_stop = False
        """The caller sets this to make `grow` wind up its present case at once, and end."""
        self._root = _Case()
        self._serials = itertools.count(-1, -1)
        self._open = [] if programme.placeless else [_Open(0, 0, self._root, self._cases.snapshot(), None)]
        self._dive: list[_Open] = []
        """Once waiting cases fill the memory allowed them, new ones go on this stack and are finished first."""
        self._in_hand: list[int] = []

    @property
    def bound(self) -> int:
        """The loss that the tree proves so far: the part's buyers lose at least this on every obeying shelf."""
        return min([self.goal, *self._in_hand, *(waiting.bound for waiting in self._open[:1] + self._dive)])

    def grow(self) -> Iterator[None]:
        """Works on the tree until it proves the goal or `must_stop` is set, and yields after each round of work."""
        while self.bound < self.goal and not self.must_stop:
            taken = self._dive.pop() if self._dive else heapq.heappop(self._open)
            if taken.bound < self.goal:
                self._in_hand = [taken.bound]
                yield from self._work_on(taken)
                self._in_hand = []
            yield

    def _work_on(self, taken: _Open) -> Iterator[None]:
        cases, case, bound = self._cases, taken.case, taken.bound
        cases.restore(taken.snapshot)
        if taken.supposition:
            cases.suppose(taken.supposition[0], holds=taken.supposition[1])
        if not self._propagate(case):
            return
        tuned = yield from self._tune(case)
        if tuned is None:
            return
        bound = max(bound, self._add_sum(case, tuned))
        if bound >= self.goal:
            return
        cases.exclude_past(self._most_ticks())
        if not self._propagate(case):
            return
        while (contested := self._programme.contested()) is None and self._programme.renew():
            if not self._propagate(case):
                return
        if contested is not None:
            self._divide(case, bound, *contested)
            return
        # Every fact is settled, so a sum without multipliers gives the loss of the one order that is left.
        loss = self._add_sum(case, (array("i"), array("f")))
        if loss < self.goal:
            self.goal, self.better_order = loss, self._programme.order()

    def _divide(self, case: _Case, bound: int, fact: int, name: Name) -> None:
        case.supposed, case.children, snapshot = name, (_Case(), _Case()), self._cases.snapshot()
        is_full = len(self._open) * sum(len(part) * part.itemsize for part in snapshot) > _MOST_SNAPSHOT_BYTES
        for child, holds in zip(case.children, (True, False), strict=True):
            waiting = _Open(bound, next(self._serials), child, snapshot, (fact, holds))
            if is_full:
                self._dive.append(waiting)
            else:
                heapq.heappush(self._open, waiting)

    def _propagate(self, case: _Case) -> bool:
        """Excludes the facts that single inequalities forbid, and records why. Returns False on a contradiction."""
        reasons = array("i")
        is_possible = self._cases.propagate(reasons)
        if reasons:
            case.steps.append(_Step(reasons))
            self.stored_numbers += len(reasons)
        return is_possible

    def _tune(self, case: _Case) -> Generator[None, None, tuple[Any, Any] | None]:
        """Improves the case's multipliers until they prove the goal or stall, and returns the best.

        Returns None if single inequalities show on the way that the case is impossible.
        """
        cases = self._cases
        best = cases.tuned()
        history = [cases.weigh(best, 1)[0]]
        while history[-1] <= self._most_ticks() and not self.must_stop and not self._has_stalled(case, history):
            self._programme.renew()
            if not self._propagate(case):
                return None
            self._programme.tuner.improve(_STEPS_A_ROUND)
            tuned = cases.tuned()
            ticks = cases.weigh(tuned, 1)[0]
            if ticks >= history[-1]:
                best = tuned
            history.append(max(ticks, history[-1]))
            yield
        return best

    def _has_stalled(self, case: _Case, history: list[int]) -> bool:
        """Says whether the case's bound, listed round by round in `history`, rises too slowly to go on.

        The root gets longer, since its bound is slow to leave zero and every other case starts from its multipliers.
        """
        # A bound may creep towards the most that is allowed and never pass it, so what is left has a floor.
        most, step = self._most_ticks(), self._programme.loss_step // self._programme.tick
        left = max(most - history[-1], step // 4, most // 10**7)
        if case is not self._root:
            return len(history) > 3 and (history[-1] - history[-3]) * _PATIENCE <= left
        rise = history[-1] - history[len(history) // 2]
        return len(history) > (8 if history[-1] else 30) and rise * _ROOT_PATIENCE <= left

    def _add_sum(self, case: _Case, tuned: tuple[Any, Any]) -> int:
        """Adds to the case a sum of inequalities, with the `tuned` multipliers rounded to as few digits as will do.

        Returns the loss that the sum proves.
        """
        cases, proved_by = self._cases, self._programme.proved_by
        finest, most = cases.weigh(tuned, 1)[0], self._most_ticks()
        if proved_by(finest) >= self.goal:
            spare, wanted = finest - most, self.goal
        else:
            spare = int(_ROUNDING_SHARE * min(most - finest, abs(finest)))
            wanted = (finest - spare) * self._programme.tick
        grain = max(1, spare // 4)
        while True:
            ticks, numbers, multipliers = cases.weigh(tuned, grain)
            proves = proved_by(ticks)
            if proves >= wanted:
                break
            grain = max(1, grain // 3)
        case.steps.append(_Step(numbers, multipliers, grain * self._programme.tick, proves))
        self.stored_numbers += len(numbers)
        return proves

    def _most_ticks(self) -> int:
        """Returns the greatest loss below the goal that a shelf could have, in the kernels' unit of money."""
        step = self._programme.loss_step
        return (self.goal - 1) // step * step // self._programme.tick

    def steps(self, claim: int) -> Iterator[list[Any]]:
        """Yields the certificate's lines that prove a loss of at least `claim`, which must not be above `bound`."""
        if self._programme.placeless:  # Naming this inequality makes the checker ask where the product stands.
            yield ["left", self._programme.placeless[0]]
        used = set[int]()
        for step in self._walk(claim):
            if isinstance(step, _Step):
                used.update(step.numbers)
        renumbered = {number: index for index, number in enumerate(sorted(used))}
        yield from (list(self._programme.names[number]) for number in renumbered)
        for step in self._walk(claim):
            if not isinstance(step, _Step):
                yield step
            elif step.multipliers is None:
                yield ["follows", [renumbered[number] for number in step.numbers]]
            else:
                numbers = list(map(renumbered.__getitem__, step.numbers))
                yield ["sum", step.unit, list(map(sub, numbers, [0, *numbers])), step.multipliers.tolist()]

    def _walk(self, claim: int) -> Iterator[_Step | list[Any]]:
        waiting = [self._root]
        while waiting:
            case = waiting.pop()
            last = next((index for index, step in enumerate(case.steps) if step.proves >= claim), None)
            yield from case.steps if last is None else case.steps[: last + 1]
            if last is None and case.supposed:
                yield ["suppose", *case.supposed]
                waiting += reversed(case.children)
            else:
                yield ["impossible"]
