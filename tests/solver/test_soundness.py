"""Whole queries against brute force at 8 to 11 products, where the scheduler runs. Every published bound is checked."""

import itertools
import random
from decimal import Decimal
from functools import cache

import pytest

import all_orders
import brute_force
from brute_force import HARD_KINDS, allows, moves_to, pricer, random_document, random_variant, walk_of
from shelflist.model import Options, Problem
from shelflist.solver import Session
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.tuning import Tuning

TINY = Decimal("1e-12")
SCHEDULED = {"instant_states": 0, "instant_enumeration_work": 0, "maxsat_delay": 0, "least_pricing_seconds": 60}


def only(*methods, **changes):
    """Without heuristics unless they are named, so that a false bound is not hidden behind an optimal shelf."""
    weak = {"methods": frozenset(methods), "rounds_orders": "local search" in methods}
    return Tuning(**SCHEDULED | weak | changes)


TUNINGS = {
    "branching": only("branching"),
    "branching on a weak bound": only("branching", least_rows=150, rows_a_second_left=0, steps_a_round=2),
    "branching without snapshots": only("branching", most_snapshot_bytes=0, alone_seconds=0),
    "maxsat": only("maxsat"),
    "exhaustive": only("subsets", "enumeration", "maxsat", exhaustive_delay=0, maxsat_delay=0.3),
    "all without heuristics": only("subsets", "enumeration", "branching", "maxsat", alone_seconds=0),
    "all": Tuning(**SCHEDULED),
}


class Case:
    def __init__(self, seed):
        rng = random.Random(seed)
        size = 11 if seed == 7 else 10 if seed % 16 == 3 else rng.randint(8, 9)
        shape = {"levels": 0, "moves": None} if size > 9 else {}
        kind = "satisficing" if size == 11 else HARD_KINDS[seed % 4]
        self.document = document = random_variant(rng, kind, products=size, buyers=rng.randint(8, 16), **shape)
        self.problem, self.best = Problem.from_dict(document), all_orders.best_profit(document)
        self.free = all_orders.best_profit(document | {"constraints": []}) if document["constraints"] else self.best

    def check(self, result):
        """Whatever a result says must be true, however early it came."""
        if result.conflict:
            assert self.best is None
        elif self.best is not None:
            assert result.upper_bound >= self.best
        if result.shelf is not None:
            assert allows(self.document, result.shelf)
            assert list(result.shelf) == walk_of(self.document, result.shelf)
            assert result.profit == pricer(self.document)(result.shelf)
            assert result.moves is None or result.moves == moves_to(self.document, result.shelf)
        if cost := getattr(result, "constraint_cost", None):
            assert cost.at_least <= self.free - self.best <= cost.at_most
            assert cost.unconstrained_profit <= self.free <= cost.unconstrained_upper_bound
            assert not cost.exact or cost.at_least == cost.at_most
        if hasattr(result, "answer") and result.answer != "unknown":
            assert (result.answer == "yes") == (self.best is not None and self.best >= result.min_profit)
        return result

    def thresholds(self, rng):
        best = Decimal(0) if self.best is None else Decimal(self.best.numerator) / self.best.denominator
        return [best + step for step in rng.sample([-5, -1, -TINY, 0, TINY, 1, 5], 7)]


case = cache(Case)


@pytest.fixture(autouse=True)
def every_bound_is_checked(monkeypatch):
    """Each component's bounds, as they are published, against the least loss that any method ever finds for it."""
    proved, prove = {}, ComponentBounds.prove

    def noting(component, bound, method):
        proved.setdefault(component, []).append(bound)
        prove(component, bound, method)

    monkeypatch.setattr(ComponentBounds, "prove", noting)
    yield
    assert all(max(bounds) <= component.loss for component, bounds in proved.items())


class StopsAfter:
    def __init__(self, looks):
        self._looks = itertools.count(looks, -1)

    def is_set(self):
        return next(self._looks) <= 0


def test_trying_all_orders_at_once_agrees_with_trying_them_in_turn():
    for seed in range(60):
        document = random_variant(random.Random(seed), levels=0)
        assert all_orders.best_profit(document) == brute_force.best_profit(document)


@pytest.mark.parametrize("name", TUNINGS)
def test_solving_proves_the_optimum(name):
    for seed in range(24):
        known = case(seed)
        session = Session(known.problem, TUNINGS[name])
        solution = known.check(session.solve(Options(60, seed=seed, workers=1 + seed % 3), on_progress=known.check))
        assert (solution.status, solution.profit) == ("infeasible" if known.best is None else "optimal", known.best)
        assert solution.constraint_cost is None or solution.constraint_cost.exact


@pytest.mark.parametrize("name", ["branching", "maxsat", "all without heuristics"])
def test_a_first_decision_is_right_on_either_side_of_the_optimum(name):
    for seed in range(16):
        known = case(seed)
        for min_profit in sorted(known.thresholds(random.Random(0)))[3:5]:
            decision = Session(known.problem, TUNINGS[name]).decide(min_profit, Options(60), on_progress=known.check)
            assert known.check(decision).answer != "unknown"


@pytest.mark.parametrize("name", ["branching", "branching on a weak bound", "all without heuristics", "all"])
def test_queries_cut_off_at_any_moment_leave_only_truths_for_the_next(name):
    unfinished = 0
    for seed in range(24):
        known, rng = case(seed), random.Random(seed)
        session = Session(known.problem, TUNINGS[name])
        for min_profit in known.thresholds(rng):
            options, stop = Options(60, workers=rng.randint(1, 3)), StopsAfter(int(2 ** rng.uniform(0, 6)))
            if rng.random() < 0.3:
                unfinished += known.check(session.solve(options, stop=stop)).status == "feasible"
            else:
                unfinished += known.check(session.decide(min_profit, options, stop=stop)).answer == "unknown"
        assert known.check(session.solve(Options(60))).profit == known.best
    assert unfinished > 20


def test_a_looser_version_passes_on_its_bound_and_never_its_shelf():
    """The head start ends at once here, with a poor shelf that is no bound on anything."""
    tuning = only("branching", head_start_seconds=0, head_start_seconds_an_entry=0, split_share=0)
    tighter = [known for known in map(case, range(24)) if known.problem.constraints and known.best is not None]
    for known in tighter:
        assert known.check(Session(known.problem, tuning).solve(Options(60))).profit == known.best
    assert len(tighter) > 5


@pytest.mark.parametrize(
    ("engine", "formula"), [("pysat", "cores"), ("pysat", "cnf"), ("z3", "cnf"), ("z3", "pb"), ("z3", "cores")]
)
def test_a_named_engine_answers_a_series(engine, formula):
    options = Options(60, engine, formula=formula)
    for seed in (0, 1, 2, 4, 5, 6):
        known = case(seed)
        session = Session(known.problem, Tuning(least_pricing_seconds=0))
        for min_profit in known.thresholds(random.Random(seed))[:3]:
            assert known.check(session.decide(min_profit, options, on_progress=known.check)).answer != "unknown"
        assert known.check(session.solve(options)).profit == known.best


def test_decisions_on_several_components_share_out_the_allowed_loss():
    for seed in range(12):
        rng = random.Random(seed)
        parts = [random_document(rng, "tournament", products=6, buyers=6) for _ in range(3)]
        products = [p | {"id": f"{n}{p['id']}"} for n, part in enumerate(parts) for p in part["products"]]
        buyers = [
            buyer
            | {
                "ranking": [f"{n}{p}" for p in buyer.get("ranking", [])],
                "beats": [[f"{n}{a}", f"{n}{b}"] for a, b in buyer["beats"]],
            }
            for n, part in enumerate(parts)
            for buyer in part["buyers"]
        ]
        best = sum(map(all_orders.best_profit, parts))
        best = Decimal(best.numerator) / best.denominator
        tuning = only("branching", most_components_at_once=rng.choice((1, 8)))
        for step, answer in ((0, "yes"), (TINY, "no"), (1, "no")):
            session = Session(Problem(products, buyers), tuning)
            decision = session.decide(best + step, Options(60))
            assert (decision.answer, decision.upper_bound >= best) == (answer, True)
            assert session.solve(Options(60)).profit == best
