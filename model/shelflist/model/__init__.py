"""The values that every other package shares: problems, options and results.

Start reading at `parts` and `problem`, which say what a problem is, and then at `choice` and `constraints`, which say
what a shelf earns and whether it is allowed. `validation` and `checker` check input. `reduction` turns a problem into
the integer form of `reduced` and `restrictions`, on which the solver works. `planogram` and `sales` hold what the
planner starts from, and `writing` and `text` make output safe.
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
