"""Plans on fixtures and under a cap on moves."""

import itertools
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from invented_logs import category, dear_in_the_middle
from shelflist.model import Options, Solution, evaluate
from shelflist.model.fixture import levels_of
from shelflist.planner import Assumptions, MovesGain, plan_category
from shelflist.planner.moves import gain_by_moves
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
    shelf = dearest_at_the_ends(problem, Assumptions("0.1", left_share))
    assert " / ".join(map(" ".join, levels_of(problem, shelf))) == wanted


def test_a_fixture_sells_the_till_and_each_cap_gains_what_the_best_such_shelf_does():
    made, caps = dear_in_the_middle(7, 60, levels=2), []

    def recording(problem, options, **settings):
        caps.append([rule.max for rule in problem.constraints])
        return solve(problem, options, **settings)

    planned = plan_category(made, ASSUMED, max_moves=2, solve=recording)
    sold = {sales.product: sales.buyers for sales in evaluate(planned.problem).sales}
    assert sold == {f"p{number}": units for number, units in enumerate(made.sales.units)}
    assert caps == [[2]] * 4 + [[1], [3], [2]]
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


@pytest.mark.parametrize(("constraints", "moves"), [([], 2), ([{"kind": "order", "products": ["p0", "p4"]}], 0)])
def test_a_search_cut_short_gives_way_to_the_rule_of_thumb_if_that_obeys(constraints, moves):
    def cut_short(problem, options, **_):
        today = evaluate(problem)
        fields = {name: getattr(today, name) for name in ("shelf", "profit", "current_profit", "levels", "moves")}
        return Solution(status="feasible", upper_bound=2 * today.profit, **fields)

    made = dear_in_the_middle(levels=2, constraints=constraints)
    planned = plan_category(made, ASSUMED, Options(2), max_moves=2, solve=cut_short)
    solution, checked = planned.solution, evaluate(planned.problem, planned.solution.shelf)
    assert (solution.profit, solution.levels, solution.moves) == (checked.profit, checked.levels, moves)
    assert planned.held_out_gain.estimate == (planned.rule_of_thumb_gain.estimate if moves else 0)


def test_a_capped_move_is_not_spent_on_a_product_that_never_sold():
    made = category([1, 3, 9], [{0: 5, 1: 5}] * 40)
    assert plan_category(made, ASSUMED, max_moves=2).solution.moves == 1


def test_without_a_current_shelf_there_is_no_gain_against_moves():
    made = dear_in_the_middle()
    assert plan_category(replace(made, shelf=replace(made.shelf, current_shelf=None)), ASSUMED).gain_by_moves == ()
