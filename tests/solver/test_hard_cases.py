"""Problems that strain one part of the search. `benchmarks/hard_cases.py` times them."""

import random
import threading

import pytest

from families import branded, grocery
from hard_cases import long_cycles, long_shelf
from shelflist.model import Options, Problem
from shelflist.model.reduced import Cycle
from shelflist.model.reduction import reduce_problem
from shelflist.solver import Session, pipeline, solve
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.clock import Clock
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.portfolio import _Portfolio
from shelflist.solver.search.tuning import Tuning
from shelflist.solver.tidying import nearer_to


def solved_until(problem, good_enough, tuning=Tuning()):  # noqa: B008
    stop = threading.Event()
    return Session(problem, tuning).solve(Options(60), stop=stop, on_progress=lambda s: good_enough(s) and stop.set())


@pytest.fixture(scope="module")
def cycles_of_2000():
    return Problem.from_dict(long_cycles(random.Random(0)))


def test_local_search_improves_a_shelf_of_huge_top_cycles(cycles_of_2000):
    solution = solved_until(cycles_of_2000, lambda solution: "local search" in solution.method)
    assert "local search" in solution.method
    assert solution.profit > solution.current_profit


def test_tidying_prices_few_huge_cycles(cycles_of_2000, monkeypatch):
    reduced, priced, choice = reduce_problem(cycles_of_2000).reduced, [], Cycle.choice
    monkeypatch.setattr(Cycle, "choice", lambda cycle, place: priced.append(1) or choice(cycle, place))
    nearer_to(range(2000), random.Random(0).sample(range(2000), 2000), reduced)
    assert 0 < len(priced) <= 200


def test_the_longest_shelf_gets_a_bound_from_the_relaxation():
    problem = Problem.from_dict(long_shelf(random.Random(0), buyers=6000))
    tuning = Tuning(methods=frozenset({"branching"}))
    assert "Lagrangian bound" in solved_until(problem, lambda s: "Lagrangian" in s.method, tuning).method


def test_after_a_proof_pricing_the_rules_gets_as_long_again_and_gives_a_range(monkeypatch):
    given, search = [], pipeline.search
    monkeypatch.setattr(
        pipeline, "search", lambda shelf, effort: given.append(effort.clock.left) or search(shelf, effort)
    )
    document = branded(grocery(random.Random(0), 120, 1200))
    document["constraints"].append({"kind": "order", "products": [*_by_brand(document)]})
    solution = solve(Problem.from_dict(document), Options(600))
    cost = solution.constraint_cost
    assert solution.status == "optimal"
    assert given[-2] > 500
    assert given[-1] <= max(0.5, solution.seconds - given[-1] + 0.01)
    assert not cost.exact
    assert 0 < cost.at_least < cost.at_most


def _by_brand(document):
    return (product["id"] for product in sorted(document["products"], key=lambda product: product["brand"]))


def test_maxsat_leads_at_once_where_the_gap_is_too_fine_for_floating_point():
    document = grocery(random.Random(0), 30, 300)
    document["buyers"][0]["weight"] = "0.000001"
    component, tuning = ComponentBounds(reduce_problem(Problem.from_dict(document)).reduced), Tuning()
    component.offer(range(30), "test")
    task = _Portfolio(Effort(Options(), tuning, Clock(float("inf"))), 2)._maxsat(component)
    assert task.share(0.05) == 0
    component.prove(component.loss - 1, "test")
    assert task.share(0.05) == tuning.leading_maxsat_share
