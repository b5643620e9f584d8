"""A plan's words claim no more than its figures show."""

from dataclasses import replace
from decimal import Decimal
from html import unescape

import pytest

from invented_logs import category
from shelflist.cli.display import Display
from shelflist.cli.plan_display import PlanDisplay
from shelflist.model import evaluate
from shelflist.planner import Assumptions, Estimate, LeadingProduct, plan_category
from shelflist.report.gain_words import RANGE_COVERS
from shelflist.report.page import plan_page
from shelflist.solver import decide


def planned(profits=(1, 3), households=40, max_moves=None, constraints=()):
    made = category(list(profits), [{0: 5, 1: 5}] * households, constraints=constraints)
    return plan_category(made, Assumptions("0.1", "0.8"), max_moves=max_moves)


def with_solution(plan, **fields):
    return replace(plan, solution=replace(plan.solution, **fields))


@pytest.fixture
def says(capsys):
    def says(plan, phrase):
        """The terminal and the page must agree."""
        PlanDisplay(plan).whole()
        printed = phrase in capsys.readouterr().out
        assert printed == (phrase in unescape(plan_page(plan)))
        return printed

    return says


def test_nothing_to_gain_is_said_only_when_proved(says):
    proved = planned(profits=(3, 1))
    cut_short = with_solution(proved, status="feasible", upper_bound=proved.solution.profit + 5)
    assert says(proved, "Nothing to gain")
    assert not says(cut_short, "Nothing to gain")
    assert says(cut_short, "A longer time limit may find one")


def test_no_gain_is_put_down_to_its_cause(says):
    assert says(planned(max_moves=0), "no product may move")
    assert says(planned(constraints=[{"kind": "order", "products": ["p0", "p1"]}]), "No order that obeys the rules")
    assert says(planned(profits=(3, 1)), "Only 40 households")
    assert not says(planned(profits=(3, 1), households=100), "a longer log")


def test_a_lone_cap_is_not_called_the_rules(says):
    assert says(planned(max_moves=0), "The cap on moves costs 48.00")
    assert says(planned(max_moves=1), "no shelf that obeys the cap on moves")


def test_a_gain_comes_with_the_limits_of_its_test(says):
    plan = planned()
    assert says(plan, RANGE_COVERS)
    assert not says(plan, "only some of them")
    assert says(replace(plan, fully_tested=False), "only some of them")


def test_a_plan_behind_the_rule_of_thumb_says_so(says):
    ahead, phrase = Estimate.of(60, 50, 70), "did not beat the rule of thumb"
    assert says(replace(planned(max_moves=1), rule_of_thumb_gain=ahead), phrase)
    assert not says(planned(), phrase)


def test_a_loss_in_the_test_is_advice_to_keep_todays_shelf(says):
    pinned = planned(constraints=[{"kind": "order", "products": ["p1", "p0"]}])
    lost = replace(planned(max_moves=1), held_out_gain=Estimate.of(-20, -30, -10))
    assert (lost.advice, says(lost, "Keep today"), says(lost, "Lift 1 of"), says(lost, "obeying")) == (
        ("keep", True, False, False)
    )
    forced = replace(pinned, held_out_gain=lost.held_out_gain)
    assert (forced.advice, says(forced, "Lift 1 of"), says(forced, "obeying them costs")) == ("reset", True, True)


def test_a_held_out_gain_above_the_proven_best_is_explained(says):
    plan, phrase = planned(), "is below the held-out gain, because"
    assert not says(plan, phrase)
    assert says(replace(plan, held_out_gain=Estimate.of(60, 50, 70)), phrase)


def test_each_reason_for_doubt_gets_a_plain_warning(says):
    plan = replace(planned(), by_scan={"ends": Decimal(48), "centre": Decimal(1), "eye": Decimal(0)})
    doubts = {
        "loses money if shoppers look from eye level": {"by_scan": plan.by_scan | {"eye": Decimal(-3)}},
        "rests mostly (80%) on p1": {"leading_product": LeadingProduct("p1", Decimal("0.8"))},
        "--time-limit 45": {"time_limit_needed": 45},
    }
    for phrase, fields in doubts.items():
        assert (says(plan, phrase), says(replace(plan, **fields), phrase)) == (False, True)


def test_an_engines_obstacle_is_shown_for_each_store_too(says, capsys):
    plan = with_solution(planned(), explanation="pysat was not run")
    assert says(plan, "pysat was not run.")
    PlanDisplay(plan).summary()
    assert "pysat was not run." in capsys.readouterr().out


def test_a_decision_keeps_all_digits_in_its_profit_alone(capsys):
    problem = category([1, Decimal("3.00001")], [{0: 5, 1: 5}] * 40).problem(Assumptions("0.1", "0.8"))
    decision = decide(problem, 840)
    Display(problem).decision(decision, evaluate(problem, decision.shelf))
    assert "Profit 848.00224\nGain +48.00 (+6.0%) over the current shelf's 800.00\n" in capsys.readouterr().out
