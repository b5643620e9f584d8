"""Constraints that cannot hold together."""

import itertools
import random

import pytest

from brute_force import best_profit, random_document
from families import branded, grocery
from shelflist.model import Options, Problem
from shelflist.model.phrases import Phrases
from shelflist.model.reduction import reduce_problem
from shelflist.solver import Session, solve
from shelflist.solver.feasibility import arranging
from shelflist.solver.feasibility.counting import candidate_order


@pytest.fixture
def without_search(monkeypatch):
    for name in ("RestrictedSearch", "Job"):
        monkeypatch.setattr(arranging, name, None)


def test_counting_refutes_only_what_no_order_obeys():
    refuted = 0
    for seed in range(600):
        shape = {"levels": (0, 0, 2)[seed % 3], "moves": (None, 0, 1, 2)[seed % 4]}
        document = random_document(random.Random(seed), buyers=1, constraints=1 + seed % 5, **shape)
        if candidate_order(reduce_problem(Problem.from_dict(document)).reduced) is None:
            refuted += 1
            assert best_profit(document | {"buyers": []}) is None
    assert refuted > 50


def test_counting_alone_settles_positions_with_orders():
    for seed in range(300):
        document = random_document(random.Random(seed), buyers=1, constraints=7)
        document["constraints"] = [rule for rule in document["constraints"] if rule["kind"] in ("position", "order")]
        reduced = reduce_problem(Problem.from_dict(document)).reduced
        order = candidate_order(reduced)
        assert best_profit(document | {"buyers": []}) is None if order is None else reduced.allows(order)


def test_counting_knows_how_many_moves_the_blocks_need():
    for seed in range(60):
        rng = random.Random(seed)
        ids = list("abcdef")
        blocks = [{"kind": "block", "products": ids[:3]}, {"kind": "block", "products": ids[3:5]}]
        document = {
            "products": [{"id": p, "profit": 1} for p in ids],
            "buyers": [],
            "current_shelf": rng.sample(ids, 6),
        }
        document["constraints"] = [*blocks, {"kind": "moves", "max": seed % 3}]
        refuted = candidate_order(reduce_problem(Problem.from_dict(document)).reduced) is None
        assert refuted == (best_profit(document) is None)


def test_two_opposite_order_rules_among_many_need_no_search(without_search):
    rng, ids = random.Random(0), [str(number) for number in range(2000)]
    rules = [{"kind": "order", "products": sorted(rng.sample(ids, 2))} for _ in range(1000)]
    rules.insert(700, {"kind": "order", "products": rules[123]["products"][::-1]})
    solution = solve(Problem([{"id": p, "profit": p} for p in ids], [], rules), Options(60))
    assert (solution.conflict, solution.conflict_is_minimal) == ((123, 700), True)


def test_brands_that_too_few_moves_cannot_gather_are_a_conflict():
    document = branded(grocery(random.Random(0), 100, 10))
    problem = Problem.from_dict(document | {"current_shelf": [product["id"] for product in document["products"]]})
    solution = solve(problem.with_max_moves(2), Options(60))
    assert (solution.status, solution.conflict[-1]) == ("infeasible", len(problem.constraints))
    assert solution.explanation.endswith("at most 2 products may move")


def test_a_conflict_that_was_cut_short_says_so_and_the_next_query_goes_on_from_it():
    class StopsAfterThree:
        looks = itertools.count()

        def is_set(self):
            return next(self.looks) % 4 == 3

    ids = [str(number) for number in range(300)]
    rules = [{"kind": "order", "products": list(pair)} for pair in [*itertools.pairwise(ids), ("205", "200")]]
    session = Session(Problem([{"id": p, "profit": 1} for p in ids], [], rules))
    results = [session.solve(Options(60), stop=StopsAfterThree()) for _ in range(40)]
    assert (results[0].status, results[0].conflict_is_minimal) == ("infeasible", False)
    assert (results[-1].conflict, results[-1].conflict_is_minimal) == ((200, 201, 202, 203, 204, 299), True)


def test_a_conflict_sets_the_blocks_against_the_rest_and_stays_short():
    products = [{"id": name, "profit": 1, "brand": brand} for name, brand in zip("abcd", "XXYY", strict=True)]
    orders = [{"kind": "order", "products": [*pair]} for pair in ["ac", "db", *["ab"] * 100]]
    blocks = [{"kind": "block", "products": [*pair]} for pair in ("ab", "cd")]
    phrases = Phrases(Problem.from_dict({"products": products, "buyers": [], "constraints": orders + blocks}))
    assert phrases.conflict([0, 1, 102, 103]) == (
        "X must stand together and Y must stand together, but a must stand left of c and d must stand left of b"
    )
    assert phrases.conflict(range(104)).endswith("a must stand left of b and 83 more")
