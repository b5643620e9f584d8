"""Divides one part into cases until each is impossible, and writes the steps of that proof.

The case with the weakest bound is taken first, so the tree proves a rising bound whenever it is stopped. Each case
keeps the sum that gave its bound, and a weaker claim is written by ending every case at the first sum that reaches it.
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
"""A case is divided once its bound rises so slowly that this many times the recent rise would not close it."""
_ROUNDING_SHARE = 0.05
"""Rounding the multipliers of a sum that does not close its case may cost this share of what is left to prove."""
_MOST_SNAPSHOT_BYTES = 256 * 2**20


class _Step(NamedTuple):
    """A sum, or without multipliers a list of inequalities from each of which something follows."""

    numbers: "array[int]"
    multipliers: "array[int] | None" = None
    unit: int = 0
    proves: int = 0


@dataclass(slots=True)
class _Case:
    steps: list[_Step] = field(default_factory=list)
    supposed: Name | None = None
    children: tuple["_Case", ...] = ()
    """The case in which the supposed fact holds, and the one in which it does not."""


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
        """The loss to prove. It may be lowered at any time, and falls to that of any better order that turns up."""
        self.better_order: list[int] = []
        self.stored_numbers = 0
        self.must_stop = False
        """Set it to have the case in hand wound up at once."""
        self._root = _Case()
        self._serials = itertools.count(-1, -1)
        self._open = [] if programme.placeless else [_Open(0, 0, self._root, self._cases.snapshot(), None)]
        self._dive: list[_Open] = []
        """Once the snapshots fill their memory, new cases wait here and are finished first."""
        self._in_hand: list[int] = []

    @property
    def bound(self) -> int:
        """The loss that is proved so far."""
        return min([self.goal, *self._in_hand, *(waiting.bound for waiting in self._open[:1] + self._dive)])

    def grow(self) -> Iterator[None]:
        """Works on the tree, a round at a time, until it proves the goal."""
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
        if not self._propagate(case) or (tuned := (yield from self._tune(case))) is None:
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
        elif (loss := self._add_sum(case, (array("i"), array("f")))) < self.goal:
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
        """Returns False if the case has turned out to be impossible."""
        reasons = array("i")
        is_possible = self._cases.propagate(reasons)
        if reasons:
            case.steps.append(_Step(reasons))
            self.stored_numbers += len(reasons)
        return is_possible

    def _tune(self, case: _Case) -> Generator[None, None, tuple[Any, Any] | None]:
        """Returns the best multipliers once they close the case or stall, or None if it is impossible without any."""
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
        """The root's bound is slow to leave zero, and every case starts from its multipliers, so it gets longer."""
        # A bound may creep towards the most that is allowed and never pass it, so what is left has a floor.
        most, step = self._most_ticks(), self._programme.loss_step // self._programme.tick
        left = max(most - history[-1], step // 4, most // 10**7)
        if case is not self._root:
            return len(history) > 3 and (history[-1] - history[-3]) * _PATIENCE <= left
        rise = history[-1] - history[len(history) // 2]
        return len(history) > (8 if history[-1] else 30) and rise * _ROOT_PATIENCE <= left

    def _add_sum(self, case: _Case, tuned: tuple[Any, Any]) -> int:
        """Adds a sum with as few digits as will do, and returns the loss that it proves."""
        cases, proved_by = self._cases, self._programme.proved_by
        finest, most = cases.weigh(tuned, 1)[0], self._most_ticks()
        if proved_by(finest) >= self.goal:
            spare, wanted = finest - most, self.goal
        else:
            spare = int(_ROUNDING_SHARE * min(most - finest, abs(finest)))
            wanted = (finest - spare) * self._programme.tick
        grain = max(1, spare // 4)
        while (proves := proved_by((weighed := cases.weigh(tuned, grain))[0])) < wanted:
            grain = max(1, grain // 3)
        _, numbers, multipliers = weighed
        case.steps.append(_Step(numbers, multipliers, grain * self._programme.tick, proves))
        self.stored_numbers += len(numbers)
        return proves

    def _most_ticks(self) -> int:
        """Returns the most that a shelf may lose, in the kernel's unit, if it is to refute the goal."""
        step = self._programme.loss_step
        return (self.goal - 1) // step * step // self._programme.tick

    def steps(self, claim: int) -> Iterator[list[Any]]:
        """Yields the steps that prove a loss of `claim`, which is at most `bound`."""
        yield from (["left", product] for product in self._programme.placeless[:1])  # It asks where that one stands.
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
