"""Proves bounds by a Lagrangian relaxation, and then by best-first branch and bound. See docs/relaxation.md.

The bounds are lower bounds on the *loss*, the profit short of the ideal. A node stands for the product orders in which
some literals are true, such as "a is left of b" or "a stands at place 3". Every order that is still wanted (one that
loses less than `ComponentBounds.ceiling`) belongs to some open node, so the least bound of the open nodes holds for all
such orders. Expanding the node with that bound first keeps the published bound rising, even where a complete proof is
out of reach.

Threads share one tree, and each thread has its own copy of the relaxation. A node starts from an ancestor's
multipliers.
"""

import heapq
import itertools
import math
import threading
import time
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

from shelflist.model.reduced import Reduced
from shelflist.solver.kernels.insertion import InsertionSearch
from shelflist.solver.kernels.pairs import scopes_of
from shelflist.solver.kernels.relaxation import Relaxation
from shelflist.solver.methods.relaxed_constraints import relax
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.tuning import Tuning

_WORK_A_ROUND = 20_000_000
_MOST_ROUNDING_WORK = 5_000_000
_LEAST_ROOT_ROUNDS = 16
_STEPS_A_PROOF = 4
"""Evaluating the bound and finding violated inequalities take about as much work as this many multiplier updates."""


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    """Says whether `tuning` allows this method. It gives a bound for any problem, but branches only on smaller ones."""
    return "branching" in tuning.methods


class _Node(NamedTuple):
    bound: int
    newest_first: int
    snapshot: list[Any]
    literals: tuple[int, ...]
    """These literals must be made true, after the snapshot is restored, to arrive at this node."""


class Tree:
    def __init__(self, component: ComponentBounds, effort: Effort) -> None:
        self._component, self._clock, self._tuning = component, effort.clock, effort.tuning
        self._most_conditions = self._helpers_left = 0
        self._open: list[_Node] = []
        self._taken: dict[int, int] = {}
        self._with_helpers: set[int] = set()
        self._numbers = itertools.count(0, -1)
        self._lock = threading.Lock()
        self._polisher: InsertionSearch | None = None

    @property
    def needs_helpers(self) -> bool:
        """Whether other threads should run `help`: over four nodes are open, or such a thread still holds a node."""
        return len(self._open) > 4 or bool(self._with_helpers)

    def grow(self) -> Iterator[int]:
        """Proves a bound at the root of the search tree, then branches to raise it. Yields the work done as it goes."""
        tuning = self._tuning
        complete = max(map(len, scopes_of(self._component.reduced))) <= tuning.largest_scope
        in_time = max(tuning.least_rows, int(self._clock.left * tuning.rows_a_second_left))
        self._most_conditions = min(in_time, tuning.most_rows if complete else tuning.most_rows // 4)
        relaxation = yield from self._new_relaxation()
        self._helpers_left = tuning.most_helper_work // (relaxation.work + 1)
        yield from self._bound_root(relaxation)
        if relaxation.can_branch and not self._component.is_solved:
            self._open.append(_Node(self._component.bound, next(self._numbers), relaxation.snapshot(), ()))
            yield from self._explore(relaxation, helping=False)

    def help(self) -> Iterator[int]:
        """Works on the tree's open nodes from an extra thread, and yields the work done as it goes.

        Each thread needs its own copy of the relaxation, so this returns at once if the memory budget for copies is
        spent.
        """
        with self._lock:
            if not self._helpers_left:
                return
            self._helpers_left -= 1
        relaxation = yield from self._new_relaxation()
        yield from self._explore(relaxation, helping=True)

    def _new_relaxation(self) -> Generator[int, None, Relaxation]:
        return relax(self._component.entries, self._most_conditions, self._tuning, self._component.order)

    @property
    def _shift(self) -> int:
        return self._component.entries.shift

    def _in_kernel_units(self, loss: int) -> int:
        """Converts an exact loss to the compiled kernels' coarser units: divides by `2**_shift`, and rounds up."""
        return -(-loss >> self._shift)

    def _bound_root(self, relaxation: Relaxation) -> Iterator[int]:
        """Raises the bound at the root, without branching, until doubling the number of iterations gains little.

        It stops sooner if the bound ends the search, or, with variables for products' places, after a set number of
        rounds.
        """
        steps = max(1, min(self._tuning.steps_a_round, _WORK_A_ROUND // (relaxation.work + 1)))
        patience = 8 if relaxation.can_branch else 2000
        # With variables for places, a few branches close a gap that would take the multipliers hundreds of rounds.
        most_rounds = max(_LEAST_ROOT_ROUNDS, self._component.reduced.size) if relaxation.has_places else math.inf
        best, best_then, checkpoint = 0, 0, 4 * self._tuning.steps_a_round // steps
        for rounds in itertools.count(1):
            best = max(best, relaxation.improve(steps) << self._shift)
            ceiling = self._component.ceiling
            if relaxation.has_places and not relaxation.settle_by_reduced_cost(self._in_kernel_units(ceiling)):
                best = ceiling
            self._component.prove(min(best, self._component.ceiling), "Lagrangian bound")
            if best >= ceiling or rounds >= most_rounds:
                return
            yield (steps + _STEPS_A_PROOF) * relaxation.work
            relaxation.renew()
            if rounds == checkpoint:
                self._round(relaxation)
                gap = min(best, self._component.ceiling - best)
                if (best - best_then) * patience <= gap and (best or rounds > 40):
                    return
                best_then, checkpoint = best, 2 * checkpoint

    def _round(self, relaxation: Relaxation) -> None:
        """Rounds the relaxation's fractional solution to a product order, and improves that by a brief local search.

        The order is published if it is the best so far. It often lies in a region that local search alone is slow to
        reach.
        """
        if not (relaxation.can_branch and self._tuning.rounds_orders):
            return
        reduced = self._component.reduced
        order = reduced.order_from(relaxation.rounded_order())
        if reduced.allows(order):
            self._polisher = self._polisher or InsertionSearch(self._component.entries, 0)
            self._polisher.start_from(order)
            self._polisher.iterate(min(6 * relaxation.work, _MOST_ROUNDING_WORK), 0)
            if self._polisher.best_loss << self._shift < self._component.loss:
                self._component.offer(self._polisher.best(), "local search")

    def _explore(self, relaxation: Relaxation, *, helping: bool) -> Iterator[int]:
        for visit in itertools.count():
            with self._lock:
                node = heapq.heappop(self._open) if self._open else None
                if node is not None:
                    self._taken[node.newest_first] = node.bound
                    if helping:
                        self._with_helpers.add(node.newest_first)
                elif not self._taken:
                    return
            if node is None:
                time.sleep(0.0005)  # Another thread holds the last nodes, and may yet divide them.
            else:
                children = yield from self._children(relaxation, node)
                self._replace(node, children)
                if not helping and visit % (2 if visit < 64 else 16) == 0:
                    self._round(relaxation)
            yield 2 * relaxation.work

    def _replace(self, node: _Node, children: list[_Node]) -> None:
        """Replaces a finished node with its children, and publishes the least bound of all unfinished nodes."""
        with self._lock:
            del self._taken[node.newest_first]
            self._with_helpers.discard(node.newest_first)
            for child in children:
                heapq.heappush(self._open, child)
            bound = min([self._component.ceiling, *self._taken.values(), *(n.bound for n in self._open[:1])])
        self._component.prove(bound, "branch and bound")

    def _children(self, relaxation: Relaxation, node: _Node) -> Generator[int, None, list[_Node]]:
        """Computes the node's bound and returns its two children, or an empty list if it is pruned or a leaf."""
        relaxation.restore(node.snapshot)
        if node.bound >= self._component.ceiling or not relaxation.settle(node.literals):
            return []
        bound = yield from self._tighten(relaxation, node.bound >> self._shift)
        if bound is None:
            return []
        # An equation's multiplier never comes to exactly 0, which could keep a tie with the best shelf open forever.
        if relaxation.has_places and relaxation.plain_bound() << self._shift >= self._component.ceiling:
            return []
        literal = relaxation.contested_literal()
        if literal is None:
            reduced = self._component.reduced
            order = reduced.order_from(relaxation.rounded_order())
            if reduced.allows(order):
                self._component.offer(order, "branch and bound")
            return []
        snapshot, literals = node.snapshot, node.literals
        if len(self._open) * sum(len(part) * part.itemsize for part in snapshot) < self._tuning.most_snapshot_bytes:
            snapshot, literals = relaxation.snapshot(), ()
        bound = max(node.bound, bound << self._shift)
        return [_Node(bound, next(self._numbers), snapshot, (*literals, side)) for side in (literal ^ 1, literal)]

    def _tighten(self, relaxation: Relaxation, node_bound: int) -> Generator[int, None, int | None]:
        """Raises the node's lower bound on the loss (profit short of the ideal) until it stalls, and returns the bound.

        Returns None if the node can be pruned, because none of its orders loses less than the loss to beat,
        `ComponentBounds.ceiling`. `node_bound` and the result are in the compiled kernels' units: loss / `2**_shift`.
        """
        history = [node_bound]
        while True:
            cutoff = self._in_kernel_units(self._component.ceiling)
            history.append(max(history[-1], relaxation.improve(self._tuning.steps_a_round)))
            if history[-1] >= cutoff or not relaxation.settle_by_reduced_cost(cutoff):
                return None
            yield (self._tuning.steps_a_round + _STEPS_A_PROOF) * relaxation.work
            relaxation.renew()
            if (
                len(history) > 3
                and (history[-1] - history[-3]) * self._tuning.branching_patience < cutoff - history[-1]
            ):
                return history[-1]
