"""Each method on its own, against brute force and against the others."""

import itertools
import random
import time
from functools import partial

import pytest

from brute_force import HARD_KINDS, best_profit, random_document
from families import cycles, grocery
from shelflist.model import Options, Problem
from shelflist.model.reduction import reduce_problem
from shelflist.model.restrictions import tightest_cap
from shelflist.solver.costs import cost_shift
from shelflist.solver.engines import core_guided, load_engine, threshold
from shelflist.solver.kernels.annealing import RestrictedSearch
from shelflist.solver.kernels.entries import Entries
from shelflist.solver.kernels.insertion import InsertionSearch
from shelflist.solver.kernels.lifting import LiftingSearch
from shelflist.solver.methods import enumeration, subsets
from shelflist.solver.methods.branching import Tree
from shelflist.solver.methods.relaxed_constraints import relax
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.clock import Clock
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.tuning import Tuning

SHAPES = {
    "free": {},
    "constraints": {"constraints": (1, 2, 4)},
    "moves": {"constraints": (0, 0, 1, 2), "moves": (0, 1, 2, 3)},
    "levels": {"constraints": (0, 1, 2, 4), "levels": (2, 3), "moves": (None, None, 1, 2)},
    "swaps": {"constraints": (0, 0, 1), "moves": (None, None, None, 2), "swaps": (True,)},
}


def cases(count, kinds=HARD_KINDS, huge=False, **shape):
    """Reduced problems with their least loss by brute force, which is None when no order obeys."""
    for seed in range(count):
        rng = random.Random(seed)
        document = random_document(rng, kinds[seed % len(kinds)], **{k: rng.choice(v) for k, v in shape.items()})
        if huge:
            for buyer in document["buyers"]:
                buyer["weight"] = rng.choice((1, 10**30)) + rng.randint(0, 9)
        yield with_least_loss(document)


def with_least_loss(document):
    reduction, best = reduce_problem(Problem.from_dict(document)), best_profit(document)
    return reduction.reduced, None if best is None else (reduction.ideal - best * 10**12) / reduction.unit


def reduced_from(document):
    return reduce_problem(Problem.from_dict(document)).reduced


def tree_of(component, **tuning):
    return Tree(component, Effort(Options(), Tuning(**tuning), Clock(time.monotonic() + 600)))


def branch(component):
    return tree_of(component).grow()


def in_this_process(minimise):
    class Link:
        def __init__(self, component):
            self.offer = lambda order: component.offer(order, "engine")
            self.prove = lambda bound: component.prove(bound, "engine")
            self.ceiling, self.hint = lambda: component.ceiling, lambda: component.order

    return lambda component: [minimise(component.reduced, Link(component), 0)]


def least_loss(method, reduced, cutoff=None):
    component = ComponentBounds(reduced)
    component.cutoff = component.cutoff if cutoff is None else cutoff
    for _ in method(component):
        if component.is_solved:
            break
    assert component.is_solved
    return component.loss if component.order is not None and component.loss == component.bound else None


def built(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def first_obeying(reduced):
    return next(filter(reduced.allows, itertools.permutations(range(reduced.size))), None)


COMPLETE = {
    "branching": branch,
    "pysat": in_this_process(partial(core_guided.minimise, load_engine("pysat"))),
    "z3": in_this_process(partial(core_guided.minimise, load_engine("z3"))),
    "pysat cnf": in_this_process(partial(threshold.minimise_by_clauses, load_engine("pysat", for_one_formula=True))),
    "z3 pb": in_this_process(threshold.minimise_by_pseudo_boolean),
    "enumeration": enumeration.steps,
}
INCREMENTAL = [name for name in COMPLETE if name != "enumeration"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", COMPLETE)
def test_complete_method_finds_the_least_loss(method, shape):
    for reduced, least in cases(25 if "z3" in method else 80, **SHAPES[shape]):
        assert least_loss(COMPLETE[method], reduced) == least


@pytest.mark.parametrize("method", INCREMENTAL)
def test_huge_weights_get_the_exact_answer(method):
    shifted = 0
    for reduced, least in cases(20, huge=True, constraints=(0, 0, 1), moves=(None, None, 2)):
        shifted += cost_shift(reduced) > 0
        assert enumeration.supports(reduced, Tuning()) == (not cost_shift(reduced))
        assert least_loss(COMPLETE[method], reduced) == least
    assert shifted > 8


@pytest.mark.parametrize("method", ["branching", "pysat"])
def test_huge_widths_get_the_exact_answer(method):
    for seed in range(20):
        rng = random.Random(seed)
        document = random_document(rng, levels=2)
        for product in document["products"]:
            product["width"] = 10**30 + rng.randint(0, 2)
        reduced, least = with_least_loss(document)
        assert enumeration.supports(reduced, Tuning()) == (max(reduced.fixture.runs) < 10)
        assert least_loss(COMPLETE[method], reduced) == least


@pytest.mark.parametrize("method", INCREMENTAL)
def test_a_ceiling_is_proved_only_when_no_order_is_below_it(method):
    for reduced, least in cases(25):
        assert least_loss(COMPLETE[method], reduced, cutoff=int(least) + 1) == least


def test_subset_programme_finds_the_least_loss():
    for reduced, least in cases(200, ("satisficing", "top-3"), constraints=(0, 1, 2, 4)):
        assert least_loss(subsets.steps, reduced) == least


def test_subset_programme_declines_what_it_cannot_solve():
    huge = max((reduced for reduced, _ in cases(5, ("satisficing",), huge=True)), key=lambda r: r.worst_loss)
    others = [
        reduced_from(random_document(random.Random(0), "satisficing", **{name: 2})) for name in ("moves", "levels")
    ]
    assert not any(subsets.supports(reduced, Tuning()) for reduced in [huge, *others])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("most_conditions", "largest_scope"), [(10**6, 512), (10**6, 2), (8, 512)])
def test_relaxation_never_passes_the_least_loss(most_conditions, largest_scope, shape):
    tight = 0
    for reduced, least in cases(100, **SHAPES[shape]):
        relaxation = built(relax(Entries(reduced), most_conditions, Tuning(largest_scope=largest_scope)))
        for _ in range(20 if least is not None else 0):
            bound = relaxation.improve(10)
            assert bound <= least
            relaxation.renew()
        tight += least is not None and bound == least > 0
    assert tight > (8 if most_conditions > 8 else 0)


def test_branching_is_exact_with_every_product_in_a_block():
    for seed in range(40):
        rng = random.Random(seed)
        document = grocery(rng, 13, 40)
        ids, cuts = rng.sample([p["id"] for p in document["products"]], 13), sorted(rng.sample(range(1, 13), 3))
        blocks = [{"kind": "block", "products": ids[a:b]} for a, b in itertools.pairwise([0, *cuts, 13])]
        reduced = reduced_from(document | {"constraints": blocks})
        assert least_loss(lambda c: tree_of(c, rounds_orders=False).grow(), reduced) == least_loss(
            subsets.steps, reduced
        )


def root_bound(document):
    relaxation = built(relax(Entries(reduced_from(document)), 10**6, Tuning()))
    return max(relaxation.improve(50) for _ in range(20))


def test_the_bound_tightens_as_the_cap_on_moves_falls():
    document = grocery(random.Random(0), 30, 300)
    document["current_shelf"] = [product["id"] for product in document["products"]]
    bounds = [root_bound(document | {"constraints": [{"kind": "moves", "max": most}]}) for most in (29, 4, 2, 1, 0)]
    assert bounds == sorted(set(bounds))
    reduction = reduce_problem(Problem.from_dict(document))
    assert bounds[-1] == reduction.reduced.loss(reduction.order(document["current_shelf"]))


def test_the_bound_knows_that_the_best_product_is_kept_from_the_entrance():
    products = [{"id": str(number), "profit": int(number == 0)} for number in range(12)]
    buyers = [{"rule": "satisficing", "accepts": ["0", str(number)]} for number in range(1, 12)]
    rule = {"kind": "position", "products": ["0"], "min": 5, "max": 9}
    assert root_bound({"products": products, "buyers": buyers, "constraints": [rule]}) == 4


@pytest.mark.parametrize("seed", range(6))
def test_cycles_too_large_to_list_are_solved_exactly(seed):
    rng = random.Random(seed)
    document = random_document(rng, "tournament", products=7, buyers=2)
    pairs = list(itertools.combinations([product["id"] for product in document["products"]], 2))
    document["buyers"] += [{"rule": "successive", "beats": [rng.sample(pair, 2) for pair in pairs]} for _ in range(4)]
    reduction = reduce_problem(Problem.from_dict(document))
    assert any(len(cycle.products) == 7 for cycle in reduction.reduced.cycles)
    found = {
        reduction.profit(least_loss(method, reduction.reduced))
        for method in map(COMPLETE.get, ("branching", "pysat", "enumeration"))
    }
    assert found == {best_profit(document)}


def test_insertion_search_prices_its_orders_right_and_finds_the_best():
    for reduced, least in cases(100, levels=(0, 0, 2)):
        search = InsertionSearch(Entries(reduced), 1)
        search.start_from(reduced.order_from(range(reduced.size)))
        search.anneal(20_000, reduced.worst_loss / 5, 0)
        search.iterate(300_000, least)
        assert search.best_loss == reduced.loss(search.best()) == least


@pytest.mark.parametrize("levels", [0, 3])
def test_searches_keep_their_prices_right_on_larger_shelves(levels):
    """With blocks, a cap, and a cycle too large to sort."""
    for seed in range(12):
        rng = random.Random(seed)
        document = random_document(
            rng, "mixed" if seed % 2 else "satisficing", products=30, buyers=40, levels=levels, moves=5
        )
        ids = list(itertools.chain(*document.get("current_levels") or [document["current_shelf"]]))
        if seed % 2:
            document["buyers"].append(
                {"rule": "successive", "beats": [rng.sample(pair, 2) for pair in itertools.combinations(ids, 2)]}
            )
        blocks = [{"kind": "block", "products": ids[start : start + 4]} for start in (0, 5, 12, 21)]
        for rules in (blocks, blocks + document["constraints"]):
            reduction = reduce_problem(Problem.from_dict(document | {"constraints": rules}))
            reduced, entries = reduction.reduced, Entries(reduction.reduced)
            cap = tightest_cap(reduced.restrictions)
            search = InsertionSearch(entries, seed) if cap is None else LiftingSearch(entries, cap, seed)
            annealer = RestrictedSearch(entries, seed)
            for kernel in (search, annealer):
                kernel.start_from(reduction.order(ids))
            for _ in range(5):
                search.iterate(100_000, reduced.worst_loss)
                annealer.anneal(100_000, reduced.worst_loss / 50, 0)
                for kernel in (search, annealer):
                    assert kernel.loss == reduced.loss(kernel.present())
                assert reduced.allows(search.present())
            for kernel in (search, annealer):
                assert reduced.allows(kernel.best())
                assert kernel.best_loss == reduced.loss(kernel.best()) < reduced.loss(reduction.order(ids))


def test_one_round_of_insertions_ends_where_no_product_has_a_better_place():
    """So every place was priced right, also for cycles."""
    for seed in range(30):
        reduced = reduced_from(random_document(random.Random(seed), "tournament", products=9, buyers=20))
        search = InsertionSearch(Entries(reduced), seed)
        search.start_from(range(9))
        for _ in range(10):
            search.descend(10**6)
        for product, place in itertools.product(range(9), repeat=2):
            order = [other for other in search.present() if other != product]
            order.insert(place, product)
            assert reduced.loss(order) >= search.loss


def test_lifting_search_finds_the_best_within_the_cap():
    for reduced, least in cases(100, moves=(0, 1, 2), levels=(0, 0, 2)):
        if cap := tightest_cap(reduced.restrictions):
            search = LiftingSearch(Entries(reduced), cap, 1)
            search.start_from(cap.products)
            search.iterate(300_000, least)
            assert reduced.allows(search.best())
            assert search.best_loss == reduced.loss(search.best()) == least


@pytest.mark.parametrize("shape", ["constraints", "levels"])
def test_restricted_search_keeps_only_obeying_orders_and_finds_the_best(shape):
    for reduced, least in cases(100, **SHAPES[shape]):
        search = RestrictedSearch(Entries(reduced), 1)
        search.start_from(first_obeying(reduced) or reduced.order_from(range(reduced.size)))
        search.anneal(1_000_000, reduced.worst_loss + 1, 0)
        assert search.found == (least is not None)
        if search.found:
            assert reduced.allows(search.best())
            assert search.best_loss == reduced.loss(search.best()) == least


@pytest.mark.parametrize("products", [12, 14, 16, 18, 20])
def test_methods_agree_on_larger_problems(products):
    document = grocery(random.Random(products), products, 60, split_trips=products % 4 == 0)
    reduced = reduce_problem(Problem.from_dict(document)).reduced
    search = InsertionSearch(Entries(reduced), 0)
    search.start_from(range(products))
    search.iterate(10_000_000, reduced.worst_loss // 100)
    methods = subsets.steps, branch, COMPLETE["pysat"]
    assert {least_loss(method, reduced) for method in methods} == {search.best_loss}


@pytest.mark.parametrize("seed", range(3))
def test_methods_agree_on_larger_problems_with_cycles(seed):
    reduced = reduce_problem(Problem.from_dict(cycles(random.Random(seed), 12, 30))).reduced
    assert least_loss(branch, reduced) == least_loss(COMPLETE["pysat"], reduced) == least_loss(COMPLETE["z3"], reduced)


def test_a_paused_helper_is_called_back_for_the_node_it_holds_and_the_bound_waits_for_it():
    reduced = reduced_from(grocery(random.Random(0), 22, 1000))
    least = least_loss(subsets.steps, reduced)
    tree = tree_of(component := ComponentBounds(reduced), rounds_orders=False)
    grower, helper = tree.grow(), tree.help()
    while not tree.needs_helpers:
        next(grower)
    for _ in range(3):  # It builds its relaxation, and takes the node of the least bound.
        next(helper)
    held = component.bound
    for _ in itertools.islice(grower, 2000):
        assert tree.needs_helpers
        assert component.bound == held
    for _ in itertools.zip_longest(grower, helper):
        assert component.bound <= least
    assert component.bound == least


def test_no_helper_builds_a_relaxation_that_there_is_no_room_for():
    reduced = reduced_from(grocery(random.Random(0), 22, 1000))
    tree = tree_of(ComponentBounds(reduced), rounds_orders=False, most_helper_work=1)
    grower = tree.grow()
    while not tree.needs_helpers:
        next(grower)
    assert list(tree.help()) == []
