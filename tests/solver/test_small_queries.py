"""Series of queries and conflicts on five products, quick enough to run against every mutant."""

import contextlib
import itertools
import math
import random
from dataclasses import replace

import pytest

from shelflist.model import Options
from shelflist.model.fixture import longest_rise
from shelflist.model.reduced import Reduced, places_in
from shelflist.model.restrictions import Block, Moves
from shelflist.solver import Session
from shelflist.solver.feasibility import conflicts, counting
from shelflist.solver.feasibility.arranging import arrange
from shelflist.solver.feasibility.conflicts import Conflict
from shelflist.solver.search.clock import OutOfTime
from shelflist.solver.search.tuning import Tuning
from small_shelves import StopsAfter, effort, least, losses, reduction_of, small_problem, small_reduced

CNF = Options(60, "pysat", formula="cnf")
NOT_INSTANT = {"instant_states": 0, "instant_enumeration_work": 0}
BRANCHING = Tuning(**NOT_INSTANT, methods=frozenset(["branching"]), rounds_orders=False, least_pricing_seconds=60)


def feasible_problems(count):
    return [p for p in map(small_problem, range(count)) if losses(reduction_of(p).reduced)]


def check(problem, result):
    reduction = reduction_of(problem)
    assert result.conflict is None
    assert result.upper_bound >= reduction.profit(least(reduction.reduced))
    return result


@pytest.mark.parametrize("tuning", [Tuning(), BRANCHING], ids=["instant", "branching"])
def test_a_series_of_queries_says_only_what_is_true(tuning):
    for seed, problem in enumerate(feasible_problems(30)):
        reduction, session, rng = reduction_of(problem), Session(problem, tuning), random.Random(seed)
        optimum, options = least(reduction.reduced), Options(60, workers=1)
        check(problem, session.decide(reduction.profit(optimum), options, stop=StopsAfter(seed % 8)))
        for spare in rng.sample([-2, -1, 0, 1], 3):
            decision = check(problem, session.decide(reduction.profit(optimum + spare), options))
            assert decision.answer == ("no" if spare < 0 else "yes")
        solution = check(problem, session.solve(options))
        assert (solution.status, solution.profit) == ("optimal", reduction.profit(optimum))
        assert solution.constraint_cost is None or solution.constraint_cost.exact


def test_a_query_reports_a_conflict_exactly_when_no_order_obeys():
    for problem in map(small_problem, range(60)):
        session, impossible = Session(problem), least(reduction_of(problem).reduced) == math.inf
        assert impossible or session.solve(stop=StopsAfter(0)).conflict is None
        solution = session.solve()
        assert (solution.status, solution.conflict_is_minimal) == (
            ("infeasible", True) if impossible else ("optimal", None)
        )


@pytest.mark.parametrize("way", ["instant", "repair", "sat"])
def test_arranging_gives_up_only_where_no_order_obeys(way):
    for seed in range(100 if way == "instant" else 40):
        reduced = small_reduced(seed)
        tuning = {} if way == "instant" else NOT_INSTANT | {"repair_seconds": 0.001}
        order = arrange(reduced, effort(Options(engine="pysat" if way == "sat" else "auto"), **tuning))
        assert not losses(reduced) if order is None else tuple(order) in losses(reduced)


@pytest.mark.parametrize("engine", ["auto", "pysat"])
def test_arranging_that_is_cut_off_refutes_nothing(engine):
    cut_off = 0
    for seed, problem in enumerate(feasible_problems(60)):
        try:
            hurried = effort(Options(engine=engine), StopsAfter(seed % 3), **NOT_INSTANT, repair_seconds=0)
            assert arrange(reduction_of(problem).reduced, hurried) is not None
        except OutOfTime:
            cut_off += 1
    assert cut_off > 2


@pytest.mark.parametrize("counting_sees_only_the_whole", [False, True])
def test_a_conflict_cannot_hold_at_any_step_and_ends_minimal(counting_sees_only_the_whole, monkeypatch):
    def can_hold(reduced, indexes):
        return bool(
            losses(replace(reduced, restrictions=tuple(r for r in reduced.restrictions if indexes >= set(r.sources))))
        )

    impossible = [reduced for reduced in (small_reduced(seed, buyers=1) for seed in range(300)) if not losses(reduced)]
    for reduced in impossible:
        if counting_sees_only_the_whole:
            whole = reduced.restrictions
            monkeypatch.setattr(
                conflicts, "candidate_order", lambda r, whole=whole: None if r.restrictions == whole else []
            )
        conflict = Conflict(reduced)
        while not conflict.minimal:
            with contextlib.suppress(OutOfTime):
                conflict.cut_down(effort(stop=StopsAfter(3)))
            assert not can_hold(reduced, set(conflict.indexes))
        assert all(can_hold(reduced, set(conflict.indexes) - {index}) for index in conflict.indexes)
    assert len(impossible) > 30


def test_the_moves_that_blocks_need_are_never_overcounted_a_few_blocks_at_a_time(monkeypatch):
    monkeypatch.setattr(counting, "_BLOCKS_AT_ONCE", 1)
    blocks = Block((0, 1)), Block((2, 3))
    shelves = [places_in(order) for order in losses(Reduced((0,) * 5, restrictions=blocks))]
    for current in itertools.permutations(range(5)):
        fewest = 5 - max(len(longest_rise([place[product] for product in current])) for place in shelves)
        assert counting.candidate_order(Reduced((0,) * 5, restrictions=(*blocks, Moves(current, fewest)))) is not None


def test_a_decision_with_a_proof_is_right_on_either_side_of_the_optimum(tmp_path):
    for seed in range(8):
        problem = small_problem(seed, buyers=2)
        reduction = reduction_of(problem)
        optimum, worst = least(reduction.reduced), reduction.reduced.worst_loss
        for allowed in {worst, worst - 1} | ({optimum, optimum - 1} if optimum < math.inf else set()):
            decision = Session(problem).decide(reduction.profit(allowed), CNF, proof=tmp_path / f"{seed} {allowed}")
            assert decision.answer == ("yes" if optimum <= allowed else "no")
            assert optimum == math.inf or check(problem, decision)
