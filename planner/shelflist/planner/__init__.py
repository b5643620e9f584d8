"""From a purchase log to a plan that a store can believe, and from a reset back to the sway."""

from shelflist.planner.assumptions import Assumptions
from shelflist.planner.gains import Estimate
from shelflist.planner.held_out import WhatIf
from shelflist.planner.measuring import Measurement, Reset, measure
from shelflist.planner.moves import MovesGain
from shelflist.planner.planning import Category, Progress, plan, plan_category, read_category, read_stores
from shelflist.planner.results import Plan, Till

__all__ = [
    "Assumptions",
    "Category",
    "Estimate",
    "Measurement",
    "MovesGain",
    "Plan",
    "Progress",
    "Reset",
    "Till",
    "WhatIf",
    "measure",
    "plan",
    "plan_category",
    "read_category",
    "read_stores",
]
