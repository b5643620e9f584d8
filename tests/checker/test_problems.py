"""The checker's own reading of a problem, against brute force."""

import json
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from brute_force import all_shelves, allows, chooser, pricer, random_document
from certified import stated
from shelflist.checker import verify as checker
from shelflist.model import Problem, evaluate

PRODUCTS = [{"id": "a", "profit": 3}, {"id": "b", "profit": 2}, {"id": "c", "profit": 1}]
PLAIN = {"products": PRODUCTS, "buyers": [{"rule": "satisficing", "accepts": ["a", "b"]}]}
CYCLE = [["a", "b"], ["b", "c"], ["c", "a"]]


@pytest.mark.parametrize("seed", range(40))
def test_a_shelf_is_priced_or_refused_as_brute_force_has_it(seed):
    rng = random.Random(seed)
    shape = {"constraints": seed % 3, "moves": rng.choice((None, 1, 2)), "swaps": seed % 2}
    document = random_document(rng, products=5 if seed % 4 == 0 else 4, buyers=6, **shape)
    problem, price = stated(document), pricer(document)
    for shelf in all_shelves(document):
        if allows(document, shelf):
            assert Fraction(checker.money_text(problem.profit_of(shelf))) == price(shelf)
        else:
            with pytest.raises(checker.Refused):
                problem.profit_of(shelf)
    best = [price_of_best(document, buyer) for buyer in document["buyers"]]
    assert Fraction(problem.ideal, 10**18) == sum(best)


def price_of_best(document, buyer):
    profits = {product["id"]: Fraction(str(product["profit"])) for product in document["products"]}
    return Fraction(str(buyer["weight"])) * max(map(profits.get, map(chooser(buyer), all_shelves(document))))


@pytest.mark.parametrize("shelf", [["a", "b"], ["a", "b", "b"], ["a", "b", "c", "a"], ["a", "b", "d"]])
def test_a_shelf_has_each_product_once(shelf):
    with pytest.raises(checker.Refused, match="each product once"):
        stated(PLAIN).profit_of(shelf)


def test_what_is_left_out_has_its_usual_meaning():
    def allowed(constraint, **caps):
        problem = stated(PLAIN | {"constraints": constraint, "current_shelf": ["a", "b", "c"], "name": None}, **caps)
        return {"".join(shelf) for shelf in all_shelves(PLAIN) if obeys(problem, shelf)}

    def obeys(problem, shelf):
        try:
            return problem.profit_of(shelf) == (3 if shelf.index("a") < shelf.index("b") else 2) * 10**18
        except checker.Refused:
            return False

    assert allowed([{"kind": "position", "products": ["a"], "min": 3}]) == {"bca", "cba"}
    assert allowed([{"kind": "position", "products": ["a"], "max": 1.0, "min": None}]) == {"abc", "acb"}
    assert allowed(None, moves=0, changes=None) == {"abc"}
    assert allowed([{"kind": "changes", "max": 2}], changes=3) == {"abc", "acb", "bac", "cba"}
    assert len(allowed([{"kind": "changes", "max": 9}])) == 6


def test_a_threshold_that_she_does_not_rank_is_beaten_by_all_that_she_does():
    problem = stated(PLAIN | {"buyers": [{"rule": "satisficing", "ranking": ["c"], "threshold": "b"}]})
    assert [problem.profit_of(list(shelf)) // 10**18 for shelf in ("abc", "acb")] == [2, 1]


@pytest.mark.parametrize("amount", ["0.0000005", "0.0000015", " -2.5000005 ", "1e99", 0.30000000000000004, "-0"])
def test_amounts_are_rounded_as_the_solver_rounds_them(amount):
    weight = str(amount).replace("-", "")
    document = {
        "products": [{"id": "a", "profit": amount}],
        "buyers": [{"rule": "rational", "ranking": ["a"], "weight": weight}],
    }
    expected = evaluate(Problem.from_dict(document), ["a"]).profit
    assert checker.money_text(stated(document).profit_of(["a"])) == format(Decimal(expected), "f")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_problem_may_come_in_any_of_its_encodings(encoding):
    assert checker.read_problem(json.dumps(PLAIN).encode(encoding)).ideal == 3 * 10**18


def test_a_fixture_is_read_as_an_unconstrained_level_and_a_single_level_as_it_is():
    order = {"constraints": [{"kind": "order", "products": ["b", "a"]}]}
    fixture = stated(PLAIN | order | {"current_levels": [["a", "c"], ["b"]]}, moves=0)
    assert (fixture.is_fixture, fixture.constraints, fixture.caps) == (True, [], {})
    with pytest.raises(checker.Refused, match="several levels"):
        fixture.profit_of(["b", "a", "c"])
    single = stated(PLAIN | order | {"current_levels": [[], ["c", "b", "a"]]})
    assert (single.is_fixture, len(single.constraints), single.today) == (False, 1, {2: 1, 1: 2, 0: 3})


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"constraint": [{"kind": "order", "products": ["b", "a"]}]},
        {"products": [*PRODUCTS, {"id": "a", "profit": 9}]},
        {"products": [{"id": "a", "profit": "NaN"}, *PRODUCTS[1:]]},
        {"products": [{"id": "a", "profit": "1e999999999"}, *PRODUCTS[1:]]},
        {"buyers": [{"rule": "satisficing", "accepts": ["a"], "wieght": 5}]},
        {"buyers": [{"rule": "satisficing", "accepts": ["a"], "weight": "-0.000001"}]},
        {"buyers": [{"rule": "satisficing", "accepts": ["a"], "enters": "top"}]},
        {"buyers": [{"rule": "satisficing", "accepts": []}]},
        {"buyers": [{"rule": "random", "ranking": ["a"]}]},
        {"buyers": [{"rule": "rational", "beats": CYCLE}]},
        {"buyers": [{"rule": "successive", "accepts": ["a"]}]},
        {"buyers": [{"rule": "successive", "beats": CYCLE[:2]}]},
        {"buyers": [{"rule": "successive", "beats": [["a", "b"], ["b", "a"]]}]},
        {"buyers": [{"rule": "successive", "ranking": ["a", "b", "a"]}]},
        {"buyers": [{"rule": "satisficing", "accepts": ["a"], "ranking": ["b"], "threshold": "b"}]},
        {"buyers": [{"rule": "rational", "ranking": ["a"], "threshold": "a"}]},
        {"buyers": [{"rule": "satisficing", "accepts": "ab"}]},
        {"buyers": [{"rule": "successive", "beats": ["ab"]}]},
        {"buyers": [{"rule": "satisficing", "accepts": ["a"], "weight": "1_0"}]},
        {"current_shelf": "abc"},
        {"current_shelf": ["a", "b", "c"], "constraints": [{"kind": "moves", "max": -1}]},
        {"current_shelf": ["a", "b", "c"], "constraints": [{"kind": "moves", "max": 1, "products": ["a"]}]},
        {"constraints": [{"kind": "position", "products": ["a"], "places": [2]}]},
        {"constraints": [{"kind": "position", "products": ["a"], "max": 1.9}]},
        {"constraints": [{"kind": "position", "products": ["a"], "max": 1e300}]},
        {"constraints": [{"kind": "places", "products": ["a"], "places": "23"}]},
        {"constraints": [{"kind": "near", "products": ["a", "b"]}]},
        {"constraints": [{"kind": "apart", "products": ["a", "a"]}]},
        {"constraints": [{"kind": "moves", "max": 1}]},
    ],
    ids=str,
)
def test_a_problem_that_is_not_understood_is_not_read(change):
    with pytest.raises(ValueError, match="cannot be read"):
        stated(PLAIN | change)


def test_a_repeated_key_is_not_read():
    with pytest.raises(ValueError, match="key repeats"):
        checker.read_problem(json.dumps(PLAIN).replace('"profit": 3', '"profit": 3, "profit": 0').encode())


def test_a_cycle_of_three_is_in_one_group_with_a_satisficer_from_the_other_end():
    buyers = [
        {"rule": "successive", "beats": CYCLE},
        {"rule": "satisficing", "enters": "right", "accepts": list("cab")},
    ]
    assert list(stated(PLAIN | {"buyers": buyers}).weights.values()) == [2_000_000]
