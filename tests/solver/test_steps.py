"""The options `max_steps`, `shelves_only` and `start`."""

import random
from dataclasses import replace

import pytest

from brute_force import random_document
from shelflist.model import InvalidInput, Options, Problem, evaluate
from shelflist.solver import Session, decide, solve
from small_shelves import StopsAfter

SHAPES = {
    "free": {},
    "blocks and pins": {"constraints": 4},
    "moves": {"moves": 6},
    "levels": {"levels": 3},
    "swaps": {"swaps": True},
}


def hard_problem(**shape):
    document = random_document(random.Random(3), "satisficing", products=60, buyers=600, **shape)
    for constraint in document["constraints"]:
        if constraint["kind"] == "changes":
            constraint["max"] = 20
    return Problem.from_dict(document)


@pytest.mark.parametrize("shelves_only", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_count_and_a_seed_repeat_a_run(shape, shelves_only):
    session = Session(hard_problem(**SHAPES[shape]))
    options = Options(60, seed=5, max_steps=15_000, shelves_only=shelves_only)
    first = session.solve(options)
    session.solve(replace(options, max_steps=None, time_limit=0.05))
    again = session.solve(replace(options, workers=3, time_limit=30), on_progress=lambda _: None)
    assert replace(first, seconds=0) == replace(again, seconds=0)
    assert (first.status, first.steps, first.cut_short) == ("feasible", 15_000, False)


def test_a_count_that_is_cut_short_says_so():
    options = Options(60, max_steps=10**9, shelves_only=True)
    for solution in (
        solve(hard_problem(), options, stop=StopsAfter(9)),
        solve(hard_problem(), replace(options, time_limit=0.1)),
    ):
        assert solution.cut_short
        assert solution.steps < 10**9
    assert decide(hard_problem(), 0, options).cut_short is False
    assert solve(hard_problem(), Options(0.05)).cut_short is None


def test_shelves_only_proves_and_prices_nothing():
    problem = hard_problem(moves=6)
    alone, both = (solve(problem, Options(60, max_steps=60_000, shelves_only=only)) for only in (True, False))
    assert alone.upper_bound > both.upper_bound >= alone.profit
    assert (alone.constraint_cost, bool(both.constraint_cost)) == (None, True)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_result_is_never_worse_than_the_start(shape):
    problem, brief = hard_problem(**SHAPES[shape]), Options(60, max_steps=1, shelves_only=True)
    good = solve(problem, replace(brief, max_steps=40_000))
    assert solve(problem, brief).profit < good.profit <= solve(problem, replace(brief, start=good.shelf)).profit


def test_a_start_that_breaks_a_constraint_is_ignored():
    problem, options = hard_problem(moves=2), Options(60, max_steps=1000)
    start = problem.current_shelf[::-1]
    assert evaluate(problem, start).broken_constraints
    assert solve(problem, replace(options, start=start)).shelf == solve(problem, options).shelf


def test_a_start_lists_every_product():
    with pytest.raises(InvalidInput, match="start: a shelf lists every product once"):
        solve(hard_problem(), Options(start=("p1", "p2")))


def test_the_mirror_image_is_taken_where_it_needs_fewer_moves():
    ids = list("abcdefghijkl")
    products = [{"id": product, "profit": profit} for product, profit in zip(ids, range(12), strict=True)]
    triples = [ids[start : start + 3] for start in range(10)]
    buyers = [{"rule": "satisficing", "enters": side, "accepts": t} for t in triples for side in ("left", "right")]
    best = solve(Problem(products, buyers)).shelf
    for shelf in best, best[::-1]:
        current = (*shelf[1:6], shelf[0], *shelf[6:])
        assert solve(Problem(products, buyers, current_shelf=current), Options(start=shelf[::-1])).moves <= 1
