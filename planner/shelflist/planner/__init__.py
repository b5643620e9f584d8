"""The planner turns a product category's sales into a new shelf, with an estimate of the extra profit.

Start reading at `planning.plan_category`, which works on values in memory; only `reading` opens files. `swapping` and
`sliding` turn a planogram into a problem for the solver, and `buyers` makes that problem's buyers. `scans` defines the
orders in which shoppers look at a shelf. `held_out` cross-validates the gain. `measuring` checks a plan's assumptions
against the sales after a shelf was rearranged.
"""

from shelflist.model.planogram import Planogram, Spot
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.caps import ChangesGain, MovesGain
from shelflist.planner.category import Category
from shelflist.planner.editing import edited_plan
from shelflist.planner.gains import Estimate
from shelflist.planner.held_out import WhatIf
from shelflist.planner.leading import LeadingProduct
from shelflist.planner.limits import Limits
from shelflist.planner.measuring import Measurement, Reset, ScanMeasurement, measure
from shelflist.planner.planning import Progress, plan_category, plan_problem
from shelflist.planner.reading import category_of, plan, read_category, read_stores
from shelflist.planner.results import Plan, Till
from shelflist.planner.rows import category_from_rows
from shelflist.planner.spots import PlannedSpot

__all__ = [
    "Assumptions",
    "Category",
    "ChangesGain",
    "Estimate",
    "LeadingProduct",
    "Limits",
    "Measurement",
    "MovesGain",
    "Plan",
    "PlannedSpot",
    "Planogram",
    "Progress",
    "Reset",
    "ScanMeasurement",
    "Spot",
    "Till",
    "WhatIf",
    "category_from_rows",
    "category_of",
    "edited_plan",
    "measure",
    "plan",
    "plan_category",
    "plan_problem",
    "read_category",
    "read_stores",
]
