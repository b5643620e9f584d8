"""Problems, options and results: the values that the embedded API and the remote client share."""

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
