"""Problems so small that the loss of every order is known, so that each bound can be checked as it is published."""

import itertools
import math
import random
import time
from functools import cache

from brute_force import HARD_KINDS, random_variant
from shelflist.model import Options, Problem
from shelflist.model.reduction import reduce_problem
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.clock import Clock
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.tuning import Tuning


@cache
def small_problem(seed, products=5, buyers=8, weight=1, **shape):
    """Returns a random problem whose orders have similar losses, so that a bound that is one too high shows.

    About half of the buyers weigh roughly `weight`, and the others 1 to 3.
    """
    rng = random.Random(seed)
    document = random_variant(rng, HARD_KINDS[seed % 4], products=products, buyers=buyers, **shape)
    for product in document["products"]:
        product["profit"] = rng.randint(0, 4)
    for buyer in document["buyers"]:
        buyer["weight"] = rng.choice((1, weight)) + rng.randint(0, 2)
    return Problem.from_dict(document)


@cache
def reduction_of(problem):
    return reduce_problem(problem)


@cache
def small_reduced(seed, **sizes):
    return reduction_of(small_problem(seed, **sizes)).reduced


@cache
def losses(reduced):
    """Maps every order that obeys the restrictions to its loss."""
    levels = reduced.fixture.levels if reduced.fixture else [range(reduced.size)]
    orders = (sum(parts, ()) for parts in itertools.product(*map(itertools.permutations, levels)))
    return {order: reduced.loss(order) for order in orders if reduced.allows(order)}


@cache
def least(reduced):
    return min(losses(reduced).values(), default=math.inf)


class Checked(ComponentBounds):
    def prove(self, bound, method):
        assert bound <= least(self.reduced)
        super().prove(bound, method)


def effort(options=None, stop=None, **tuning):
    return Effort(options or Options(), Tuning(**tuning), Clock(time.monotonic() + 600, stop))


class StopsAfter:
    def __init__(self, looks):
        self._looks = itertools.count(looks, -1)

    def is_set(self):
        return next(self._looks) <= 0
