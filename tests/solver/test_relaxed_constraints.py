"""What the constraints tell the relaxation must hold for every shelf that obeys them, not only for the best."""

import itertools
import random
from bisect import bisect_left
from functools import cache

import pytest

from shelflist.model.fixture import longest_rise
from shelflist.model.reduced import Reduced, places_in
from shelflist.model.restrictions import Order, Position, tightest_cap
from shelflist.solver.kernels.entries import Entries
from shelflist.solver.methods import relaxed_constraints
from shelflist.solver.search.tuning import Tuning
from small_shelves import losses, small_reduced


@pytest.fixture
def told(monkeypatch):
    """Builds a real relaxation, and gives the products of each order literal and the inequalities that it was told."""
    real, inequalities, products, started = relaxed_constraints.Relaxation, [], {}, []

    class Listening:
        def __init__(self, *arguments):
            self._real, self._room = real(*arguments), arguments[-1]

        def __getattr__(self, name):
            return getattr(self._real, name)

        def before(self, a, b):
            assert a != b
            products[literal := self._real.before(a, b)], products[literal ^ 1] = (a, b), (b, a)
            assert len(products) <= 2 * self._room  # The kernel checks no index, so more would overrun its tables.
            return literal

        def require(self, terms, need, load):
            inequalities.append((terms, need))
            self._real.require(terms, need, load)

        def start(self, settled, guess):
            inequalities.extend(([(literal, 1)], 1) for literal in settled)
            self._real.start(settled, guess)
            started.append(self)

    def build(reduced, tuning):
        inequalities.clear()
        products.clear()
        list(relaxed_constraints.relax(Entries(reduced), 10**6, tuning))
        assert started.pop()
        return products, inequalities

    monkeypatch.setattr(relaxed_constraints, "Relaxation", Listening)
    return build


@cache
def some_shelves(reduced):
    """For each, the places in the walk, and the true literals of the variables that say where products are lifted."""
    orders, cap, shelves = list(losses(reduced)), tightest_cap(reduced.restrictions), []
    for order in random.Random(0).sample(orders, min(24, len(orders))):
        true, place = set(), places_in(order)
        if cap:
            staying = longest_rise([place[product] for product in cap.products])
            for home, product in enumerate(cap.products):
                passed = bisect_left(staying, place[product]) - sum(place[p] in staying for p in cap.products[:home])
                true |= {4 * product + (passed >= 0), 4 * product + 2 + (passed <= 0)}
        shelves.append((places_in(reduced.walk(order)), true))
    return shelves


@pytest.mark.parametrize("shape", [{"levels": 0}, {"levels": 2}, {"levels": 3}], ids=["one", "two", "three"])
def test_every_inequality_holds_on_every_shelf_that_obeys(told, shape):
    tight = 0
    for seed in range(70):
        reduced = small_reduced(seed, products=5 + bool(shape["levels"]), buyers=3, **shape)
        products, inequalities = told(reduced, Tuning(largest_scope=2 if seed % 5 == 0 else 512))
        for place, lifts in some_shelves(reduced):
            true = lifts | {literal for literal, (a, b) in products.items() if place[a] < place[b]}
            spare = [sum(times for literal, times in terms if literal in true) - need for terms, need in inequalities]
            assert min(spare, default=0) >= 0
            tight += 0 in spare
    assert tight > 100


def test_no_more_pairs_are_asked_for_than_there_is_room_for(told):
    pinned = tuple(Position((product,), product, product) for product in range(40))
    products, _ = told(Reduced((0,) * 40, restrictions=pinned), Tuning(largest_scope=2, most_rule_terms=100))
    assert 100 <= len(products) < 40 * 39


def test_there_is_room_for_the_pairs_of_order_constraints_past_the_budget(told):
    constraints = tuple(map(Order, itertools.combinations(range(20), 2)))
    products, _ = told(Reduced((0,) * 20, restrictions=constraints), Tuning(largest_scope=2, most_rule_terms=10))
    assert len(products) == 20 * 19
