import itertools
import random

from pysat.solvers import Glucose4

from shelflist.encodings.counting import at_most, sum_at_most
from shelflist.encodings.formula import Formula


def allowed_assignments(formula, inputs):
    with Glucose4(bootstrap_with=formula.clauses) as solver:
        for assignment in itertools.product(*((v, -v) for v in range(1, inputs + 1))):
            yield assignment, solver.solve(assignment)


def test_at_most_allows_exactly_the_assignments_within_the_limit():
    for limit in range(6):
        at_most(formula := Formula(5), [1, -2, 3, 4, -5], limit)
        for assignment, allowed in allowed_assignments(formula, 5):
            assert allowed == (len({1, -2, 3, 4, -5} & set(assignment)) <= limit)


def test_sum_at_most_allows_exactly_the_assignments_within_the_limit():
    rng = random.Random(0)
    for _ in range(150):
        scale = rng.choice((1, 4, 2**70))
        weights = {rng.choice((v, -v)): rng.randint(1, 20) * scale + rng.choice((0, 0, 1)) for v in range(1, 6)}
        limit = sum(rng.sample(list(weights.values()), rng.randint(0, 5))) - rng.randint(0, 1)
        sum_at_most(formula := Formula(5), weights, limit)
        for assignment, allowed in allowed_assignments(formula, 5):
            assert allowed == (sum(weights.get(literal, 0) for literal in assignment) <= limit)
