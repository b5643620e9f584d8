"""Each method on its own, against brute force and against the others."""

import itertools
import random
import time

import pytest

from brute_force import HARD_KINDS, best_profit, random_document
from families import cycles, grocery
from shelflist.model import Problem
from shelflist.model.reduction import reduce_problem
from shelflist.solver import branching
from shelflist.solver.branching import Tree
from shelflist.solver.clock import Clock
from shelflist.solver.costs import cost_shift
from shelflist.solver.engines import load_engine
from shelflist.solver.engines.core_guided import minimise
from shelflist.solver.kernels.annealing import RestrictedSearch
from shelflist.solver.kernels.insertion import InsertionSearch
from shelflist.solver.kernels.relaxation import Relaxation
from shelflist.solver.kernels.subsets import state_count
from shelflist.solver.searches import enumeration, subset_programme
from shelflist.solver.standing import Standing


def cases(count, kinds=HARD_KINDS, constraints=(0,), huge=False):
    """Reduced problems with their least loss by brute force, which is None when no order obeys."""
    for seed in range(count):
        rng = random.Random(seed)
        document = random_document(rng, kinds[seed % len(kinds)], constraints=rng.choice(constraints))
        if huge:
            for buyer in document["buyers"]:
                buyer["weight"] = rng.choice((1, 10**30)) + rng.randint(0, 9)
        reduction, best = reduce_problem(Problem.from_dict(document)), best_profit(document)
        yield reduction.reduced, None if best is None else (reduction.ideal - best * 10**12) / reduction.unit


def branch(standing):
    return Tree(standing, Clock(time.monotonic() + 600)).grow()


def maxsat(engine):
    class Link:
        def __init__(self, standing):
            self.offer = lambda order: standing.offer(order, engine)
            self.prove = lambda bound: standing.prove(bound, engine)
            self.ceiling, self.hint = standing.ceiling, lambda: standing.order

    return lambda standing: [minimise(load_engine(engine), standing.reduced, Link(standing), 0)]


def least_loss(method, reduced, too_much=None):
    standing = Standing(reduced)
    standing.too_much = None if too_much is None else lambda: too_much
    for _ in method(standing):
        if standing.settled:
            break
    assert standing.settled
    return standing.loss if standing.order is not None and standing.loss == standing.bound else None


COMPLETE = {"branching": branch, "pysat": maxsat("pysat"), "z3": maxsat("z3"), "enumeration": enumeration}


@pytest.mark.parametrize("constraints", [(0,), (1, 2, 4)])
@pytest.mark.parametrize("method", COMPLETE)
def test_complete_method_finds_the_least_loss(method, constraints):
    for reduced, least in cases(60, constraints=constraints):
        assert least_loss(COMPLETE[method], reduced) == least


@pytest.mark.parametrize("method", ["branching", "pysat", "z3"])
def test_huge_weights_get_the_exact_answer(method):
    shifted = 0
    for reduced, least in cases(25, huge=True):
        shifted += cost_shift(reduced) > 0
        assert least_loss(COMPLETE[method], reduced) == least
    assert shifted > 10


@pytest.mark.parametrize("method", ["branching", "pysat", "z3"])
def test_a_ceiling_is_proved_only_when_no_order_is_below_it(method):
    for reduced, least in cases(30):
        assert least_loss(COMPLETE[method], reduced, too_much=int(least) + 1) == least


def test_subset_programme_finds_the_least_loss():
    for reduced, least in cases(200, ("satisficing", "top-3"), constraints=(0, 1, 2, 4)):
        assert least_loss(subset_programme, reduced) == least


def test_subset_programme_declines_sums_past_machine_integers():
    reduced = max((reduced for reduced, _ in cases(5, ("satisficing",), huge=True)), key=lambda r: r.worst_loss)
    assert state_count(reduced) is None


@pytest.mark.parametrize("most_rows", [10**6, 8])
def test_relaxation_never_passes_the_least_loss(most_rows):
    tight = 0
    for reduced, least in cases(150, constraints=(0, 0, 2)):
        relaxation = Relaxation(reduced, 0, most_rows)
        for _ in range(20 if least is not None else 0):
            bound = relaxation.improve(10)
            assert bound <= least
            relaxation.renew_triangles()
        tight += least is not None and bound == least > 0
    assert tight > (30 if most_rows > 8 else 0)


@pytest.mark.parametrize("seed", range(6))
def test_cycles_too_large_to_list_are_solved_exactly(seed):
    rng = random.Random(seed)
    document = random_document(rng, "tournament", products=7, buyers=2)
    pairs = list(itertools.combinations([product["id"] for product in document["products"]], 2))
    document["buyers"] += [{"rule": "successive", "beats": [rng.sample(pair, 2) for pair in pairs]} for _ in range(4)]
    reduction = reduce_problem(Problem.from_dict(document))
    assert any(len(cycle.products) == 7 for cycle in reduction.reduced.cycles)
    found = {reduction.profit(least_loss(method, reduction.reduced)) for method in COMPLETE.values()}
    assert found == {best_profit(document)}


def test_insertion_search_prices_its_orders_right_and_finds_the_best():
    for reduced, least in cases(100):
        search = InsertionSearch(reduced, 0, 1)
        search.start_from(range(reduced.size))
        search.anneal(20_000, reduced.worst_loss / 5, 0)
        search.iterate(300_000, least)
        assert search.best_loss == reduced.loss(search.best()) == least


def test_restricted_search_keeps_only_obeying_orders_and_finds_the_best():
    for reduced, least in cases(100, constraints=(1, 2, 3)):
        start = next(filter(reduced.allows, itertools.permutations(range(reduced.size))), None)
        search = RestrictedSearch(reduced, 0, 1)
        search.start_from(start or range(reduced.size))
        search.anneal(1_000_000, reduced.worst_loss + 1, 0)
        assert search.found == (least is not None)
        if search.found:
            assert reduced.allows(search.best())
            assert search.best_loss == reduced.loss(search.best()) == least


@pytest.mark.parametrize("products", [12, 14, 16, 18, 20])
def test_methods_agree_on_larger_problems(products):
    document = grocery(random.Random(products), products, 60, split_trips=products % 4 == 0)
    reduced = reduce_problem(Problem.from_dict(document)).reduced
    search = InsertionSearch(reduced, 0, 0)
    search.start_from(range(products))
    search.iterate(10_000_000, reduced.worst_loss // 100)
    methods = subset_programme, branch, COMPLETE["pysat"]
    assert {least_loss(method, reduced) for method in methods} == {search.best_loss}


@pytest.mark.parametrize("seed", range(3))
def test_methods_agree_on_larger_problems_with_cycles(seed):
    reduced = reduce_problem(Problem.from_dict(cycles(random.Random(seed), 12, 30))).reduced
    assert least_loss(branch, reduced) == least_loss(COMPLETE["pysat"], reduced) == least_loss(COMPLETE["z3"], reduced)


def test_branching_is_exact_when_it_has_no_room_for_snapshots(monkeypatch):
    monkeypatch.setattr(branching, "_MOST_SNAPSHOT_BYTES", 0)
    reduced = reduce_problem(Problem.from_dict(grocery(random.Random(1), 14, 300))).reduced
    assert least_loss(branch, reduced) == least_loss(subset_programme, reduced)


def test_a_paused_helper_is_called_back_for_the_node_it_holds():
    reduced = reduce_problem(Problem.from_dict(grocery(random.Random(0), 22, 1000))).reduced
    tree = Tree(standing := Standing(reduced), Clock(time.monotonic() + 600))
    grower, helper = tree.grow(), tree.help()
    while not tree.needs_helpers:
        next(grower)
    next(helper)
    for _ in itertools.islice(grower, 2000):
        assert tree.needs_helpers
    for _ in itertools.zip_longest(grower, helper):
        pass
    assert standing.bound == least_loss(subset_programme, reduced)
