import itertools
import random

from pysat.solvers import Glucose4

from brute_force import random_document
from shelflist.encodings.places import PlaceFormula
from shelflist.model import Problem
from shelflist.model.reduction import reduce_problem


def test_the_formula_is_satisfiable_exactly_when_some_order_obeys():
    outcomes = set()
    for seed in range(500):
        shape = {"levels": (0, 2, 3)[seed % 3], "moves": (None, None, 1, 2)[seed % 4]}
        shape["swaps"] = seed % 6 == 0
        document = random_document(random.Random(seed), buyers=1, constraints=1 + seed % 5, **shape)
        reduced = reduce_problem(Problem.from_dict(document)).reduced
        places = PlaceFormula(reduced)
        with Glucose4(bootstrap_with=places.formula.clauses) as solver:
            outcomes.add(satisfiable := solver.solve())
            assert satisfiable == any(map(reduced.allows, itertools.permutations(range(reduced.size))))
            if satisfiable:
                order = places.order({literal for literal in solver.get_model() if literal > 0})
                assert sorted(order) == list(range(reduced.size))
                assert reduced.allows(order)
    assert outcomes == {True, False}
