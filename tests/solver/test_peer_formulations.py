"""The models that `make bench` gives the general solvers, and its verdict."""

import json
import random

import pytest

import peers
from brute_force import allows, best_profit, pricer, random_document
from families import planned
from formulations import Formulation, hard_part
from shelflist.model import Problem
from shelflist.model.reduction import reduce_problem
from traces import Trace, summary


def ruled_document(seed):
    rng = random.Random(seed)
    document = random_document(
        rng, products=6, buyers=6, constraints=rng.choice((0, 0, 1, 2)), moves=rng.choice((None, 1, 2))
    )
    ids = rng.sample([product["id"] for product in document["products"]], 6)
    document["constraints"] += [{"kind": "block", "products": part} for part in (ids[:3], ids[3:5])[: seed % 3]]
    return document


@pytest.mark.parametrize("seed", range(18))
def test_a_formulation_has_the_optimum_of_brute_force(seed, capsys):
    document = ruled_document(seed)
    best, reduction = best_profit(document), reduce_problem(Problem.from_dict(document))
    if best is None:
        assert Formulation(reduction.reduced, "relaxed").order(set()) is None
        return
    for name in "clauses", "choices", "relaxed":
        formulation = Formulation(hard_part(reduction.reduced), name)
        peers.z3_optimize(formulation.model(), 20)
        events = list(map(json.loads, capsys.readouterr().out.splitlines()))
        bound = reduction.profit(max(event.get("bound", 0) for event in events))
        assert bound >= best if name == "relaxed" else bound == best
        if name != "relaxed" and reduction.reduced.restrictions:
            shelf = reduction.shelf(formulation.order(set(events[-1]["true"])))
            assert allows(document, shelf) and pricer(document)(shelf) == best


@pytest.mark.parametrize("seed", range(10))
def test_an_assignment_formulation_has_the_optimum_of_brute_force(seed, capsys):
    document = random_document(random.Random(seed), "satisficing", products=5, buyers=6, swaps=True)
    best, reduction = best_profit(document), reduce_problem(Problem.from_dict(document))
    for name in ("clauses", "choices") if best is not None and reduction.reduced.restrictions else ():
        formulation = Formulation(reduction.reduced, name, reduction.order(document["current_shelf"]))
        peers.z3_optimize(formulation.model(), 20)
        events = list(map(json.loads, capsys.readouterr().out.splitlines()))
        assert reduction.profit(max(event.get("bound", 0) for event in events)) == best
        shelf = reduction.shelf(formulation.order(set(events[-1]["true"])))
        assert allows(document, shelf) and pricer(document)(shelf) == best


def test_a_planned_problem_is_the_same_for_the_same_seed():
    first, second = (planned(random.Random(1), 8, 30) for _ in range(2))
    assert first == second
    assert len(first["current_shelf"]) == 8
    assert {buyer["rule"] for buyer in first["buyers"]} == {"rational", "satisficing"}


def test_the_verdict_names_each_way_to_be_beaten():
    def ended(ours, theirs):
        return {"Shelflist": Trace([ours]), "z3": Trace([theirs])}

    verdict = summary(
        {
            "shelf": ended((10, 5, 9), (10, 6, 9)),
            "bound": ended((10, 5, 9), (10, None, 8)),
            "slow": ended((0.7, 5, 5), (0.3, 5, 5)),
            "quick": ended((0.4, 5, 5), (0.1, 5, 5)),
            "close": ended((3, 5, 5), (2, 5, 5)),
            "untrue": ended((10, 5, 9), (1, 4, 4)),
        }
    )
    cases = [[case.split(":")[0] for case in claim.split("\n  - ")[1:]] for claim in verdict.split("\n- ")[1:5]]
    assert cases == [["shelf"], ["bound"], ["slow"], ["untrue"]]
