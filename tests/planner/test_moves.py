"""Plans on fixtures and under a cap on moves."""

import itertools
import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from invented_logs import category, dear_in_the_middle, on_planogram, planogram_rows, shoppers
from shelflist.model import Options, Solution, evaluate
from shelflist.model.fixture import levels_of
from shelflist.planner import Assumptions, MovesGain, plan_category
from shelflist.planner.caps import gain_by_moves
from shelflist.planner.rule_of_thumb import dearest_at_the_ends
from shelflist.solver import solve

ASSUMED = Assumptions("0.1", "0.6")


@pytest.mark.parametrize(
    ("cap", "left_share", "wanted"),
    [
        (None, "0.6", "p6 p2 p0 p4 / p7 p3 p1 p5"),
        (None, "0.4", "p4 p0 p2 p6 / p5 p1 p3 p7"),
        (0, "0.6", "p0 p2 p4 p6 / p1 p3 p5 p7"),
        (1, "0.6", "p0 p2 p4 p6 / p7 p1 p3 p5"),
        (3, "0.6", "p6 p0 p2 p4 / p7 p3 p1 p5"),
    ],
)
def test_the_rule_of_thumb_keeps_to_the_levels_and_the_cap(cap, left_share, wanted):
    problem = category(range(8), [], levels=2).shelf
    problem = problem if cap is None else problem.with_max_moves(cap)
    shelf = dearest_at_the_ends(problem, Decimal(left_share), problem.current_order)
    assert " / ".join(map(" ".join, levels_of(problem, shelf))) == wanted


def test_a_fixture_sells_the_till_and_each_cap_gains_what_the_best_such_shelf_does():
    made, caps = dear_in_the_middle(7, 60, levels=2), []

    def recording(problem, options, **settings):
        caps.append([rule.max for rule in problem.constraints])
        return solve(problem, options, **settings)

    planned = plan_category(made, ASSUMED, max_moves=2, solve=recording)
    sold = {sales.product: sales.buyers for sales in evaluate(planned.problem).sales}
    assert sold == {f"p{number}": units for number, units in enumerate(made.sales.units)}
    assert caps == [[2]] * 5 + [[1], [3], [2]]
    best = Counter()
    for top, bottom in itertools.product(*map(itertools.permutations, made.shelf.current_levels)):
        priced = evaluate(planned.problem, top + bottom)
        best[priced.moves] = max(best[priced.moves], priced.gain)
    assert planned.gain_by_moves == tuple(MovesGain(moves, best[moves]) for moves in (1, 2, 3))


def test_no_move_gains_nothing_by_any_method():
    planned = plan_category(dear_in_the_middle(6, levels=2), ASSUMED, max_moves=0)
    assert (planned.solution.moves, planned.held_out_gain.high, planned.rule_of_thumb_gain.high) == (0, 0, 0)


def test_more_moves_are_shown_only_where_they_earn_more():
    def found(moves, gain):
        return Solution(status="feasible", moves=moves, profit=Decimal(gain), current_profit=Decimal(0))

    others = [found(1, 4), found(2, 4), Solution(status="infeasible"), found(3, 8), found(5, 7), found(8, 10)]
    assert [(each.moves, each.gain) for each in gain_by_moves(found(3, 9), others)] == [(1, 4), (3, 9), (8, 10)]


def test_every_search_starts_from_the_rule_of_thumb_or_better():
    made = dear_in_the_middle(30, levels=2)
    planned = plan_category(made, ASSUMED, Options(600, shelves_only=True, max_steps=1))
    rule_of_thumb = dearest_at_the_ends(made.shelf, ASSUMED.left_share, made.shelf.current_order)
    assert planned.solution.profit >= evaluate(planned.problem, rule_of_thumb).profit > planned.till.profit


@pytest.mark.parametrize("seed", range(20))
def test_the_rule_of_thumb_obeys_every_constraint_and_still_moves_products(seed):
    rng = random.Random(seed)
    constraints = [
        {"kind": "block", "products": ["p0", "p1", "p2", "p3"]},
        {"kind": "block", "products": ["p8", "p9", "p10", "p11", "p12", "p13"]},
        {"kind": "position", "products": ["p6"], "min": 4, "max": 4},
        {"kind": "order", "products": ["p5", "p15"]},
        {"kind": "apart", "products": ["p4", "p14"]},
        {"kind": "moves", "max": 3},
    ]
    problem = category(rng.sample(range(16), 16), [], levels=2, constraints=rng.sample(constraints, 3)).shelf
    ruled = evaluate(problem, dearest_at_the_ends(problem, Decimal("0.6"), problem.current_order))
    assert (ruled.broken_constraints, ruled.moves > 0) == ((), True)


def test_the_rule_of_thumb_puts_the_dearest_block_at_the_busier_end():
    blocks = [{"kind": "block", "products": pair} for pair in (["p0", "p1"], ["p2", "p3"], ["p4", "p5"])]
    problem = category([1, 2, 8, 9, 5, 4], [], constraints=blocks).shelf
    assert " ".join(dearest_at_the_ends(problem, Decimal("0.6"), problem.current_order)) == "p3 p2 p1 p0 p5 p4"


@pytest.mark.parametrize("open_bays", [False, True])
def test_products_stay_in_their_bays_unless_the_bays_are_open(open_bays):
    rows, quick = planogram_rows(random.Random(1), bays=(3, 2, 3)), Options(shelves_only=True, max_steps=1000)
    planned = plan_category(on_planogram(rows), ASSUMED, quick, max_moves=6, open_bays=open_bays)
    bay_of = {row["id"]: row["bay"] for row in rows}
    bays = [list(map(bay_of.get, level)) for level in planned.solution.levels]
    assert (bays == list(map(sorted, bays))) != open_bays


def test_the_products_that_slide_are_counted_beside_those_that_are_lifted():
    made = category([1, 1, 1, 5, 1], [{0: 5, 3: 5}] * 40 + [{1: 5, 3: 5}] * 40)
    planned = plan_category(made, Assumptions("0.1", 1), max_moves=1)
    assert (planned.solution.shelf, planned.to_dict()["slides"]) == (("p3", "p0", "p1", "p2", "p4"), 3)


def test_a_mirror_image_that_earns_the_same_for_fewer_moves_is_preferred():
    households, profits = shoppers(random.Random(3), 12, 300), random.Random(3).sample(range(1, 13), 12)
    even, made = Assumptions("0.1", "0.5"), category(profits, households)
    best = solve(made.problem(even)).shelf
    for shelf in (best, best[::-1]):
        nearly = (*shelf[1:6], shelf[0], *shelf[6:])

        def the_far_one(problem, options, shelf=shelf, **_):
            steps = replace(options, shelves_only=True, max_steps=1, start=options.start)
            is_free = not problem.constraints and options.max_steps != 1
            return solve(problem, replace(steps, start=shelf[::-1]) if is_free else steps)

        today = replace(made, shelf=replace(made.shelf, current_shelf=nearly))
        assert plan_category(today, even, solve=the_far_one).solution.moves == 1


def test_a_capped_move_is_not_spent_on_a_product_that_never_sold():
    made = category([1, 3, 9], [{0: 5, 1: 5}] * 40)
    assert plan_category(made, ASSUMED, max_moves=2).solution.moves == 1


def test_without_a_current_shelf_there_is_no_gain_against_moves():
    made = dear_in_the_middle()
    assert plan_category(replace(made, shelf=replace(made.shelf, current_shelf=None)), ASSUMED).gain_by_moves == ()
