"""Runs the stages that turn a category into a plan. Start reading at `plan_category`."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from shelflist.model import InvalidInput, Options, Problem, Solution
from shelflist.model.bulk import collection_paused
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import lifted
from shelflist.planner import caps
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.category import Category
from shelflist.planner.choosing import chosen
from shelflist.planner.gains import Estimate, Pricing
from shelflist.planner.held_out import HeldOut
from shelflist.planner.households import Panel
from shelflist.planner.layout import sliding_products
from shelflist.planner.leading import leading_product
from shelflist.planner.limits import Limits
from shelflist.planner.manner import Manner
from shelflist.planner.results import Plan, Till
from shelflist.planner.scans import DEFAULT_SCAN
from shelflist.planner.scans.eye import check_eye_level
from shelflist.planner.searching import CHART_ENDS, TEST_ENDS, Searches, Solve
from shelflist.planner.sliding import Sliding
from shelflist.planner.spots import planned_spots
from shelflist.planner.swapping import Swapping

_FEWEST_SWAP_BARS = 4
"""Even when time is short, a swap plan tries this many other caps on changes, if there are so many, for its chart.

The chart shows the gain against the number of spots changed.
"""


@dataclass(frozen=True)
class Progress:
    """Reports how far the planning has come. `folds_done` and `folds` count the folds of the cross-validation."""

    folds_done: int
    folds: int
    best: Solution | None = None
    """The solution with the best shelf found so far."""
    cap: int | None = None
    """The cap on moves or changes being tried as an alternative to the plan's own, or None at any other stage."""
    plan_so_far: Callable[[], Plan] | None = None
    """A function that returns a complete `Plan` for the best shelf so far, for a caller who cannot wait for the end.

    It is None until the last stage of the planning, which comes after the cross-validation, and while there is no
    shelf.
    """


def plan_category(
    category: Category,
    assumptions: Assumptions,
    options: Options | None = None,
    *,
    max_moves: int | None = None,
    swap: bool = False,
    max_changes: int | None = None,
    open_bays: bool = False,
    solve: Solve | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Finds the best shelf that it can within the time limit, and the gain to expect of that shelf.

    `Limits` explains `swap`, `max_changes`, `max_moves` and `open_bays`. With `solve=client.solve`, every search runs
    on the server. Setting `stop` ends the plan with the best shelf so far.
    """
    options = options or Options()
    searches = Searches(options, solve, stop)
    planning = _Planning(category, assumptions, Limits(swap, max_changes, max_moves, open_bays), searches, on_progress)
    steady = planning.first_shelf_and_test(options.start)
    by_cap = planning.other_caps(steady)
    solution = planning.final_shelf(steady, by_cap, wants_proof=not options.shelves_only)
    return planning.plan(solution, steady, by_cap)


def plan_problem(category: Category, assumptions: Assumptions, limits: Limits) -> Problem:
    """Returns the problem that `plan_category` solves, without any search."""
    limits = limits_for(category, assumptions, limits)
    manner = manner_for(category, assumptions, limits)
    with collection_paused():
        return manner.capped(manner.problem(Panel.of(category.sales).households, category.sales.units), limits.cap)


def limits_for(category: Category, assumptions: Assumptions, limits: Limits) -> Limits:
    """Returns `limits`, with `swap` turned on where a plan cannot slide products along.

    That is so with pegs, with a product in several places, and under any `assumptions.scan` but "ends". Raises
    InvalidInput if `max_moves` is given but today's shelf is unknown or nothing can slide on it.
    """
    order, today = category.shelf.current_order, category.today
    if order is None and today is not None and limits.max_moves is not None:
        reason = "it has pegs" if today.has_pegs else "it has a product in several places"
        raise InvalidInput.at("max_moves", f"nothing can slide on this planogram, as {reason}; cap its changes instead")
    if today is None and limits.max_moves is not None:
        raise InvalidInput.at("max_moves", "moves count from today's shelf, so the list needs a position column")
    cannot_slide = order is None and (today is not None or category.planogram_error is not None)
    return replace(limits, swap=limits.swap or cannot_slide or assumptions.scan != DEFAULT_SCAN)


def manner_for(category: Category, assumptions: Assumptions, limits: Limits) -> Manner:
    return Swapping(category, assumptions) if limits.swap else Sliding(category, assumptions, limits.open_bays)


class _Planning:
    """Holds the state of one plan while it is made.

    Its public methods are the stages, in the order in which they run.
    """

    def __init__(
        self,
        category: Category,
        assumptions: Assumptions,
        limits: Limits,
        searches: Searches,
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        self._category, self._assumptions, self._searches = category, assumptions, searches
        self._on_progress = on_progress
        self._limits = limits_for(category, assumptions, limits)
        self._manner = manner = manner_for(category, assumptions, self._limits)
        if manner.today is not None:
            # Every plan is finally evaluated under the scan `eye` too, so a bad `eye_level` is refused up front.
            check_eye_level(manner.today.planogram, assumptions.eye_level)
        with collection_paused():
            self._panel, units = Panel.of(category.sales), category.sales.units
            self._pricing = Pricing(category.shelf.products, manner.today, self._panel.households, units)
            self._held_out = HeldOut(self._pricing, self._panel.households, units, assumptions)
            self._uncapped = manner.problem(self._panel.households, units)
        self._problem = manner.capped(self._uncapped, self._limits.cap)
        searches.problem_is_built()
        self._obeying = self._obeying_shelf()
        self._rule_of_thumb = self._rule_of_thumb_under(self._limits.cap)

    def first_shelf_and_test(self, start: Sequence[str] | None) -> Solution:
        """Searches for the best shelf for all households, cross-validates the gain, and returns that first solution."""
        folds = self._held_out.folds
        deadlines = self._searches.deadlines(1 + len(folds), TEST_ENDS, least=2)
        steady = self._steadily(self._problem, start or self._rule_of_thumb, next(deadlines, 0))
        if steady.status == "infeasible":
            return steady
        for done, (fold, end) in enumerate(zip(folds, deadlines, strict=False)):
            self._report(Progress(done, len(folds), steady))
            with collection_paused():
                without = self._manner.problem(*self._held_out.sales_without(fold))
            found = self._steadily(self._manner.capped(without, self._limits.cap), self._rule_of_thumb, end)
            if found.shelf:
                self._held_out.price(fold, self._manner.layout(found.shelf))
        return steady

    def other_caps(self, steady: Solution) -> dict[int, Solution]:
        """Solves under a few other caps on moves or changes, and returns the solutions by cap, for the plan's chart.

        `steady` is the solution that `first_shelf_and_test` returned.
        """
        if self._manner.today is None or steady.status == "infeasible":
            return {}
        folds, size, swap = len(self._held_out.folds), len(self._problem.products), self._limits.swap
        to_try = caps.change_caps(size, self._limits.cap) if swap else caps.move_caps(size, self._limits.cap)
        deadlines = self._searches.deadlines(len(to_try), CHART_ENDS, least=_FEWEST_SWAP_BARS if swap else 1)
        by_cap: dict[int, Solution] = {}
        for cap, end in zip(to_try, deadlines, strict=False):
            self._report(Progress(folds, folds, steady, cap))
            within = [each for each in (steady, *by_cap.values()) if each.gain and self._handled(each) <= cap]
            best = max(within, key=lambda each: each.gain or 0, default=None)
            start = self._rule_of_thumb_under(cap) if best is None else best.shelf
            by_cap[cap] = self._steadily(self._manner.capped(self._uncapped, cap), start, end)
        return by_cap

    def final_shelf(self, steady: Solution, by_cap: dict[int, Solution], wants_proof: bool) -> Solution:
        """Returns the plan's final solution, starting from the best of `steady`, the first search's, and `by_cap`.

        `by_cap` has the solutions under other caps on moves or changes. With `wants_proof`, or if there is no shelf
        yet, a last search looks for a better shelf and an upper bound. Among shelves that earn about the same, one for
        which staff handle far fewer products is preferred.
        """
        problem, handled, folds = self._problem, self._manner.handled, len(self._held_out.folds)
        found = chosen(problem, steady, list(by_cap.values()), handled)

        def report(best: Solution) -> None:
            plan_so_far = partial(self.plan, best, steady, by_cap) if best.shelf else None
            self._report(Progress(folds, folds, best, plan_so_far=plan_so_far))

        report(found)
        if wants_proof or found.shelf is None:
            watch = report if self._on_progress else None
            proved = self._manner.finished(problem, self._searches.with_proof(problem, found.shelf, watch))
            # A named engine may end with no shelf, or say why it could not run.
            keeps_earlier = found.shelf and not proved.shelf
            found = replace(found, explanation=proved.explanation) if keeps_earlier else proved
        if found.shelf is None:
            return found
        others = [steady, *by_cap.values()]
        mirror_image = found.shelf[::-1]
        entrances = self._assumptions.entrances
        is_symmetric = len(entrances) == 2 and entrances[0] == entrances[1]
        if is_symmetric and handled(found) and not broken_constraints(problem, mirror_image):
            # With as many shoppers from each end, the mirror image may earn as much for less work.
            others.append(self._manner.finished(problem, self._searches.tidied(problem, mirror_image)))
        return chosen(problem, found, others, handled)

    def plan(self, solution: Solution, steady: Solution, by_cap: dict[int, Solution]) -> Plan:
        manner, held_out, swap = self._manner, self._held_out, self._limits.swap
        thumb = self._rule_of_thumb
        chart_searches = max(len(by_cap), caps.MOST_CHANGE_CAPS)  # With more time, the skipped caps would be tried too.
        plan = Plan(
            problem=self._problem,
            solution=solution,
            assumptions=self._assumptions,
            limits=self._limits,
            planogram=manner.planogram,
            till=Till.of(self._category.shelf, self._category.sales, self._panel),
            held_out_gain=None,
            fully_tested=held_out.is_complete(),
            rule_of_thumb_gain=held_out.gain_on_all(manner.layout(thumb)) if thumb else Estimate.of(0, 0, 0),
            what_ifs=(),
            gain_by_moves=() if swap else caps.gain_by_moves(solution, list(by_cap.values())),
            gain_by_changes=caps.gain_by_changes(solution, by_cap) if swap else (),
            time_limit_needed=self._searches.time_limit_needed(1 + len(held_out.folds), chart_searches),
            seconds=0,
        )
        if solution.shelf is not None:
            plan = self._with_shelf_priced(
                plan, solution.shelf, _shelf_behind_claim(solution, steady) or solution.shelf
            )
        return replace(plan, seconds=round(time.monotonic() - self._searches.started, 6))

    def _with_shelf_priced(self, plan: Plan, shelf: Sequence[str], behind_claim: Sequence[str]) -> Plan:
        """Returns the plan with the estimated gains of `shelf` filled in, and its `spots` or its count of `slides`.

        Only `held_out_gain` is estimated for another shelf, `behind_claim`. That is usually the first search's shelf,
        which does not depend on timing.
        """
        manner, held_out = self._manner, self._held_out
        layout, gain = manner.layout(shelf), held_out.gain(manner.layout(behind_claim))
        if plan.limits.swap:
            plan = replace(plan, spots=planned_spots(layout))
        elif manner.today is not None:
            plan = replace(plan, slides=len(sliding_products(manner.today, layout, set(lifted(plan.problem, shelf)))))
        if gain is None:
            return plan
        extra_units = self._pricing.extra_units(layout, self._assumptions)
        return replace(
            plan,
            held_out_gain=gain,
            what_ifs=held_out.what_ifs(layout, gain),
            by_scan=held_out.by_scan(layout, gain),
            leading_product=leading_product(self._category.shelf.products, extra_units),
        )

    def _obeying_shelf(self) -> Sequence[str] | None:
        """Returns a shelf that obeys the constraints, or None if none was found.

        It is today's shelf if that obeys them. Otherwise the search for one ignores the buyers.
        """
        empty = self._manner.capped(self._manner.empty, self._limits.cap)
        shelf = empty.current_order or [product.id for product in empty.products]
        if not broken_constraints(empty, shelf):
            return shelf
        # Asking for the first of three deadlines leaves time for the plan's own search and for a fold.
        return self._searches.steadily(empty, None, next(self._searches.deadlines(3, TEST_ENDS), 0)).shelf

    def _rule_of_thumb_under(self, cap: int | None) -> tuple[str, ...] | None:
        return None if self._obeying is None else self._manner.rule_of_thumb(cap, self._obeying)

    def _steadily(self, problem: Problem, start: Sequence[str] | None, end: float) -> Solution:
        return self._manner.finished(problem, self._searches.steadily(problem, start, end))

    def _handled(self, solution: Solution) -> int:
        return self._manner.handled(solution) or 0

    def _report(self, progress: Progress) -> None:
        if self._on_progress:
            self._on_progress(progress)


def _shelf_behind_claim(solution: Solution, steady: Solution) -> Sequence[str] | None:
    """Returns the shelf for which to report the held-out gain: that of `steady`, the first search.

    That search is reproducible, whereas the final `solution` may depend on timing. If either has a gain of 0, the
    result is None, and the caller uses the final shelf.
    """
    return steady.shelf if solution.gain != 0 and steady.gain != 0 else None
