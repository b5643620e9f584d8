"""The paper's lemmas, reductions and appendix tables."""

import itertools
import random

import pytest

from betweenness import GADGETS, random_triples, reduction
from brute_force import best_profit, random_document
from shelflist.model import Options, Problem, evaluate
from shelflist.model.preference import Preference
from shelflist.solver import classify, decide, solve

# What each buyer of Theorem 7 takes, for the 24 walks past her products in alphabetical order.
APPENDIX = {
    "v": [
        "bbaabbbbc1b1aac1a1bbb1a1",
        "cbcaaacbc111cac1aaaa11aa",
        "bbcababbccbbcacca2babba2",
        "cbcabbcbc2bbcac2aabbbbaa",
    ],
    "w": [
        "bbaabbbbc1b1aac1a1bbb1a1",
        "cbcaaacbc111cac1aaaa11aa",
        "bbcababbccbbcacca2babba2",
        "cbcabbcbc2bbcac2aabbbbaa",
    ],
}
TRIPLES = {"v": ("u0", "v0", "u1"), "w": ("v0", "w", "u0")}


def taken(buyer, shelf):
    return evaluate(Problem([{"id": product, "profit": 1} for product in shelf], [buyer]), shelf).choices[0]


def test_lemma_1_a_top_cycle_of_three_yields_the_last_of_them_met():
    buyer = {"rule": "successive", "ranking": list("abcde"), "beats": [["c", "a"]]}
    for shelf in itertools.permutations("abcde"):
        met = [product for product in shelf if product in "abc"]
        assert taken(buyer, shelf) == met[-1]
        assert taken(buyer | {"enters": "right"}, shelf) == met[0]


@pytest.mark.parametrize("seed", range(20))
def test_lemma_2_only_the_order_of_the_top_cycle_matters(seed):
    document = random_document(random.Random(seed), "tournament", products=5, buyers=1)
    (buyer,) = Problem.from_dict(document).buyers
    top = set(Preference(buyer.ranking, buyer.beats).top_cycle())
    choices = {}
    for shelf in itertools.permutations(product["id"] for product in document["products"]):
        choice = taken(document["buyers"][0], shelf)
        assert choice in top
        assert choices.setdefault(tuple(product for product in shelf if product in top), choice) == choice


@pytest.mark.parametrize("kind", GADGETS)
def test_appendix_tables(kind):
    for (_, games), expected in zip(GADGETS[kind], APPENDIX[kind], strict=True):
        buyer = {"rule": "successive", "beats": [list(game) for game in games.split()]}
        walks = itertools.permutations(sorted(set(games) - {" "}))
        assert "".join(taken(buyer, walk) for walk in walks) == expected


@pytest.mark.parametrize(("kind", "total"), [("v", 129), ("w", 464)])
def test_a_gadget_earns_the_papers_total(kind, total):
    document, _ = reduction(7, [TRIPLES[kind]])
    assert solve(Problem.from_dict(document)).profit == best_profit(document) == total


def has_solution(triples):
    elements = sorted({element for triple in triples for element in triple})
    places = (dict(zip(elements, order, strict=True)) for order in itertools.permutations(range(len(elements))))
    return any(all((place[a] < place[b]) == (place[b] < place[c]) for a, b, c in triples) for place in places)


@pytest.mark.parametrize("engine", ["auto", "pysat", "z3"])
@pytest.mark.parametrize("theorem", [3, 4, 7])
def test_betweenness_has_a_solution_exactly_when_the_papers_profit_is_reached(theorem, engine):
    outcomes = set()
    for seed in range(12):
        triples = random_triples(random.Random(seed), 7, 3 + seed // 2, planted=False)
        document, profit = reduction(theorem, triples)
        answer = decide(Problem.from_dict(document), profit, Options(60, engine)).answer
        assert answer == ("yes" if has_solution(triples) else "no")
        outcomes.add(answer)
    assert outcomes == {"yes", "no"}


@pytest.mark.parametrize("theorem", [3, 4, 7])
def test_a_reduction_is_classified_by_its_theorem(theorem):
    found = classify(Problem.from_dict(reduction(theorem, [TRIPLES["w"]])[0]))
    assert (found.complexity, found.theorems, found.fast_path) == ("np-hard", (theorem,), False)
    assert f"Theorem {theorem}" in found.description
