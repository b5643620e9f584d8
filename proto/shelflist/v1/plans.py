"""Converts the requests and responses of the gRPC calls Plan and Measure to and from the planner's types.

A server's error names the request's field, such as `assumptions.sway`. The client replaces that with the planner's own
name, such as `sway`, so that the error reads the same as in a local run.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar

from shelflist.model import InvalidInput, Options, Violation
from shelflist.planner import Assumptions, Category, Limits, Measurement, Plan, Progress, Reset
from shelflist.planner.scans import SCANS
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.categories import fill_category, read_category
from shelflist.v1.problems import options_message, read_options, read_problem
from shelflist.v1.records import at_fields, given_in, message_fields, read_record

T = TypeVar("T")

PLAN_FIELDS = {
    **{field.name: f"assumptions.{field.name}" for field in fields(Assumptions)},
    **{field.name: f"limits.{field.name}" for field in fields(Limits)},
    "products": "category.shelf.products",
    "constraints": "category.shelf.constraints",
    "start": "options.start",
}
"""Maps each name that the planner uses in errors, such as "sway", to its PlanRequest field ("assumptions.sway")."""


class PlanQuestion(NamedTuple):
    category: Category
    assumptions: Assumptions
    limits: Limits
    options: Options


def plan_request(question: PlanQuestion) -> pb.PlanRequest:
    request = pb.PlanRequest(
        assumptions=message_fields(pb.Assumptions.DESCRIPTOR, question.assumptions),  # type: ignore[arg-type]
        limits=message_fields(pb.Limits.DESCRIPTOR, question.limits),  # type: ignore[arg-type]
        options=options_message(question.options),
        include_problem=True,
    )
    fill_category(request.category, question.category)
    return request


def read_plan_request(request: pb.PlanRequest) -> tuple[PlanQuestion, list[str]]:
    """Returns the planner's arguments from a request, and warnings about the amounts that were rounded."""
    try:
        assumptions, limits = Assumptions(**given_in(request.assumptions)), Limits(**given_in(request.limits))
    except InvalidInput as error:
        raise at_fields(error, PLAN_FIELDS) from None
    options = read_options(request.options)
    category, warnings = read_category(request.category, "category")
    return PlanQuestion(category, assumptions, limits, options), warnings


def plan_fields(plan: Plan) -> Any:
    return message_fields(pb.Plan.DESCRIPTOR, plan, gain=plan.solution.gain)


def progress_fields(progress: Progress) -> Any:
    return message_fields(pb.PlanProgress.DESCRIPTOR, progress)


def read_plan(response: pb.PlanResponse) -> Plan:
    plan = read_record(Plan, response.plan, problem=read_problem(response.problem))
    return replace(plan, by_scan=_in_the_planners_order(plan.by_scan))


def read_progress(response: pb.PlanResponse) -> Progress:
    return read_record(Progress, response.progress)


def as_the_planner_says_it(error: InvalidInput, category: Category) -> InvalidInput:
    """Converts a server's error about a PlanRequest to the error that a local run of the planner would give.

    Request fields get the planner's names, such as `sway` for `assumptions.sway`. A path like
    `category.planogram.spots[3]` becomes the file and row from which that spot was read.
    """
    spots = category.planogram.spots if category.planogram else ()

    def source(match: re.Match[str]) -> str:
        return spots[int(match[1])].source or f"spots[{match[1]}]"

    def with_sources(text: str) -> str:
        return re.sub(r"category\.planogram\.spots\[(\d+)\]", source, text) if spots else text

    named = at_fields(error, {field: name for name, field in PLAN_FIELDS.items()})
    return InvalidInput(Violation(with_sources(each.path), with_sources(each.message)) for each in named.violations)


def measure_request(resets: Sequence[Reset], assumptions: Assumptions) -> pb.MeasureRequest:
    request = pb.MeasureRequest(left_share=format(assumptions.left_share, "f"), eye_level=assumptions.eye_level)
    for reset in resets:
        added = request.resets.add()
        fill_category(added.before, reset.before)
        fill_category(added.after, reset.after)
    return request


def read_resets(request: pb.MeasureRequest) -> tuple[list[Reset], list[str]]:
    """Returns each reset (a category before and after its shelf changed), and warnings about rounded amounts."""
    resets, warnings = [], []
    for index, reset in enumerate(request.resets):
        before, warned_before = read_category(reset.before, f"resets[{index}].before")
        after, warned_after = read_category(reset.after, f"resets[{index}].after")
        resets.append(Reset(before, after))
        warnings += warned_before + warned_after
    return resets, warnings


def reset_fields(count: int) -> Mapping[str, str]:
    """Maps error paths of the planner ("reset 1", …) to those of a MeasureRequest ("resets[0]", …).

    A reset is one rearrangement of a shelf, and the request has `count` of them.
    """
    return {f"reset {index + 1}": f"resets[{index}]" for index in range(count)}


def measurement_fields(measurement: Measurement) -> Any:
    return message_fields(pb.Measurement.DESCRIPTOR, measurement)


def read_measurement(response: pb.MeasureResponse) -> Measurement:
    measurement = read_record(Measurement, response.measurement)
    return replace(measurement, by_scan=_in_the_planners_order(measurement.by_scan))


def _in_the_planners_order(by_scan: Mapping[str, T]) -> dict[str, T]:
    """Returns `by_scan` with its keys in the order of `SCANS`, since a protobuf map keeps no order.

    Each key names a way in which shoppers look over the shelf, such as "centre". Keys not in `SCANS` come last.
    """
    return {scan: by_scan[scan] for scan in [*SCANS, *sorted(by_scan)] if scan in by_scan}
