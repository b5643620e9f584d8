import random
import threading
from dataclasses import replace
from decimal import Decimal

import pytest

from invented_logs import category, dear_in_the_middle, shoppers
from running_server import ROOT
from shelflist.model import Options, Solution, evaluate
from shelflist.planner import Assumptions, Estimate, plan, plan_category
from shelflist.planner.gains import Pricing, margin
from shelflist.planner.households import Panel
from shelflist.planner.layout import Layout, side_by_side
from shelflist.solver import solve

ASSUMED = Assumptions("0.1", "0.6")


def true_gain(made, shelf, assumptions=ASSUMED):
    pricing = Pricing(made.shelf.products, Layout.of(made.today), Panel.of(made.sales).households, made.sales.units)
    return sum(pricing.gains(Layout.of(side_by_side(made.shelf, shelf)), assumptions))


def test_the_gain_is_what_the_walkers_earn_more():
    # The dear product moves to the left, where 80% of the 10% that walk meet it first, in place of 20%.
    made = category([1, 3], [{0: 5, 1: 5}] * 40)
    planned = plan_category(made, Assumptions("0.1", "0.8"))
    assert (planned.solution.shelf, planned.verdict) == (("p1", "p0"), "gain")
    assert (planned.till.profit, planned.solution.current_profit) == (800, 800)
    assert planned.held_out_gain.estimate == planned.rule_of_thumb_gain.estimate == 48
    assert float(planned.held_out_gain.high) == pytest.approx(48 + 1.664 * 1.2 * (2 * 40) ** 0.5, abs=0.01)
    what_ifs = [(float(each.sway), float(each.left_share), each.gain) for each in planned.what_ifs]
    assert what_ifs == [(0.05, 0.8, 24), (0.2, 0.8, 96), (0.1, 0.2, -48)]


def test_the_rule_of_thumb_starts_at_the_busier_end():
    planned = plan_category(category([3, 1], [{0: 5, 1: 5}] * 40), Assumptions("0.1", "0.2"))
    assert planned.rule_of_thumb_gain.estimate == 48


def test_the_claimed_gain_comes_true_on_new_households():
    planned = plan_category(dear_in_the_middle(count=600), ASSUMED)
    gain = planned.held_out_gain
    assert 0 < gain.low < true_gain(dear_in_the_middle(count=600, seed=1), planned.solution.shelf) < gain.high


def test_a_gain_that_only_fits_the_logs_accidents_is_not_claimed():
    # Every household has products of its own, so nothing learnt from the others is of use to it.
    def fitted(problem, options, **_):
        known = {product for buyer in problem.buyers for product in buyer.accepts}
        pairs = [(f"p{2 * pair}", f"p{2 * pair + 1}") for pair in range(12)]
        shelf = tuple(product for pair in pairs for product in (pair[::-1] if pair[0] in known else pair))
        return Solution(status="feasible", shelf=shelf)

    households = [{2 * pair: 5, 2 * pair + 1: 5} for pair in range(12)]
    made = category([1, 2] * 12, households, anonymous=dict.fromkeys(range(24), 1))
    planned = plan_category(made, ASSUMED, solve=fitted)
    assert true_gain(made, planned.solution.shelf) == pytest.approx(2.4)
    assert (planned.held_out_gain.estimate, planned.verdict) == (0, "unclear")
    assert planned.what_ifs[1].gain == 0


def test_a_shelf_worse_than_its_folds_claims_only_its_own_gain():
    poor = ("p1", "p0", *(f"p{number}" for number in range(2, 8)))

    def cut_short(problem, options, **_):
        is_a_fold = evaluate(problem).profit < evaluate(made.problem(ASSUMED)).profit
        return solve(problem, options) if is_a_fold else Solution(status="feasible", shelf=poor)

    made = dear_in_the_middle()
    planned = plan_category(made, ASSUMED, solve=cut_short)
    assert float(planned.held_out_gain.estimate) == pytest.approx(true_gain(made, poor))


def test_folds_obey_the_constraints_and_constraints_that_cost_show_a_loss():
    asked = []

    def recording(problem, options, **settings):
        asked.append(problem.constraints)
        return solve(problem, options, **settings)

    made = category([3, 1], [{0: 5, 1: 5}] * 40, constraints=[{"kind": "order", "products": ["p1", "p0"]}])
    planned = plan_category(made, ASSUMED, solve=recording)
    assert asked[:6] + asked[-1:] == [made.shelf.constraints] * 7
    assert (planned.verdict, planned.held_out_gain.estimate) == ("loss", -16)


@pytest.mark.parametrize(
    ("constraints", "found", "placed"),
    [
        ([], "p0 p4 p1 p3 p2 p5", "p5 p4 p1 p0 p3 p2"),
        ([{"kind": "position", "products": ["p5"], "min": 6}], "p0 p4 p1 p3 p2 p5", "p4 p1 p3 p0 p2 p5"),
        ([{"kind": "block", "products": ["p5", "p1", "p3"]}], "p0 p4 p1 p3 p5 p2", "p0 p4 p5 p1 p3 p2"),
    ],
)
def test_products_that_never_sold_stand_by_their_profit_as_the_constraints_allow(constraints, found, placed):
    made = category([1, 3, 4, 2, 5, 9], [{1: 5, 2: 5, 3: 5, 4: 5}] * 9, constraints=constraints)
    solution = Solution(status="feasible", shelf=tuple(found.split()), moves=99)
    planned = plan_category(made, ASSUMED, solve=lambda *_, **__: solution)
    assert (" ".join(planned.solution.shelf), planned.till.unsold) == (placed, 2)
    assert planned.solution.moves == evaluate(planned.problem, planned.solution.shelf).moves


def test_searches_share_the_time_limit():
    limits = []

    def recording(problem, options, **settings):
        limits.append(options.time_limit)
        return solve(problem, options, **settings)

    plan_category(dear_in_the_middle(), ASSUMED, Options(1000), solve=recording)
    # These searches end at once, so each inherits the time of those before it.
    assert limits == pytest.approx([195, 244, 325, 487, 650, 319, 425, 637, 850, 950], rel=0.02)


def test_without_a_current_shelf_the_gain_is_over_the_average_order():
    planned = plan_category(category([1, 3], [{0: 5, 1: 5}] * 40, placed=False), Assumptions("0.1", "0.8"))
    assert (planned.held_out_gain.estimate, planned.solution.current_profit) == (24, None)
    assert planned.solution.profit == planned.till.profit + 24


@pytest.mark.parametrize(
    ("households", "sway", "verdict"),
    [
        ([{0: 5, 1: 5}], "0.1", "unclear"),
        ([{0: 5, 1: 5}] * 2, "0.1", "unclear"),
        ([{0: 5}, {1: 5}] * 20, "0.1", "none"),
        ([], "0.1", "none"),
        ([{0: 5, 1: 5}] * 40, 0, "none"),
    ],
)
def test_a_thin_log_promises_nothing(households, sway, verdict):
    made = category([1, 3], households, anonymous={0: 2})
    planned = plan_category(made, Assumptions(sway, "0.8"))
    assert (planned.verdict, planned.held_out_gain.low <= 0) == (verdict, True)
    assert (planned.solution.shelf == made.shelf.current_shelf) == (verdict == "none")


def test_constraints_that_conflict_give_no_shelf_and_no_gain():
    orders = [{"kind": "order", "products": pair} for pair in (["p0", "p1"], ["p1", "p0"])]
    planned = plan_category(dear_in_the_middle(constraints=orders), ASSUMED)
    assert (planned.solution.conflict, planned.held_out_gain) == ((0, 1), None)
    assert "held_out_gain" not in planned.to_dict()


def test_a_plan_stopped_before_its_folds_claims_nothing():
    stop = threading.Event()
    stop.set()
    planned = plan_category(category([1, 3], [{0: 5, 1: 5}] * 40), Assumptions("0.1", 1), stop=stop)
    assert (planned.solution.shelf, planned.verdict, planned.what_ifs) == (("p1", "p0"), "untested", ())


def test_a_sampled_log_claims_the_gain_of_the_whole(monkeypatch):
    made = replace(dear_in_the_middle(), sales=category([1] * 8, shoppers(random.Random(0), 8, 3000)).sales)
    whole = plan_category(made, ASSUMED)
    monkeypatch.setattr("shelflist.planner.households._MOST_PAIRS", 2000)
    sampled = plan_category(made, ASSUMED)
    assert sampled.till == whole.till
    rough, fine = sampled.held_out_gain, whole.held_out_gain
    assert rough.low < fine.estimate < rough.high
    assert rough.high - rough.low > Decimal("1.5") * (fine.high - fine.low)


@pytest.mark.parametrize(("gains", "t"), [([2.0], 2.920), ([1.0] * 5, 1.812), ([1e200] * 10_000, 1.645)])
def test_few_households_widen_the_range_as_students_t_does(gains, t):
    assert margin(gains) == pytest.approx(t * gains[0] * (2 * len(gains)) ** 0.5, rel=0.015)


def test_one_call_goes_from_the_tables_to_the_plan():
    heard, options = [], Options(600, shelves_only=True, max_steps=500)
    tables = ROOT / "examples/products.csv", ROOT / "examples/purchases.csv"
    planned = plan(
        *tables,
        store="North",
        block_by="brand",
        max_moves=6,
        options=options,
        on_progress=heard.append,
    )
    assert isinstance(planned.held_out_gain, Estimate)
    assert evaluate(planned.problem, planned.solution.shelf).broken_constraints == ()
    assert (len(planned.problem.constraints), planned.assumptions.sway) == (6, Decimal("0.1"))
    assert len(planned.solution.levels) == 3
    assert [progress.folds_done for progress in heard[:5]] == [0, 1, 2, 3, 4]


def test_the_claim_does_not_depend_on_what_the_last_search_finds():
    def lucky(problem, options, **settings):
        return solve(problem, options if options.shelves_only else Options(20), **settings)

    def unlucky(problem, options, **settings):
        return solve(problem, replace(options, shelves_only=True, max_steps=min(5, options.max_steps)), **settings)

    def last_only(last):
        return lambda problem, options, **settings: (solve if options.shelves_only else last)(problem, options)

    made, options = dear_in_the_middle(18), Options(600, max_steps=5)
    first, second = (plan_category(made, ASSUMED, options, solve=last_only(last)) for last in (lucky, unlucky))
    assert first.solution.profit > second.solution.profit
    assert (first.held_out_gain, first.time_limit_needed) == (second.held_out_gain, None)


def test_a_search_that_the_clock_cuts_short_is_owned_up_to_with_a_limit_that_would_do():
    def slow(problem, options, **_):
        return replace(solve(problem, options), cut_short=True, steps=1)

    planned = plan_category(dear_in_the_middle(), ASSUMED, Options(20, shelves_only=True, max_steps=50), solve=slow)
    assert planned.time_limit_needed == 30
    assert planned.to_dict()["time_limit_needed"] == planned.time_limit_needed


def test_a_named_engine_that_finds_nothing_leaves_the_plan_its_shelf():
    def without_room(problem, options, **_):
        return solve(problem, options) if options.engine == "auto" else Solution(status="unknown", explanation="full")

    planned = plan_category(dear_in_the_middle(), ASSUMED, Options(engine="z3"), solve=without_room)
    assert (planned.verdict, planned.solution.explanation) == ("gain", "full")


def test_a_gain_that_rests_on_one_mistyped_profit_names_that_product():
    households, profits = shoppers(random.Random(0), 12, 300), [1 + number % 6 / 10 for number in range(12)]
    sound, mistyped = (category([*profits[:6], profit, *profits[7:]], households) for profit in (1, 100))
    options = Options(shelves_only=True)
    assert plan_category(sound, ASSUMED, options).leading_product is None
    leading = plan_category(mistyped, ASSUMED, options).leading_product
    assert (leading.product, leading.share > Decimal("0.95")) == ("p6", True)


def test_the_look_at_the_mirror_image_has_the_time_that_is_left_and_casts_no_doubt_on_the_gain():
    limits = []

    def cutting_the_single_step(problem, options, **_):
        found = solve(problem, options)
        if options.max_steps != 1:
            return found
        limits.append(options.time_limit)
        return replace(found, cut_short=True, steps=0)

    options = Options(600, shelves_only=True, max_steps=50)
    planned = plan_category(dear_in_the_middle(), Assumptions(), options, solve=cutting_the_single_step)
    assert planned.time_limit_needed is None
    assert [limit > 300 for limit in limits] == [True]
