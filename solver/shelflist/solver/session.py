"""Answers queries on one problem.

A query converts the problem to the solver's integer form, searches unless `split.py` alone already finds the best
shelf, and checks the resulting shelf against the original problem.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from shelflist.model.bulk import collection_paused
from shelflist.model.errors import InvalidInput
from shelflist.model.money import Number, parse_min_profit
from shelflist.model.options import Options
from shelflist.model.problem import Problem
from shelflist.model.reduction import Reduction, reduce_problem
from shelflist.model.results import Decision, Solution
from shelflist.solver.results import Rechecker
from shelflist.solver.search.clock import WORK_A_STEP, Clock, StepClock, Stop
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.findings import Findings
from shelflist.solver.search.tuning import Tuning

OnProgress = Callable[[Solution], object]

DEFAULT_OPTIONS, DEFAULT_TUNING = Options(), Tuning()

# The search ends this much before the time limit, to leave room for what follows it.
_RECHECK_SECONDS = 0.02
_RECHECK_SECONDS_A_BUYER = 8e-6
_TIDYING_SECONDS = 0.1


class Session:
    """Answers queries on one problem, each starting from the shelves and bounds that the earlier ones found.

    Only one thread may use a session at a time.
    """

    def __init__(self, problem: Problem, tuning: Tuning = DEFAULT_TUNING) -> None:
        self.problem, self._tuning = problem, tuning
        self._findings: dict[tuple[str, str, bool], Findings] = {}
        """The search results so far, keyed by the options `(engine, formula, shelves_only)`.

        They are kept apart so that an engine which the user names never reuses another method's work.
        """
        self._checked: WeakKeyDictionary[Findings, Solution] = WeakKeyDictionary()
        """The latest checked `Solution` built from each `Findings`, reused by `decide` when it needs no more search."""

    def solve(
        self, options: Options | None = None, *, on_progress: OnProgress | None = None, stop: Stop | None = None
    ) -> Solution:
        """Returns the most profitable shelf found in the time limit, with a proven upper bound."""
        options, started = options or DEFAULT_OPTIONS, time.monotonic()
        findings = self._findings_for(options)
        effort = self._effort(findings, options, started, on_progress, stop)
        if not _is_solved(findings):
            self._advance(findings, effort)
        solution = self._rechecker.solution(findings, tidy=True, prices_constraints=not options.shelves_only)
        return replace(solution, seconds=_since(started), **_steps_made(effort))

    def decide(
        self,
        min_profit: Number,
        options: Options | None = None,
        *,
        on_progress: OnProgress | None = None,
        stop: Stop | None = None,
        proof: str | Path | None = None,
    ) -> Decision:
        """Decides whether some shelf earns at least `min_profit`.

        If `proof` names a folder, a "no" writes `formula.cnf` and `proof.drat` to it. That needs the options
        `engine="pysat"` and `formula="cnf"`, and `on_progress` is then never called.
        """
        options, started, tuning = options or DEFAULT_OPTIONS, time.monotonic(), self._tuning
        min_profit = parse_min_profit(min_profit)
        if proof is not None:
            return self._decide_with_proof(min_profit, options, started, stop, Path(proof))
        findings, allowed = self._findings_for(options), self._reduction.allowed_loss(min_profit)
        effort = self._effort(findings, options, started, on_progress, stop)
        if not findings.answers(allowed):
            if findings.seconds_deciding and options.engine == "auto":
                # This is one of a series of decisions, and the optimum would answer them all.
                seconds = min(
                    effort.clock.left * tuning.optimum_share, findings.seconds_deciding * tuning.optimum_effort
                )
                self._advance(findings, effort.within(seconds), prices_constraints=False)
            self._advance(findings, replace(effort, allowed=allowed), prices_constraints=False)
            findings.seconds_deciding += time.monotonic() - started
        if findings not in self._checked:
            self._checked[findings] = self._rechecker.solution(findings)
        known = self._checked[findings]
        if steps := _steps_made(effort):
            known = replace(known, **steps)
        if allowed < 0 and not (known.fast_path or known.conflict):
            known = replace(known, method="ideal profit")  # Whatever found the shelf had no part in this "no".
        return known.decision(min_profit, _since(started))

    def needs_search(self, options: Options, min_profit: Decimal | None = None) -> bool:
        """Says whether a query may be slow to answer. `min_profit` is given for `decide`, and is None for `solve`.

        False means that `split.py`, earlier results or a few milliseconds of an exact method will answer the query.
        """
        if options.max_steps is not None:
            return True
        findings = self._findings_for(options)
        if min_profit is None and _is_solved(findings):
            return False
        if min_profit is not None and findings.answers(self._reduction.allowed_loss(min_profit)):
            return False
        from shelflist.solver.search.portfolio import is_instant  # The fast path loads no method.

        versions = findings.answer, findings.unconstrained
        return options.engine != "auto" or not all(is_instant(version, self._tuning) for version in versions)

    @cached_property
    def _reduction(self) -> Reduction:
        with collection_paused():
            return reduce_problem(self.problem)

    @cached_property
    def _rechecker(self) -> Rechecker:
        return Rechecker(self.problem, self._reduction)

    def _findings_for(self, options: Options) -> Findings:
        """Returns the stored search results that a query with these options continues from.

        A query with `max_steps` starts from fresh ones, or it would not be exactly reproducible.
        """
        start = None if options.start is None else self.problem.checked_shelf(options.start, "start")
        key = options.engine, options.formula, options.shelves_only
        kept = self._findings if options.max_steps is None else {}
        if key not in kept:
            kept[key] = self._new_findings(options)
        findings = kept[key]
        if start is not None:
            findings.offer_start(self._reduction.order(start))
            self._checked.pop(findings, None)
        return findings

    def _new_findings(self, options: Options) -> Findings:
        current = self._reduction.order(self.problem.current_order) if self.problem.current_order else None
        reduced = self._reduction.reduced
        if options.shelves_only and reduced.is_swap_problem:
            return Findings.of_itself(reduced, current)
        return Findings(reduced, current, uses_fast_path=options.engine == "auto")

    def _advance(self, findings: Findings, effort: Effort, *, prices_constraints: bool = True) -> None:
        from shelflist.solver.pipeline import advance  # The fast path loads no method.

        self._checked.pop(findings, None)
        findings.obstacle = None
        advance(findings, effort, prices_constraints=prices_constraints)

    def _decide_with_proof(
        self, min_profit: Decimal, options: Options, started: float, stop: Stop | None, folder: Path
    ) -> Decision:
        if (options.engine, options.formula) != ("pysat", "cnf"):
            raise InvalidInput.at("proof", "a proof needs the engine pysat and the formula cnf")
        from shelflist.solver.methods.proofs import decide_with_proof  # The fast path loads no method.

        findings = self._new_findings(options)  # What earlier queries showed has no proof in this folder.
        allowed = self._reduction.allowed_loss(min_profit)
        effort = replace(self._effort(findings, options, started, None, stop), allowed=allowed)
        decide_with_proof(self.problem, min_profit, findings, effort, folder)
        return self._rechecker.solution(findings).decision(min_profit, _since(started))

    def _effort(
        self, findings: Findings, options: Options, started: float, on_progress: OnProgress | None, stop: Stop | None
    ) -> Effort:
        reported, not_before = None, 0.0

        def report() -> None:
            nonlocal reported, not_before
            if on_progress is None or not findings.answer.has_order:
                return
            now = time.monotonic()
            loss, bound = findings.answer.loss, findings.answer.bound
            if reported != (loss, bound) and (now >= not_before or loss == bound):
                reported = loss, bound
                solution = self._rechecker.solution(findings, prices_constraints=not options.shelves_only)
                # Rechecking a shelf takes time from the search, so it gets a twentieth at most.
                not_before = now + max(20 * (time.monotonic() - now), min(0.1, (now - started) / 10))
                on_progress(replace(solution, seconds=_since(started)))

        afterwards = _RECHECK_SECONDS + _RECHECK_SECONDS_A_BUYER * len(self.problem.buyers)
        if findings.current:
            afterwards += _TIDYING_SECONDS
        clock = Clock(started + options.time_limit - min(options.time_limit / 4, afterwards), stop)
        if options.max_steps is not None:
            clock = StepClock.of(options.max_steps, clock)
        return Effort(options, self._tuning, clock, report=report, explain=findings.note_obstacle)


def _is_solved(findings: Findings) -> bool:
    """Says whether `solve` has nothing left to find.

    That is so once the optimum is proved both with and without the constraints, or a conflict among them is minimal.
    """
    return findings.answers(None) and (findings.conflict is not None or findings.unconstrained.answers(None))


def _steps_made(effort: Effort) -> dict[str, Any]:
    """Returns the fields of a `Solution` that report how much work the search did.

    With the option `max_steps`, they are `steps` and `cut_short`. Otherwise the dict has just `steps` if the option
    `shelves_only` is set, and is empty if not.
    """
    steps, most = effort.clock.meter.work // WORK_A_STEP, effort.options.max_steps
    if most is not None:  # The last slice of work may overshoot the count.
        return {"steps": min(steps, most), "cut_short": effort.clock.meter.cut_short}
    return {"steps": steps} if effort.options.shelves_only else {}


def _since(started: float) -> float:
    return round(time.monotonic() - started, 6)
