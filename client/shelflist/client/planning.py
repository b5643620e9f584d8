"""Makes the client's Plan and Measure calls. This module needs the planner, so it is imported only on first use."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from shelflist import planner
from shelflist.client.calls import Calls
from shelflist.client.errors import ServiceError, TooLarge
from shelflist.model import InvalidInput
from shelflist.planner.planning import limits_for
from shelflist.planner.searching import Solve
from shelflist.v1 import plans
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.records import at_fields


def plan(
    calls: Calls,
    solve: Solve,
    question: plans.PlanQuestion,
    on_progress: Callable[[planner.Progress], object] | None,
    stop: threading.Event | None,
    timeout: float | None,
) -> planner.Plan:
    """Makes a plan with the server's Plan RPC.

    If the server lacks that RPC or finds the request too large, the planner runs locally and calls `solve` for each of
    its searches.
    """
    category, assumptions, limits, options = question
    if limits_for(category, assumptions, limits).swap and category.planogram_error is not None:
        raise category.planogram_error
    latest = latest_with_a_plan = pb.PlanResponse()

    def receive(response: pb.PlanResponse) -> None:
        nonlocal latest, latest_with_a_plan
        latest = response
        if response.HasField("plan"):
            latest_with_a_plan = response
        if on_progress is not None and not response.final:
            on_progress(plans.read_progress(response))

    try:
        calls.follow("Plan", plans.plan_request(question), receive, stop, timeout)
    except InvalidInput as error:
        raise plans.as_the_planner_says_it(error, category) from None
    except ServiceError as error:
        if not _is_beyond_the_server(error):
            raise
        if timeout is not None:
            options = replace(options, time_limit=min(options.time_limit, timeout))
        return planner.plan_category(
            category, assumptions, options, **asdict(limits), solve=solve, on_progress=on_progress, stop=stop
        )
    if latest_with_a_plan.HasField("plan"):
        return plans.read_plan(latest_with_a_plan)
    # The call was stopped before the server sent a plan. With `stop` set, the planner only describes the best shelf.
    options = replace(options, start=tuple(latest.progress.best.shelf) or options.start)
    return planner.plan_category(category, assumptions, options, **asdict(limits), stop=stop)


def measure(
    calls: Calls, resets: Sequence[planner.Reset], assumptions: planner.Assumptions, timeout: float | None
) -> planner.Measurement:
    """Runs `planner.measure` on the server, or locally if the server lacks that RPC or finds the request too large."""
    for category in (each for reset in resets for each in (reset.before, reset.after)):
        if category.today is None and category.planogram_error is not None:
            raise category.planogram_error
    try:
        return plans.read_measurement(calls.ask("Measure", plans.measure_request(resets, assumptions), timeout))
    except InvalidInput as error:
        raise at_fields(error, {field: name for name, field in plans.reset_fields(len(resets)).items()}) from None
    except ServiceError as error:
        if not _is_beyond_the_server(error):
            raise
    return planner.measure(resets, left_share=assumptions.left_share, eye_level=assumptions.eye_level)


def _is_beyond_the_server(error: ServiceError) -> bool:
    """Says whether the error means that the server lacks the RPC, or that the request is too large for the server."""
    return error.code == "UNIMPLEMENTED" or isinstance(error, TooLarge)
