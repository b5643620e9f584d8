"""Each complete method with no shelf to start from, and each bound checked as it is published."""

import itertools
import math
import random
from types import SimpleNamespace

import pytest

from shelflist.model import Options
from shelflist.model.reduced import FirstOf, Reduced
from shelflist.model.restrictions import Position
from shelflist.solver.engines import core_guided, load_engine
from shelflist.solver.methods import enumeration, subsets
from shelflist.solver.methods.branching import Tree
from shelflist.solver.methods.engine_runs import EngineRun
from small_shelves import Checked, effort, least, small_reduced

WEAK = {"rounds_orders": False, "steps_a_round": 1, "branching_patience": 0}
"""The tree must do the work, since no node gets a good bound."""


def run(component, steps):
    for _ in steps:
        if component.is_solved:
            break
    optimum = least(component.reduced)
    assert component.is_solved
    assert component.loss == optimum if optimum < component.cutoff else component.bound >= component.cutoff


def aimed(reduced, seed):
    """In turn: solving, deciding with nothing to spare, and deciding what is just out of reach."""
    component = Checked(reduced)
    component.cutoff = min(component.cutoff, least(reduced) + (math.inf, 1, 1, 0)[seed // 4 % 4])
    return component


@pytest.mark.parametrize(
    ("sizes", "tuning"),
    [
        ({}, {}),
        ({}, {"most_snapshot_bytes": 0}),
        ({"weight": 2**56}, {}),
        ({}, {"least_rows": 12, "rows_a_second_left": 0}),
        ({"levels": 0, "swaps": True}, {}),
        ({"levels": 0, "swaps": True, "weight": 2**56}, {}),
    ],
    ids=["plain", "no snapshots", "huge weights", "few conditions", "swaps", "swaps with huge weights"],
)
def test_a_tree_prunes_no_order_below_its_ceiling(sizes, tuning):
    for seed in range(48):
        component = aimed(small_reduced(seed, **sizes), seed)
        if component.reduced.groups:
            run(component, Tree(component, effort(**WEAK | tuning)).grow())


def test_a_tree_that_is_shared_waits_for_the_nodes_in_other_hands():
    shared = 0
    for seed in range(24):
        component, rng = Checked(small_reduced(seed, levels=0, moves=None)), random.Random(seed)
        tree = Tree(component, effort(**WEAK | {"least_rows": 12, "rows_a_second_left": 0}))
        workers = [tree.grow()]
        while not component.is_solved:
            if tree.needs_helpers and len(workers) == 1:
                workers.append(tree.help())
                shared += 1
            worker = rng.choice(workers)
            if not list(itertools.islice(worker, rng.choice((1, 1, 8)))):
                workers.remove(worker)
        assert component.bound >= min(least(component.reduced), component.cutoff)
    assert shared > 5


def test_a_tree_over_too_many_products_to_branch_on_proves_only_its_root():
    for seed in range(8):
        component = Checked(small_reduced(seed))
        list(itertools.islice(Tree(component, effort(**WEAK, largest_scope=2)).grow(), 300))
        assert component.proved_by != "branch and bound"


@pytest.mark.parametrize("method", [subsets, enumeration], ids=["subsets", "enumeration"])
def test_an_exhaustive_method_is_exact_wherever_it_says_that_it_applies(method, monkeypatch):
    monkeypatch.setattr(method, "_SETS_A_SLICE" if method is subsets else "_WORK_A_SLICE", 8)
    solved = 0
    for seed, weight in itertools.product(range(48), (1, 2**70)):
        component = Checked(small_reduced(seed, buyers=1 + seed % 4, weight=weight))
        if method.supports(component.reduced, effort().tuning):
            run(component, method.steps(component))
            solved += 1
    assert solved > 5


@pytest.mark.parametrize("weight", [1, 7])
def test_cores_prove_no_more_than_the_least_loss(weight):
    for seed in range(32):
        component = aimed(small_reduced(seed, buyers=12, weight=weight), seed)
        link = SimpleNamespace(
            offer=lambda order, component=component: component.offer(order, "engine"),
            prove=lambda bound, component=component: component.prove(bound, "engine"),
            ceiling=lambda component=component: component.ceiling,
            hint=lambda: None,
        )
        run(component, [core_guided.minimise(load_engine("pysat"), component.reduced, link, seed)])


def test_an_engine_run_passes_on_its_orders_and_bounds():
    for seed in range(6):
        component = aimed(small_reduced(seed), 4 * seed)
        list(EngineRun(component, effort(Options(engine="pysat"))).steps())
        run(component, [])


def test_cores_alone_add_up_to_exactly_the_least_loss():
    """The ceiling never falls here, so no order hides a bound that would pass it. The search ends by complaining."""
    rivals = tuple(FirstOf(True, (0, rival), 1 + rival // 5) for rival in range(1, 6))
    kept_back = [Reduced((1, 0, 0, 0, 0, 0), rivals, restrictions=(Position((0,), first, 5),)) for first in (2, 3, 4)]
    # Few problems need a third true literal of one core, as these do.
    deep = [small_reduced(seed, products=6, buyers=30, levels=0, moves=None) for seed in (10, 111, 338)]
    for reduced in kept_back + deep + [small_reduced(seed, buyers=16, levels=0, moves=None) for seed in range(12)]:
        if least(reduced) < math.inf:
            bounds = [0]
            link = SimpleNamespace(offer=list, prove=bounds.append, ceiling=lambda: 10**6, hint=lambda: None)
            with pytest.raises(RuntimeError, match="loses more than its formula says"):
                core_guided.minimise(load_engine("pysat"), reduced, link, 0)
            assert max(bounds) == least(reduced)
