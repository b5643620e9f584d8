"""Answers the Plan and Measure calls inside a worker process.

The server limits how many searches run at once, and counts each of these calls as one. So each waits for the main
server process's permission before it starts work.
"""

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from shelflist import planner
from shelflist.model import InvalidInput, Options, Solution
from shelflist.model.limits import MAX_TIME_LIMIT
from shelflist.report.page import plan_page
from shelflist.server.conversation import Conversation
from shelflist.server.messages import Outcome, Progress
from shelflist.v1 import plans
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem
from shelflist.v1.records import at_fields, given_in

_SHARE_FOR_PLANNING = 0.85
"""If a plan asks for more time than the server allows, it gets this fraction of the allowed time.

The rest is kept for building the report and sending the reply.
"""
_SECONDS_BETWEEN_EARLY_PLANS = 2


def plan(conversation: Conversation, request: pb.PlanRequest) -> Outcome | None:
    """Makes a plan, and sends its progress on the way. Returns None if the server allows no search now."""
    question, warnings = plans.read_plan_request(request)
    allowed = conversation.ask_to_search(replace(question.options, time_limit=MAX_TIME_LIMIT))
    if allowed is None:
        return None
    wanted = question.options.time_limit
    usable = _SHARE_FOR_PLANNING * allowed.time_limit
    options = replace(allowed, time_limit=wanted if wanted <= allowed.time_limit else usable)
    responder = _Responder(request, warnings, conversation.send_progress)
    stop = _Stop(conversation, max(usable, options.time_limit))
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
    """A stop event for the planner. It is set when the server tells the worker to stop, or after `seconds`.

    A time limit alone is not enough, because the planner overruns its limit to finish a few searches.
    """

    def __init__(self, conversation: Conversation, seconds: float) -> None:
        self._conversation, self._end = conversation, time.monotonic() + seconds

    def is_set(self) -> bool:
        return self._conversation.is_set() or time.monotonic() >= self._end


class _Responder:
    """Turns one plan's progress and result into responses."""

    def __init__(self, request: pb.PlanRequest, warnings: list[str], send: Callable[[Progress], None]) -> None:
        self._request, self._warnings, self._send = request, warnings, send
        self._problem: pb.Problem | None = None
        self._profit_sent: Decimal | None = None
        # With `shelves_only`, the final plan comes right after the held-out test, so no interim plan is sent.
        self._next_early_plan = float("inf") if request.options.shelves_only else 0.0

    def report(self, progress: planner.Progress) -> None:
        """Sends the planner's progress to the main server process.

        At intervals it includes the best plan so far, which becomes the answer if the worker dies.
        """
        update, fallback = pb.PlanResponse(progress=plans.progress_fields(progress)), None
        if progress.plan_so_far is not None and self._is_worth_sending(progress.best):
            early = progress.plan_so_far()
            update.MergeFrom(self._response(early))
            fallback = self.outcome(early)
            self._profit_sent = early.solution.profit
            self._next_early_plan = time.monotonic() + _SECONDS_BETWEEN_EARLY_PLANS
        self._send(Progress(update.SerializeToString(), fallback))

    def _is_worth_sending(self, best: Solution | None) -> bool:
        """Says whether to send the caller an interim plan for `best`, the planner's current solution.

        It is true if an interim plan is due, and `best` earns at least as much as the last one sent. `best` can earn
        less, because a SAT engine that the caller chose starts its search from scratch.
        """
        if best is None or best.profit is None or time.monotonic() < self._next_early_plan:
            return False
        return self._profit_sent is None or best.profit >= self._profit_sent

    def outcome(self, made: planner.Plan) -> Outcome:
        """Returns the call's final response, with the HTML report if the request asked for one."""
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


def measure(conversation: Conversation, request: pb.MeasureRequest) -> Outcome | None:
    """Runs `planner.measure` on the request's sales from before and after shelves were rearranged.

    Returns None if the server allows no search now.
    """
    resets, warnings = plans.read_resets(request)
    settings: dict[str, Any] = {name: value for name, value in given_in(request).items() if name != "resets"}
    if conversation.ask_to_search(Options()) is None:
        return None
    try:
        measured = planner.measure(resets, **settings)
    except InvalidInput as error:
        raise at_fields(error, plans.reset_fields(len(resets))) from None
    response = pb.MeasureResponse(measurement=plans.measurement_fields(measured), warnings=warnings)
    return Outcome.of(response.SerializeToString(), measured)
