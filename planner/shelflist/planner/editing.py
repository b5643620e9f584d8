"""Makes the plan for a shelf that a person has rearranged by hand, starting from a swap plan."""

from collections.abc import Sequence
from dataclasses import replace

from shelflist.model import InvalidInput
from shelflist.planner.category import Category
from shelflist.planner.choosing import with_shelf
from shelflist.planner.results import Plan
from shelflist.planner.spots import planned_spots
from shelflist.planner.swapping import Swapping


def cap_still_obeyed(plan: Plan, changes: int) -> int | None:
    """Returns the plan's `max_changes`, or None if it has none or an edited shelf with `changes` changes exceeds it."""
    cap = plan.limits.max_changes
    return None if cap is None or changes > cap else cap


def edited_plan(plan: Plan, category: Category, shelf: Sequence[str]) -> Plan:
    """Returns the swap plan with its shelf replaced by one that a person arranged.

    The new solution's profit and gain are recomputed, but the plan has no `held_out_gain` and no upper bound. The cap
    on changes is dropped if the new shelf exceeds it. `rule_of_thumb_gain` stays as it was. Raises InvalidInput if a
    product may not take its new spot.
    """
    swapping = Swapping(category, plan.assumptions)
    shelf = plan.problem.checked_shelf(shelf)
    for spot, home in enumerate(swapping.homes(shelf)):
        if obstacle := swapping.fitting.obstacle(home, spot):
            raise InvalidInput.at("shelf", f"{swapping.planogram.spots[home].product} {obstacle}")
    if shelf == plan.solution.shelf:
        return plan
    # The plan's bound holds only within its cap, which a person may exceed.
    solution = with_shelf(plan.problem, replace(plan.solution, upper_bound=None), shelf, "hand")
    cap = cap_still_obeyed(plan, solution.changes or 0)
    constraints = tuple(constraint for constraint in plan.problem.constraints if constraint.kind != "changes")
    return replace(
        plan,
        problem=replace(plan.problem, constraints=constraints).with_max_changes(cap),
        limits=replace(plan.limits, max_changes=cap),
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
