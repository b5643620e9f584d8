import random

import pytest

from families import grocery
from shelflist.model import Problem
from shelflist.model.choice import places_on, profit_of
from shelflist.web.pricing import SwapPricing


@pytest.mark.parametrize("seed", range(3))
def test_a_swaps_price_is_the_difference_of_two_whole_evaluations(seed):
    rng = random.Random(seed)
    problem = Problem.from_dict(grocery(rng, 15, 80))
    shelf, pricing = [product.id for product in problem.products], SwapPricing(problem)
    for _ in range(40):
        left, right = rng.sample(range(len(shelf)), 2)
        expected = profit_of(problem, shelf) + pricing.change(places_on(shelf), shelf[left], shelf[right])
        shelf[left], shelf[right] = shelf[right], shelf[left]
        assert profit_of(problem, shelf) == expected
