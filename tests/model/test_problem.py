import json
import random
from decimal import Decimal

import jsonschema
import pytest

from brute_force import chooser, obeys, pricer, random_document
from running_server import ROOT
from shelflist.model import InvalidInput, Options, Problem, evaluate

PRODUCTS = [{"id": product, "profit": 1} for product in ("cola", "lime", "soda")]
SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "docs/problem.schema.json").read_text()))


def mistakes(**fields):
    with pytest.raises(InvalidInput) as raised:
        Problem.from_dict({"products": PRODUCTS, "buyers": []} | fields)
    return [str(violation) for violation in raised.value.violations]


def test_evaluate_follows_the_choice_rules_and_constraints_as_defined():
    for seed in range(200):
        rng = random.Random(seed)
        document = random_document(rng, constraints=3)
        shelf = rng.sample([product["id"] for product in document["products"]], len(document["products"]))
        found = evaluate(Problem.from_dict(document), shelf)
        assert list(found.choices) == [chooser(buyer)(shelf) for buyer in document["buyers"]]
        assert found.profit == pricer(document)(shelf) == sum(sales.profit for sales in found.sales)
        broken = [index for index, constraint in enumerate(document["constraints"]) if not obeys(shelf, [constraint])]
        assert list(found.broken_constraints) == broken


def test_a_problem_survives_its_own_file_and_fits_the_schema():
    for seed in range(40):
        document = random_document(random.Random(seed), constraints=2)
        problem = Problem.from_dict(document)
        assert Problem.from_dict(problem.to_dict()) == problem
        SCHEMA.validate(document)
        SCHEMA.validate(problem.to_dict())


@pytest.mark.parametrize(
    ("buyer", "message"),
    [
        ({"rule": "satisfying", "accepts": ["cola"]}, 'rule "satisfying"; did you mean "satisficing"?'),
        ({"rule": "satisficing", "accepts": ["cola", "lim"]}, 'accepts[1]: unknown product "lim"; did you mean "lime"'),
        ({"rule": "satisficing", "accepts": ["cola"], "wieght": 2}, 'field "wieght"; did you mean "weight"?'),
        ({"rule": "satisficing", "accepts": ["cola"], "weight": -1}, "buyers[0].weight: a weight cannot be negative"),
        ({"rule": "satisficing", "accepts": ["cola"], "weight": True}, "buyers[0].weight: expected a number"),
        ({"rule": "satisficing", "accepts": ["cola"], "weight": "NaN"}, 'buyers[0].weight: "NaN" is not a decimal'),
        ({"rule": "satisficing", "accepts": ["cola"], "weight": "1e999999999"}, "past the limit of 100 digits"),
        ({"rule": "satisficing", "accepts": ["cola"], "enters": "top"}, "expected one of left, right"),
        ({"rule": "satisficing", "accepts": ["cola", "cola"]}, "already listed at buyers[0].accepts[0]"),
        ({"rule": "satisficing", "accepts": []}, "must accept at least one"),
        ({"rule": "satisficing", "accepts": {"cola": 1}}, "expected a list"),
        ({"rule": "satisficing", "ranking": ["cola"]}, "buyers[0].threshold: is required"),
        ({"rule": "rational"}, "has no preference"),
        ({"rule": "successive", "beats": [["cola", "lime"], ["lime", "soda"]]}, '"cola" against "soda" is undecided'),
        ({"rule": "successive", "beats": [["cola", "lime"], ["lime", "cola"]]}, "says the opposite"),
        ({"rule": "rational", "ranking": ["cola", "lime", "soda"], "beats": [["soda", "cola"]]}, "one favourite"),
    ],
)
def test_a_bad_buyer_is_refused_with_where_and_why(buyer, message):
    (mistake,) = mistakes(buyers=[buyer])
    assert message in mistake


def test_a_mistake_is_found_after_good_buyers_of_the_same_shape():
    good = {"rule": "satisficing", "weight": 1, "accepts": ["cola"]}
    found = mistakes(buyers=[good, good | {"weight": True}, good | {"weight": -2}, good | {"weight": -2}])
    assert [mistake.partition(":")[0] for mistake in found] == [f"buyers[{index}].weight" for index in (1, 2, 3)]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"products": [*PRODUCTS, PRODUCTS[0]]}, 'products[3].id: duplicate id "cola", already at products[0].id'),
        ({"products": [{"id": 7, "profit": 1}]}, 'write it in quotes: "7"'),
        ({"products": PRODUCTS * 4000}, "12,000 products are past the limit of 10,000"),
        ({"buyers": [None] * 2_000_001}, "past the limit of 2,000,000"),
        ({"version": 2}, "format version 1"),
        ({"current_shelf": ["cola"]}, 'missing "lime", "soda"'),
        ({"constraints": [{"kind": "position", "products": ["cola"], "max": 4}]}, "a place from 1 to 3"),
        ({"constraints": [{"kind": "blok", "products": ["cola"]}]}, 'did you mean "block"?'),
    ],
)
def test_a_bad_problem_is_refused_with_where_and_why(fields, message):
    assert message in mistakes(**fields)[0]


def test_up_to_twenty_mistakes_are_reported_at_once():
    assert len(mistakes(buyers=[{"rule": "rational"}] * 50)) == 20


def test_float_noise_is_rounded_silently_and_real_digits_with_a_warning():
    problem = Problem([{"id": "a", "profit": 0.1 + 0.2}, {"id": "b", "profit": "0.1234567"}], [])
    assert [product.profit for product in problem.products] == [Decimal("0.3"), Decimal("0.123457")]
    assert [warning.partition(":")[0] for warning in problem.warnings] == ["products[1].profit"]


@pytest.mark.parametrize("fields", [{"time_limit": 0}, {"time_limit": float("nan")}, {"engine": "x"}, {"workers": 0}])
def test_bad_options_are_refused_by_name(fields):
    with pytest.raises(InvalidInput, match=next(iter(fields))):
        Options(**fields)
