"""Small problems with their optima by brute force, and genuine certificates as lists of steps."""

import json
import random
import tempfile
from fractions import Fraction
from functools import cache
from pathlib import Path

from brute_force import HARD_KINDS, best_profit, random_document
from shelflist.checker import verify as checker
from shelflist.model import Options, Problem
from shelflist.solver import solve

SHAPES = {
    "free": {},
    "constraints": {"constraints": 2},
    "moves": {"constraints": 1, "moves": 1},
    "swaps": {"constraints": 1, "swaps": True},
}


def stated(document, **caps):
    return checker.read_problem(json.dumps(document).encode(), **caps)


def lines(steps):
    return [json.dumps(step).encode() + b"\n" for step in steps]


def bound_of(document, steps):
    """Returns the bound that the checker finds, or None if it finds that there is no shelf."""
    verdict = checker.verify(stated(document), lines(steps))
    return Fraction(verdict["upper_bound"]) if "upper_bound" in verdict else None


def is_true(bound, optimum):
    return optimum is None or (bound is not None and bound >= optimum)


@cache
def example(shape, seed):
    """Returns a problem file's content, its optimum, and the steps of its certificate."""
    rng = random.Random(f"{shape} {seed}")
    document = random_document(rng, HARD_KINDS[seed % 4], products=5, buyers=8, **SHAPES[shape])
    with tempfile.TemporaryDirectory() as folder:
        solve(Problem.from_dict(document), Options(workers=1), certificate=(path := Path(folder, "certificate")))
        return document, best_profit(document), list(map(json.loads, path.read_bytes().splitlines()))
