"""A swap plan that a person has changed."""

from collections.abc import Sequence
from dataclasses import replace

from shelflist.model import InvalidInput
from shelflist.planner.category import Category
from shelflist.planner.choosing import with_shelf
from shelflist.planner.results import Plan
from shelflist.planner.spots import planned_spots
from shelflist.planner.swapping import Swapping


def edited_plan(plan: Plan, category: Category, shelf: Sequence[str]) -> Plan:
    """Returns a swap plan with a shelf that a person made of it. It has a gain in the model, but no held-out gain."""
    swapping = Swapping(category, plan.assumptions)
    shelf = plan.problem.checked_shelf(shelf)
    for spot, home in enumerate(swapping.homes(shelf)):
        if obstacle := swapping.fitting.obstacle(home, spot):
            raise InvalidInput.at("shelf", f"{swapping.planogram.spots[home].product} {obstacle}")
    if shelf == plan.solution.shelf:
        return plan
    # The plan's bound holds only within its cap, which a person may pass.
    solution = with_shelf(plan.problem, replace(plan.solution, upper_bound=None), shelf, "hand")
    limits = replace(plan.limits, max_changes=None)
    constraints = tuple(constraint for constraint in plan.problem.constraints if constraint.kind != "changes")
    return replace(
        plan,
        problem=replace(plan.problem, constraints=constraints),
        limits=limits,
        solution=solution,
        spots=planned_spots(swapping.layout(shelf)),
        held_out_gain=None,
        what_ifs=(),
        by_scan={},
        gain_by_changes=(),
        leading_product=None,
        time_limit_needed=None,
        by_hand=True,
    )
