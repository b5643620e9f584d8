"""Plan and Measure, as they run in a worker process. Both always take a search slot."""

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any, Protocol

from shelflist import planner
from shelflist.model import InvalidInput, Options, Solution
from shelflist.model.limits import MAX_TIME_LIMIT
from shelflist.report.page import plan_page
from shelflist.server.messages import Outcome, Progress
from shelflist.v1 import plans
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem
from shelflist.v1.records import at_fields, given_in

_SHARE_FOR_PLANNING = 0.85
"""When the server shortens a plan's time limit, it keeps the rest for the report and the reply."""
_SECONDS_BETWEEN_EARLY_PLANS = 2


class Job(Protocol):
    """The worker's side of one call."""

    def is_set(self) -> bool: ...

    def send(self, progress: Progress) -> None: ...

    def permission(self, options: Options) -> Options | None: ...


def plan(job: Job, request: pb.PlanRequest) -> Outcome | None:
    """Returns None if there is no slot for it now."""
    question, warnings = plans.read_plan_request(request)
    if (allowed := job.permission(replace(question.options, time_limit=MAX_TIME_LIMIT))) is None:
        return None
    usable, wanted = _SHARE_FOR_PLANNING * allowed.time_limit, question.options.time_limit
    options = replace(allowed, time_limit=wanted if wanted <= allowed.time_limit else usable)
    responder, stop = _Responder(request, warnings, job.send), _Stop(job, max(usable, options.time_limit))
    try:
        made = planner.plan_category(
            question.category,
            question.assumptions,
            options,
            **asdict(question.limits),
            on_progress=responder.report,
            stop=stop,  # type: ignore[arg-type]  # Only `is_set` is used.
        )
    except InvalidInput as error:
        raise at_fields(error, plans.PLAN_FIELDS) from None
    return responder.outcome(made)


class _Stop:
    """Ends a plan when the server asks, or when its time is up. The planner would go on to finish a few searches."""

    def __init__(self, job: Job, seconds: float) -> None:
        self._job, self._end = job, time.monotonic() + seconds

    def is_set(self) -> bool:
        return self._job.is_set() or time.monotonic() >= self._end


class _Responder:
    """Turns one plan's progress and result into responses."""

    def __init__(self, request: pb.PlanRequest, warnings: list[str], send: Callable[[Progress], None]) -> None:
        self._request, self._warnings, self._send = request, warnings, send
        self._problem: pb.Problem | None = None
        self._profit_sent: Decimal | None = None
        # Without a search for a proof, the plan itself follows the test at once.
        self._next_early_plan = float("inf") if request.options.shelves_only else 0.0

    def report(self, progress: planner.Progress) -> None:
        update, fallback = pb.PlanResponse(progress=plans.progress_fields(progress)), None
        if progress.plan_so_far is not None and self._is_worth_sending(progress.best):
            early = progress.plan_so_far()
            update.MergeFrom(self._response(early))
            fallback = self.outcome(early)
            self._profit_sent = early.solution.profit
            self._next_early_plan = time.monotonic() + _SECONDS_BETWEEN_EARLY_PLANS
        self._send(Progress(update.SerializeToString(), fallback))

    def _is_worth_sending(self, best: Solution | None) -> bool:
        """Says whether it is time for another early plan. A named engine starts afresh, with worse shelves."""
        if best is None or best.profit is None or time.monotonic() < self._next_early_plan:
            return False
        return self._profit_sent is None or best.profit >= self._profit_sent

    def outcome(self, made: planner.Plan) -> Outcome:
        response = self._response(made)
        response.final = True
        if self._request.include_report and made.solution.shelf is not None:
            response.report_html = plan_page(made)
        return Outcome.of(response.SerializeToString(), made.solution)

    def _response(self, made: planner.Plan) -> pb.PlanResponse:
        if self._request.include_problem and self._problem is None:
            self._problem = pb.Problem()
            fill_problem(self._problem, made.problem)
        return pb.PlanResponse(plan=plans.plan_fields(made), problem=self._problem, warnings=self._warnings)


def measure(job: Job, request: pb.MeasureRequest) -> Outcome | None:
    """Returns None if there is no slot for it now."""
    resets, warnings = plans.read_resets(request)
    settings: dict[str, Any] = {name: value for name, value in given_in(request).items() if name != "resets"}
    if job.permission(Options()) is None:
        return None
    try:
        measured = planner.measure(resets, **settings)
    except InvalidInput as error:
        raise at_fields(error, plans.reset_fields(len(resets))) from None
    response = pb.MeasureResponse(measurement=plans.measurement_fields(measured), warnings=warnings)
    return Outcome.of(response.SerializeToString(), measured)
