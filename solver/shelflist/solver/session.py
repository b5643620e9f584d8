"""The pipeline: reduce, split, search, and recheck the shelf by the literal choice rules."""

import time
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from shelflist.model.bulk import collection_paused
from shelflist.model.choice import broken_constraints, profit_of
from shelflist.model.money import TOTAL_PLACES, Number, from_integer, parse_min_profit
from shelflist.model.options import Options
from shelflist.model.phrases import Phrases
from shelflist.model.problem import Problem
from shelflist.model.reduction import Reduction, reduce_problem
from shelflist.model.results import ConstraintCost, Decision, Solution
from shelflist.solver.clock import Clock, Stop
from shelflist.solver.inquiry import Inquiry
from shelflist.solver.tidying import nearer_to

OnProgress = Callable[[Solution], object]

DEFAULT_OPTIONS = Options()
_RECHECK_SECONDS_A_BUYER = 3e-6


class Session:
    """Queries on one problem. Each starts from the shelves and bounds of those before it. One thread at a time."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._inquiries: dict[str, Inquiry] = {}
        self._known: dict[str, Solution] = {}
        """Each engine's state as a checked solution, for the decisions that need no more search."""
        self._rechecked: tuple[Sequence[int], tuple[str, ...], Decimal] | None = None

    def solve(
        self, options: Options | None = None, *, on_progress: OnProgress | None = None, stop: Stop | None = None
    ) -> Solution:
        options, started = options or DEFAULT_OPTIONS, time.monotonic()
        inquiry = self._inquiry(options)
        self._known.pop(options.engine, None)
        inquiry.run(options, self._clock(started, options, stop), None, self._reporter(inquiry, started, on_progress))
        return self._solution(inquiry, started, final=True)

    def decide(
        self,
        min_profit: Number,
        options: Options | None = None,
        *,
        on_progress: OnProgress | None = None,
        stop: Stop | None = None,
    ) -> Decision:
        options, started = options or DEFAULT_OPTIONS, time.monotonic()
        min_profit = parse_min_profit(min_profit)
        inquiry, allowed = self._inquiry(options), self._reduction.allowed_loss(min_profit)
        if not inquiry.answers(allowed):
            self._known.pop(options.engine, None)
            clock, report = self._clock(started, options, stop), self._reporter(inquiry, started, on_progress)
            if inquiry.seconds_searched and options.engine == "auto":
                # Thresholds come in series, and the optimum answers them all. It gets a few times the effort so far.
                inquiry.run(options, clock.within(min(clock.left / 4, 4 * inquiry.seconds_searched)), None, report)
            inquiry.run(options, clock, allowed, report)
            inquiry.seconds_searched += time.monotonic() - started
        if options.engine not in self._known:
            self._known[options.engine] = self._solution(inquiry, started)
        return self._known[options.engine].decision(min_profit, _since(started))

    def needs_search(self, options: Options, min_profit: Decimal | None = None) -> bool:
        """False when the query takes only the fast path, known results, or a few milliseconds of exact work."""
        inquiry = self._inquiry(options)
        if inquiry.answers(None if min_profit is None else self._reduction.allowed_loss(min_profit)):
            return min_profit is None and not inquiry.conflict and not inquiry.free.answers(None)
        return options.engine != "auto" or not (
            inquiry.main.has_instant_methods() and inquiry.free.has_instant_methods()
        )

    @cached_property
    def _reduction(self) -> Reduction:
        with collection_paused():
            return reduce_problem(self.problem)

    @cached_property
    def _current_profit(self) -> Decimal | None:
        return None if self.problem.current_shelf is None else profit_of(self.problem, self.problem.current_shelf)

    @cached_property
    def _current_order(self) -> list[int] | None:
        return None if self.problem.current_shelf is None else self._reduction.order(self.problem.current_shelf)

    def _inquiry(self, options: Options) -> Inquiry:
        if options.engine not in self._inquiries:
            current = self._current_order
            self._inquiries[options.engine] = Inquiry(self._reduction.reduced, options.engine, current)
        return self._inquiries[options.engine]

    def _clock(self, started: float, options: Options, stop: Stop | None) -> Clock:
        for_recheck = min(options.time_limit / 4, 0.02 + 2 * _RECHECK_SECONDS_A_BUYER * len(self.problem.buyers))
        return Clock(started + options.time_limit - for_recheck, stop)

    def _reporter(self, inquiry: Inquiry, started: float, on_progress: OnProgress | None) -> Callable[[], None]:
        reported, not_before = None, 0.0

        def report() -> None:
            nonlocal reported, not_before
            if on_progress is None or not inquiry.main.has_order or (now := time.monotonic()) < not_before:
                return
            if reported != (state := (inquiry.main.loss, inquiry.main.bound)):
                reported = state
                solution = self._solution(inquiry, started)
                # Rechecking a shelf takes time from the search, so it gets a twentieth at most.
                not_before = now + max(20 * (time.monotonic() - now), min(0.1, (now - started) / 10))
                on_progress(solution)

        return report

    def _solution(self, inquiry: Inquiry, started: float, *, final: bool = False) -> Solution:
        fields = self._fields(inquiry, final)
        if inquiry.conflict or not inquiry.main.has_order:
            fields["status"] = "infeasible" if inquiry.conflict else "unknown"
        else:
            fields["status"] = "optimal" if fields["profit"] == fields["upper_bound"] else "feasible"
            fields["constraint_cost"] = self._constraint_cost(inquiry)
        return Solution(current_profit=self._current_profit, seconds=_since(started), **fields)

    def _fields(self, inquiry: Inquiry, final: bool) -> dict[str, Any]:
        if conflict := inquiry.conflict:
            explanation = Phrases(self.problem).conflict(conflict.indexes)
            if not conflict.minimal:
                explanation += " (time ran out before this list was cut to a minimal one)"
            return {"conflict": conflict.indexes, "explanation": explanation, "method": "constraint search"}
        main = inquiry.main
        fields: dict[str, Any] = {"upper_bound": self._reduction.profit(main.bound), "fast_path": main.fast_path}
        if main.has_order:
            order = main.order()
            if final and self._current_order is not None:
                order = nearer_to(self._current_order, order, self._reduction.reduced)
            fields["shelf"], fields["profit"] = self._recheck(order)
            if fields["profit"] > fields["upper_bound"]:
                raise RuntimeError("internal error: a shelf earns more than the bound")
        return fields | {"method": main.method or "ideal profit"}

    def _recheck(self, order: Sequence[int]) -> tuple[tuple[str, ...], Decimal]:
        if self._rechecked is None or self._rechecked[0] != order:
            shelf = self._reduction.shelf(order)
            if sorted(order) != list(range(len(self.problem.products))) or broken_constraints(self.problem, shelf):
                raise RuntimeError("internal error: the shelf found does not obey the problem")
            self._rechecked = order, shelf, profit_of(self.problem, shelf)
        return self._rechecked[1:]

    def _constraint_cost(self, inquiry: Inquiry) -> ConstraintCost | None:
        if not self.problem.constraints:
            return None
        free, main, reduction = inquiry.free, inquiry.main, self._reduction
        free_loss = min(free.loss, main.loss) if free.has_order else main.loss
        return ConstraintCost(
            at_least=from_integer(max(0, main.bound - free_loss) * reduction.unit, TOTAL_PLACES),
            at_most=from_integer((main.loss - free.bound) * reduction.unit, TOTAL_PLACES),
            exact=free_loss == free.bound and main.loss == main.bound,
            unconstrained_profit=reduction.profit(free_loss),
            unconstrained_upper_bound=reduction.profit(free.bound),
        )


def _since(started: float) -> float:
    return round(time.monotonic() - started, 6)
