"""Whole queries with `places` and `changes`, against brute force."""

import random

import pytest

import all_orders
from brute_force import HARD_KINDS, all_shelves, allows, best_profit, changes_to, pricer, random_document
from shelflist.model import Options, Problem, evaluate
from shelflist.solver import solve


def swap_document(seed, **shape):
    return random_document(random.Random(seed), HARD_KINDS[seed % 4], swaps=True, **shape)


def satisficers(rng, ids, count):
    sides = rng.choice((["left"], ["left", "right"]))
    accepted = (rng.sample(ids, rng.randint(2, 5)) for _ in range(count))
    return [{"rule": "satisficing", "enters": rng.choice(sides), "accepts": accepts} for accepts in accepted]


def test_a_conflict_is_real_and_minimal():
    conflicts = 0
    for seed in range(200):
        document = swap_document(seed, buyers=1, constraints=seed % 3)
        solution = solve(Problem.from_dict(document))
        assert solution.profit == best_profit(document)
        if solution.conflict:
            conflicts += 1
            listed = [document["constraints"][index] for index in solution.conflict]
            assert best_profit(document | {"constraints": listed}) is None
            for dropped in range(len(listed)):
                assert best_profit(document | {"constraints": listed[:dropped] + listed[dropped + 1 :]}) is not None
    assert conflicts > 20


def test_too_few_places_or_changes_are_found_out_at_once_on_a_long_row():
    ids = [f"p{number}" for number in range(300)]
    products = [{"id": product, "profit": 1} for product in ids]
    even = {"kind": "places", "products": ids[:150], "places": list(range(2, 301, 2))}

    def solved(*constraints):
        return solve(Problem(products, [], constraints, ids), Options(20))

    assert solved(even | {"products": ids[:151]}).conflict == (0,)
    too_few = solved(even, {"kind": "changes", "max": 149})
    assert too_few.conflict == (0, 1)
    assert "at most 149 products may change places" in too_few.explanation
    assert solved(even, {"kind": "changes", "max": 150}).changes == 150


def test_no_equally_good_shelf_has_fewer_changes():
    for seed in range(60):
        document = swap_document(seed, buyers=2)
        if not document["constraints"] or (best := best_profit(document)) is None:
            continue
        price = pricer(document)
        equals = [shelf for shelf in all_shelves(document) if allows(document, shelf) and price(shelf) == best]
        assert solve(Problem.from_dict(document)).changes == min(changes_to(document, shelf) for shelf in equals)


def test_a_long_row_gets_no_idle_changes():
    ids = [f"p{number}" for number in range(40)]
    products = [{"id": product, "profit": number} for number, product in enumerate(ids)]
    buyers = [{"rule": "satisficing", "accepts": ["p3", "p30"]}]
    solution = solve(Problem(products, buyers, current_shelf=ids).with_max_changes(30))
    assert (solution.status, solution.profit, solution.changes) == ("optimal", 30, 2)


@pytest.mark.parametrize("constraints", [0, 2])
def test_the_search_alone_finds_the_optimum(constraints, monkeypatch):
    monkeypatch.setattr("shelflist.solver.search.portfolio.instant_method", lambda *_: None)
    for seed in range(16):
        document = swap_document(seed, products=9, constraints=constraints)
        solution = solve(Problem.from_dict(document), Options(60, max_steps=8000, shelves_only=True))
        assert solution.profit == all_orders.best_profit(document)


def test_a_large_plan_obeys_and_gains():
    rng, ids = random.Random(0), [f"p{number}" for number in range(400)]
    places = [
        {"kind": "places", "products": [product], "places": sorted({home, *rng.sample(range(1, 401), 80)})}
        for home, product in enumerate(ids, start=1)
    ]
    products = [{"id": product, "profit": rng.randint(1, 99)} for product in ids]
    problem = Problem(products, satisficers(rng, ids, 2000), places, ids).with_max_changes(8)
    solution = solve(problem, Options(60, max_steps=20_000, shelves_only=True))
    assert not evaluate(problem, solution.shelf).broken_constraints
    assert (solution.changes, solution.gain > 0) == (8, True)
