"""Levels and moves in the model."""

import itertools
import json
import random

import jsonschema
import pytest

from brute_force import allows, levels_in, moves_to, pricer, random_variant, walk_of
from running_server import ROOT
from shelflist.model import InvalidInput, Problem, evaluate
from shelflist.model.fixture import lifted, longest_rise
from shelflist.model.reduction import reduce_problem

SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "docs/problem.schema.json").read_text()))
PRODUCTS = [{"id": product, "profit": 1} for product in ("cola", "lime", "soda")]
SINGLE_LEVEL = {"current_shelf": ["cola", "lime", "soda"]}


def shelves():
    for seed in range(600):
        rng = random.Random(seed)
        document = random_variant(rng, buyers=4)
        yield document, rng.sample([product["id"] for product in document["products"]], len(document["products"]))


def test_evaluate_follows_the_walking_order_and_counts_moves():
    for document, shelf in shelves():
        problem = Problem.from_dict(document)
        found = evaluate(problem, shelf)
        assert (list(found.shelf), found.profit) == (walk_of(document, shelf), pricer(document)(shelf))
        assert (not found.broken_constraints) == allows(document, shelf)
        assert found.to_dict().get("levels") == (levels_in(document, shelf) if problem.current_levels else None)
        assert found.moves == (problem.current_order and moves_to(document, shelf))
        if problem.current_order:
            staying = [p for p in shelf if p not in lifted(problem, shelf)]
            now = [p for p in problem.current_order if p in staying]
            assert levels_in(document, staying) == levels_in(document, now)


def test_the_reduced_form_agrees_on_every_shelf():
    for document, shelf in shelves():
        reduction = reduce_problem(Problem.from_dict(document))
        order = reduction.order(shelf)
        assert reduction.profit(reduction.reduced.loss(order)) == pricer(document)(shelf)
        assert reduction.reduced.allows(order) == allows(document, shelf)


def test_a_fixture_survives_its_own_file_and_fits_the_schema():
    for seed in range(40):
        problem = Problem.from_dict(random_variant(random.Random(seed), buyers=1))
        assert Problem.from_dict(json.loads(json.dumps(problem.to_dict()))) == problem
        SCHEMA.validate(problem.to_dict())


def test_blocks_in_different_sequences_on_two_levels_are_both_broken():
    blocks = [{"kind": "block", "products": list(brand)} for brand in ("ac", "bd", "ab")]
    problem = Problem([{"id": p, "profit": 1} for p in "abcd"], [], blocks, current_levels=[["a", "b"], ["c", "d"]])
    assert [evaluate(problem, list(shelf)).broken_constraints for shelf in ("badc", "abdc")] == [(), (0, 1)]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"current_levels": [["cola", "lime"], ["soda", "cola"]]}, 'current_levels[1][1]: "cola" already stands on'),
        ({"current_levels": [["cola"], ["lime"]]}, 'current_levels: every product stands on one level; missing "soda"'),
        ({"current_levels": [["cola", "lime"], ["sod"]]}, 'current_levels[1][0]: unknown product "sod"; did you'),
        ({"current_levels": ["cola", "lime", "soda"]}, "current_levels[0]: expected a list"),
        (SINGLE_LEVEL | {"current_levels": [SINGLE_LEVEL["current_shelf"]]}, "current_levels: it stands in place of"),
        ({"products": [{"id": "a", "profit": 1, "width": 0}]}, "products[0].width: a width is at least"),
        ({"products": [{"id": "a", "profit": 1, "width": "1e-9"}]}, "products[0].width: a width is at least"),
        ({"products": [{"id": "a", "profit": 1, "facings": 1.5}]}, "products[0].facings: expected a whole number"),
        ({"products": [{"id": "a", "profit": 1, "facings": 0}]}, "products[0].facings: expected a whole number"),
        ({"constraints": [{"kind": "moves", "max": 1}]}, "constraints[0].max: moves are counted from the current"),
        (SINGLE_LEVEL | {"constraints": [{"kind": "moves"}]}, "constraints[0].max: expected a number of moves"),
        (
            SINGLE_LEVEL | {"constraints": [{"kind": "moves", "max": -1}]},
            "constraints[0].max: expected a number of moves",
        ),
        (
            SINGLE_LEVEL | {"constraints": [{"kind": "moves", "max": 1, "products": ["cola"]}]},
            "constraints[0].products: a moves",
        ),
        (SINGLE_LEVEL | {"constraints": [{"kind": "move", "max": 1}]}, 'unknown kind "move"; did you mean "moves"?'),
    ],
)
def test_a_mistake_says_where(fields, message):
    with pytest.raises(InvalidInput) as raised:
        Problem.from_dict({"products": PRODUCTS, "buyers": []} | fields)
    assert message in str(raised.value.violations[0])


def test_too_many_blocks_across_levels_are_refused():
    blocks = [{"kind": "block", "products": ["cola", "soda"]}] * 501
    with pytest.raises(InvalidInput, match="501 blocks that span several levels are past the limit of 500"):
        Problem(PRODUCTS, [], blocks, current_levels=[["cola", "lime"], ["soda"]])


def test_capping_moves_leaves_the_problem_as_it_was():
    problem = Problem(PRODUCTS, [], **SINGLE_LEVEL)
    assert problem.with_max_moves(0) == Problem(PRODUCTS, [], [{"kind": "moves", "max": 0}], **SINGLE_LEVEL)
    assert problem.constraints == ()


def test_the_longest_rise_has_the_most_preferred_numbers_of_any_that_long():
    for seed in range(300):
        rng = random.Random(seed)
        numbers, preferred = rng.sample(range(7), 7), set(rng.sample(range(7), 3))
        subsets = (part for size in range(8) for part in itertools.combinations(numbers, size))
        rises = {part: (len(part), len(preferred.intersection(part))) for part in subsets if [*part] == sorted(part)}
        assert rises[tuple(longest_rise(numbers, preferred))] == max(rises.values())


def test_a_product_that_ends_where_it_began_is_not_lifted_on_a_tie():
    products = [{"id": name, "profit": 1} for name in "abc"]
    problem = Problem.from_dict({"products": products, "buyers": [], "current_shelf": list("abc")})
    assert lifted(problem, "cba") == ("c", "a")
