"""Problems with `places` and `changes`, against brute force."""

import itertools
import random
from dataclasses import replace

import pytest

import all_orders
from brute_force import HARD_KINDS, all_shelves, allows, best_profit, changes_to, pricer, random_document
from shelflist.model import Options, Problem, evaluate
from shelflist.model.reduction import reduce_problem
from shelflist.solver import Session, solve
from shelflist.solver.kernels.relaxation import Relaxation
from shelflist.solver.methods import subsets
from shelflist.solver.methods.branching import Tree
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.tuning import Tuning
from small_shelves import effort


def swap_document(seed, **shape):
    return random_document(random.Random(seed), HARD_KINDS[seed % 4], swaps=True, **shape)


def satisficers(rng, ids, count):
    sides = rng.choice((["left"], ["left", "right"]))
    accepted = (rng.sample(ids, rng.randint(2, 5)) for _ in range(count))
    return [{"rule": "satisficing", "enters": rng.choice(sides), "accepts": accepts} for accepts in accepted]


def planogram(seed, size, changes):
    """Every product fits where it stands, and about half of the other places."""
    rng, ids = random.Random(seed), [f"p{number}" for number in range(size)]
    places = [
        {"kind": "places", "products": [p], "places": sorted({home, *rng.sample(range(1, size + 1), size // 2)})}
        for home, p in enumerate(ids, start=1)
    ]
    products = [{"id": product, "profit": rng.randint(1, 30)} for product in ids]
    return Problem(products, satisficers(rng, ids, 4 * size), places, ids).with_max_changes(changes)


def orders_within(current, changes):
    for places in itertools.combinations(range(len(current)), changes):
        for products in itertools.permutations(current[place] for place in places):
            moved = dict(zip(places, products, strict=True))
            yield tuple(moved.get(place, product) for place, product in enumerate(current))


def assert_the_tree_finds(least, reduced, monkeypatch, **tuning):
    """With no shelf to start from, and with nothing to spare, a place that is wrongly ruled out loses the optimum."""
    ruled_out = []

    class Watched:
        def __init__(self, *arguments):
            self._real = Relaxation(*arguments)

        def __getattr__(self, name):
            return getattr(self._real, name)

        def settle_by_reduced_cost(self, cutoff):
            before = b"".join(part.tobytes() for part in self._real.snapshot() if part.typecode == "b")
            holds = self._real.settle_by_reduced_cost(cutoff)
            after = b"".join(part.tobytes() for part in self._real.snapshot() if part.typecode == "b")
            ruled_out.append(before[-(reduced.size**2) :].count(1) - after[-(reduced.size**2) :].count(1))
            return holds

    monkeypatch.setattr("shelflist.solver.methods.relaxed_constraints.Relaxation", Watched)
    for cutoff in least + 1, least:
        component = ComponentBounds(reduced)
        component.cutoff = cutoff
        for _ in Tree(component, effort(rounds_orders=False, **tuning)).grow():
            assert component.bound <= least
            if component.is_solved:
                break
        assert component.bound == least
        assert (component.loss == least) or cutoff == least
    return sum(ruled_out)


@pytest.mark.parametrize("steps", [3, 12])
def test_the_tree_alone_is_exact_under_a_cap_on_a_row_too_long_for_any_other_method(steps, monkeypatch):
    ruled_out = 0
    for seed in range(8):
        size, changes = (14, 4) if seed % 2 else (22, 3)
        reduction = reduce_problem(problem := planogram(seed, size, changes))
        reduced, current = reduction.reduced, reduction.order(problem.current_shelf)
        least = min(map(reduced.loss, filter(reduced.allows, set(orders_within(current, changes)))))
        ruled_out += assert_the_tree_finds(least, reduced, monkeypatch, steps_a_round=steps)
    assert ruled_out > 500


def test_the_tree_alone_agrees_with_the_subset_programme_without_a_cap(monkeypatch):
    ruled_out = 0
    for seed in range(8):
        exact = ComponentBounds(reduced := reduce_problem(planogram(seed, 13, None)).reduced)
        list(subsets.steps(exact))
        ruled_out += assert_the_tree_finds(exact.loss, reduced, monkeypatch)
    assert ruled_out > 200


@pytest.mark.parametrize("largest_scope", [512, 7])
def test_every_published_bound_holds_with_all_kinds_of_buyers_and_constraints(largest_scope):
    tuning = Tuning(instant_states=0, instant_enumeration_work=0, methods=frozenset(["branching"]), rounds_orders=False)
    tuning = replace(tuning, largest_scope=largest_scope)
    for seed in range(24):
        document = swap_document(seed, products=8, constraints=seed % 3, moves=3 if seed % 7 == 0 else None)
        best, reported = all_orders.best_profit(document), []
        options = Options(60, max_steps=10**7 if largest_scope > 7 else 3000)
        solution = Session(Problem.from_dict(document), tuning).solve(options, on_progress=reported.append)
        assert best is None or all(each.upper_bound >= best for each in [*reported, solution])
        assert largest_scope == 7 or solution.status == "infeasible" or solution.profit == solution.upper_bound == best


def test_thirty_products_and_six_changes_are_proved():
    assert solve(planogram(0, 30, 6), Options(60, max_steps=3_000_000)).status == "optimal"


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
