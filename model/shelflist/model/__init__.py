"""The data types that Shelflist's other packages share: problems, options and results.

Start reading at the modules `parts` and `problem`, which define a problem. Then read `choice`, which computes what a
shelf earns, and `constraints`, which checks whether a shelf is allowed. `validation` and `checker` check input.
`reduction` converts a problem to the solver's integer form, which `reduced` and `restrictions` define. `planogram` and
`sales` hold the planner's input. `writing` writes files atomically, and `text` escapes users' text for display.
"""

from shelflist.model.errors import InvalidInput, Violation
from shelflist.model.evaluation import evaluate
from shelflist.model.options import Options
from shelflist.model.parts import Buyer, Constraint, Product
from shelflist.model.problem import Problem
from shelflist.model.queries import Query, Reply
from shelflist.model.results import Classification, ConstraintCost, Decision, Evaluation, Sales, Solution

__all__ = [
    "Buyer",
    "Classification",
    "Constraint",
    "ConstraintCost",
    "Decision",
    "Evaluation",
    "InvalidInput",
    "Options",
    "Problem",
    "Product",
    "Query",
    "Reply",
    "Sales",
    "Solution",
    "Violation",
    "evaluate",
]
