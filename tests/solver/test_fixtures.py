"""Levels and moves in whole queries."""

import itertools
import random

from brute_force import all_shelves, allows, best_profit, moves_to, pricer, random_document
from families import branded, grocery, on_levels
from shelflist.model import Options, Problem
from shelflist.solver import classify, solve


def test_the_fast_path_is_taken_only_where_the_fixture_can_realise_its_row():
    seen = set()
    for seed in range(150):
        document = random_document(random.Random(seed), "satisficing-left", buyers=3, levels=2)
        problem, row = Problem.from_dict(document), {key: document[key] for key in ("products", "buyers")}
        solution, found = solve(problem), classify(problem)
        assert solution.profit == solution.upper_bound == best_profit(document)
        assert solution.fast_path == found.fast_path == (found.complexity == "polynomial")
        assert not solution.fast_path or solution.profit == best_profit(row)
        assert solution.fast_path or "because of its levels" in found.description
        assert solution.fast_path == ("fast path" in solution.method)
        seen.add(solution.fast_path)
    assert seen == {True, False}


def test_no_lifted_product_could_stay_at_no_loss():
    fewest = 0
    for seed in range(120):
        document = random_document(random.Random(seed), buyers=3, levels=2 * (seed % 2), moves=99)
        solution, price = solve(Problem.from_dict(document)), pricer(document)
        equals = [shelf for shelf in all_shelves(document) if price(shelf) == solution.profit]
        assert solution.moves == moves_to(document, solution.shelf)
        fewest += solution.moves == min(moves_to(document, shelf) for shelf in equals)
    assert fewest >= 110


def test_a_large_fixture_keeps_its_brands_in_one_sequence():
    rng = random.Random(0)
    document = on_levels(rng, branded(grocery(rng, 120, 300)), 5)
    solution = solve(Problem.from_dict(document), Options(1))
    assert allows(document, list(itertools.chain(*solution.levels)))
    assert solution.profit == pricer(document)(solution.shelf) <= solution.upper_bound


def test_a_cap_on_a_large_shelf_is_spent_and_kept():
    document = grocery(random.Random(0), 60, 400)
    problem = Problem.from_dict(document | {"current_shelf": [product["id"] for product in document["products"]]})
    few, more = (solve(problem.with_max_moves(most), Options(60)) for most in (1, 3))
    assert [(each.status, each.moves) for each in (few, more)] == [("optimal", 1), ("optimal", 3)]
    assert 0 < few.gain < more.gain
