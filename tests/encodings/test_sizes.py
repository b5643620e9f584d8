"""The count that guards exports and engines, against the formula itself."""

import random

import pytest

from brute_force import random_document, with_swaps
from shelflist.encodings import encode, estimated_size
from shelflist.encodings.places import PlaceFormula
from shelflist.encodings.sizes import size_of, size_of_places
from shelflist.model import Problem
from shelflist.model.reduction import reduce_problem


def reduced_problems():
    for seed in range(300):
        rng = random.Random(seed)
        shape = {"levels": rng.choice((0, 0, 2, 3)), "moves": rng.choice((None, None, None, 0, 2))}
        sizes = {"products": rng.randint(5, 14), "buyers": rng.randint(1, 6), "constraints": rng.randint(0, 4)}
        document = random_document(rng, **sizes, **shape)
        if seed % 3 == 0 and not shape["levels"]:
            with_swaps(rng, document)
        if seed % 2:  # Sparse comparisons, where the order of elimination matters.
            ids = [product["id"] for product in document["products"]]
            document["buyers"] = [{"rule": "satisficing", "accepts": rng.sample(ids, rng.randint(2, 3))} for _ in ids]
        yield reduce_problem(Problem.from_dict(document)).reduced


def test_the_count_is_that_of_the_formula():
    for reduced in reduced_problems():
        encoding = encode(reduced)
        for_the_constant = "true" in vars(encoding.formula)
        assert estimated_size(reduced) + for_the_constant == encoding.clause_count


def test_the_count_includes_the_adder_for_a_minimum_profit():
    for reduced in reduced_problems():
        if reduced.worst_loss:
            for_the_bound = encode(reduced, 0).clause_count - size_of(reduced, with_sum=True).clauses
            assert 0 < for_the_bound <= reduced.worst_loss.bit_length() + 5


def test_stopping_early_never_changes_the_verdict():
    for reduced in reduced_problems():
        whole = estimated_size(reduced)
        assert size_of(reduced, most=whole).clauses == whole
        for most in (whole // 3, whole - 1) if whole else ():
            assert size_of(reduced, most=most).excess(most)


@pytest.mark.parametrize("levels", [0, 3])
def test_the_estimate_for_places_is_a_little_high(levels):
    for seed in range(30):
        shape = {"products": 40, "buyers": 1, "constraints": 1 + seed % 6, "moves": (None, 3)[seed % 2]}
        document = random_document(random.Random(seed), levels=levels, **shape)
        reduced = reduce_problem(Problem.from_dict(document)).reduced
        clauses = len(PlaceFormula(reduced).formula.clauses)
        assert clauses - 50 <= size_of_places(reduced).clauses <= 3 * clauses + 200
