"""Proves by branch and bound that some buyers must lose a given amount of profit, and writes that proof's steps.

The proof supposes a shelf on which the buyers lose less, and splits into cases until each case is impossible. While
memory allows, the case with the weakest bound is taken first, so the proved bound rises steadily and the work can be
stopped at any time. Each case stores the weighted sums of inequalities that gave its bound. To write a proof of a
smaller loss, each branch is cut off at the first sum that proves that loss.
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
"""A node of the proof tree is split when its bound stalls: recent rise × patience ≤ loss to be proved − bound.

`_ROOT_PATIENCE` is for the root, and `_PATIENCE` for every other node.
"""
_ROUNDING_SHARE = 0.05
"""Rounding the Lagrange multipliers may lower a bound by this fraction of min(|bound|, loss to be proved − bound).

Rounded multipliers keep the certificate's file small.
"""
_MOST_SNAPSHOT_BYTES = 256 * 2**20


class _Step(NamedTuple):
    """One step of a proof, which uses the inequalities with these `numbers`.

    With `multipliers`, the step bounds the loss by the inequalities' weighted sum. If `multipliers` is None, the step
    uses each inequality on its own to rule out statements such as "a is left of b".
    """

    numbers: "array[int]"
    multipliers: "array[int] | None" = None
    unit: int = 0
    proves: int = 0


@dataclass(slots=True)
class _Case:
    steps: list[_Step] = field(default_factory=list)
    supposed: Name | None = None
    children: tuple["_Case", ...] = ()
    """This node's children, once it is split. The statement `supposed` is true in the first and false in the second."""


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
        """The amount of lost profit that the tree is to prove unavoidable.

        The caller may lower the goal at any time. The tree lowers it too, on finding a shelf that loses less.
        """
        self.better_order: list[int] = []
        self.stored_numbers = 0
        self.must_stop = False
        """The caller sets this to make `grow` cut short its work on the current node of the tree, and then return."""
        self._root = _Case()
        self._serials = itertools.count(-1, -1)
        self._open = [] if programme.placeless else [_Open(0, 0, self._root, self._cases.snapshot(), None)]
        self._dive: list[_Open] = []
        """A stack of unfinished nodes, explored depth first. New nodes go here while the heap `_open` is full."""
        self._in_hand: list[int] = []

    @property
    def bound(self) -> int:
        """The bound so far: the task's buyers lose at least this profit on any shelf that obeys the constraints."""
        return min([self.goal, *self._in_hand, *(waiting.bound for waiting in self._open[:1] + self._dive)])

    def grow(self) -> Iterator[None]:
        """Extends the proof until `bound` reaches `goal` or `must_stop` is set. It yields after each round of work."""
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
        """Rules out each statement, such as "a is left of b", that a single inequality forbids at the tree node `case`.

        The inequalities used are recorded in `case.steps`. Returns False if they show that no shelf fits the node.
        """
        reasons = array("i")
        is_possible = self._cases.propagate(reasons)
        if reasons:
            case.steps.append(_Step(reasons))
            self.stored_numbers += len(reasons)
        return is_possible

    def _tune(self, case: _Case) -> Generator[None, None, tuple[Any, Any] | None]:
        """Improves the Lagrange multipliers at the tree node `case`, until their bound reaches `self.goal` or stalls.

        This generator yields between rounds, and ends early on `must_stop`. It returns the best multipliers found, or
        None if propagation shows on the way that no shelf fits the node.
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
        """Says whether the bound at the tree node `case` rises too slowly to be worth more rounds of tuning.

        `history` has the bound after each round. The root is given more rounds, since its bound is slow to leave zero
        and every other node starts from the root's multipliers.
        """
        # A bound may creep towards `most` and never exceed it, so the distance `left` is given a floor.
        most, step = self._most_ticks(), self._programme.loss_step // self._programme.tick
        left = max(most - history[-1], step // 4, most // 10**7)
        if case is not self._root:
            return len(history) > 3 and (history[-1] - history[-3]) * _PATIENCE <= left
        rise = history[-1] - history[len(history) // 2]
        return len(history) > (8 if history[-1] else 30) and rise * _ROOT_PATIENCE <= left

    def _add_sum(self, case: _Case, tuned: tuple[Any, Any]) -> int:
        """Records a weighted sum of inequalities in `case.steps`, and returns the lower bound on lost profit it proves.

        The weights are the `tuned` Lagrange multipliers, rounded to fewer digits if that hardly lowers the bound.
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
        """Returns the largest multiple of `loss_step` below `goal` (the loss to be proved), in ticks.

        A tick is the compiled kernels' unit of money. Every shelf's loss is a multiple of `loss_step`.
        """
        step = self._programme.loss_step
        return (self.goal - 1) // step * step // self._programme.tick

    def steps(self, claim: int) -> Iterator[list[Any]]:
        """Yields the certificate's lines that prove a loss of at least `claim`, which is at most `self.bound`."""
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
