"""Swap plans: what fits where, and what the plan then gains."""

import contextlib
import itertools
import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from invented_logs import grid, on_planogram, planogram_rows, purchase_rows
from shelflist.model import Constraint, InvalidInput, Options, evaluate
from shelflist.planner import Assumptions, Limits, category_from_rows, edited_plan, plan_category, plan_problem
from shelflist.planner.caps import cap_of
from shelflist.planner.fitting import Fitting
from shelflist.planner.swapping import Swapping
from shelflist.report.plan_words import PlanWords

CENTRE = Assumptions(scan="centre")
QUICK = Options(60, shelves_only=True, max_steps=3000)


def fits(product, spot):
    length = spot["width"] * spot["facings"]
    facings = length // product["width"]
    is_stocked = 2 * product["facings"] <= 3 * facings <= 3 * (product["facings"] + 1)
    return is_stocked and 3 * facings * product["width"] >= 2 * length and product["height"] <= spot["clearance"]


@pytest.mark.parametrize(
    ("product", "spot", "obstacle"),
    [
        ({"width": 5, "facings": 3}, {"width": 10}, None),
        ({"width": 5, "facings": 4}, {"width": 10}, "would keep only 2 of its 4 facings"),
        ({"width": 5}, {"width": 14}, None),
        ({"width": 5}, {"width": 15}, "would go from 1 to 3 facings"),
        ({"width": 6}, {"width": 9}, None),
        ({"width": 6}, {"width": "9.1"}, "would leave over a third of the spot empty"),
        ({"width": 6}, {"width": "5.9"}, "is too wide: 6, where there is room for 5.9"),
        ({"height": 20}, {"height": 5, "clearance": 20}, None),
        ({"height": 21}, {"height": 5, "clearance": 20}, "is too tall: 21, where there is room for 20"),
        ({"height": 12}, {"height": 5}, None),
        ({"height": 13}, {"height": 5}, "is too tall: 13, where there is room for 12"),
        ({"brand": "Fizz"}, {}, "must stay among the spots of its own group"),
        ({"pinned": True}, {}, "is pinned"),
        ({}, {"pinned": True}, "cannot take the spot of a product that is pinned"),
        ({}, {"id": "beside"}, "cannot take the spot of a product that stands in several places, and stays in them"),
    ],
)
def test_a_product_fits_a_spot_up_to_each_limit_and_is_told_why_not_past_it(product, spot, obstacle):
    rows = [{"id": "a", "level": 1, "x": 0} | product, {"id": "b", "level": 2, "x": 0} | spot]
    rows.append({"id": "beside", "level": 2, "x": 50, "height": 12, "brand": "Other"})
    made = on_planogram([row | {"profit": 1} for row in rows], block_by="brand")
    fitting = Fitting(made.today, made.shelf)
    assert (fitting.obstacle(0, 1), 1 in fitting.allowed[0], 0 in fitting.allowed[0]) == (obstacle, not obstacle, True)


@pytest.mark.parametrize(("seed", "scan"), [(0, "ends"), (1, "centre"), (2, "eye")])
def test_the_plan_is_the_best_of_all_the_swaps_that_fit(seed, scan):
    rows = planogram_rows(random.Random(seed), bays=(2, 1), across=2)
    made, assumed = on_planogram(rows, 40), Assumptions("0.2", "0.7", scan)
    planned = plan_category(made, assumed, max_changes=4)
    shelves = [
        Swapping(made, assumed).shelf(homes)
        for homes in itertools.permutations(range(6))
        if all(fits(rows[home], rows[spot]) for spot, home in enumerate(homes))
        and sum(spot != home for spot, home in enumerate(homes)) <= 4
    ]
    assert planned.solution.shelf in shelves
    assert planned.solution.upper_bound == max(evaluate(planned.problem, shelf).profit for shelf in shelves)
    assert planned.solution.status == "optimal"
    assert planned.problem == plan_problem(made, assumed, Limits(max_changes=4))


@pytest.mark.parametrize("block_by", [None, "brand"])
def test_every_product_fits_its_new_spot_on_bays_that_differ(block_by):
    rows = planogram_rows(random.Random(0), bays=(3, 5, 2))
    rows[7]["pinned"] = True
    planned = plan_category(on_planogram(rows, 400, block_by=block_by), CENTRE, QUICK, max_changes=10)
    by_id = {row["id"]: row for row in rows}
    assert Counter(spot.product for spot in planned.spots) == Counter(spot.was for spot in planned.spots)
    for row, spot in zip(rows, planned.spots, strict=True):
        product = by_id[spot.product]
        assert (spot.was, spot.bay, spot.level) == (row["id"], row["bay"], row["level"])
        assert fits(product, row) and (not block_by or product["brand"] == row["brand"])
        assert spot.facings == row["width"] * row["facings"] // product["width"]
    assert planned.solution.changes == sum(spot.was != spot.product for spot in planned.spots) in (9, 10)
    assert (planned.spots[7].product, planned.spots[7].place, planned.verdict) == ("p7", 4, "gain")
    points = [(point.changes, point.gain) for point in planned.gain_by_changes]
    assert len(points) >= 5 and [gain for _, gain in points] == sorted(gain for _, gain in points)
    assert (planned.solution.changes, planned.solution.gain) in points


def two_favourites(rows, first, second):
    return category_from_rows(rows, purchase_rows([{first: 5, second: 5}] * 40, [row["id"] for row in rows]))


def test_a_plan_is_priced_under_every_scan_and_spots_that_tie_share_their_shoppers():
    # The dear product goes from the left end to the middle. The cheap one, which was there, goes to the left end.
    made = two_favourites(grid([3, 1, 2], across=3), 0, 1)
    made = replace(made, shelf=replace(made.shelf, constraints=(Constraint("position", ("p2",), 3, 3),)))
    planned = plan_category(made, Assumptions("0.1", "0.8", "centre"))
    assert [spot.product for spot in planned.spots] == ["p1", "p0", "p2"]
    assert planned.to_dict()["by_scan"] == {"ends": "-48", "centre": "80", "eye": "80"}
    tied = plan_category(two_favourites(grid([3, 2, 1], across=3), 0, 2), CENTRE, max_changes=2)
    assert (tied.rule_of_thumb_gain.estimate, tied.held_out_gain.estimate) == (40, 0)


def test_two_spots_that_tie_are_not_swapped_for_nothing():
    planned = plan_category(two_favourites(grid([1, 3], across=2), 0, 1), CENTRE)
    assert (planned.solution.changes, planned.advice) == (0, "keep")


def test_a_product_in_several_places_stays_and_is_met_at_the_first_of_them():
    rows = grid([1, 2, 3, 2, 1], across=5)
    rows[4]["id"] = "p0"
    rows[1]["id"] = "p0 (2)"
    made = on_planogram(rows)
    planned = plan_category(made, Assumptions(left_share="0.3"))
    assert planned.limits.swap and [planned.spots[end].product for end in (0, 4)] == ["p0", "p0"]
    sold = {sales.product: sales.buyers for sales in evaluate(planned.problem).sales}
    assert sold["p0"] + sold["p0 (3)"] == made.sales.units[0] and sold["p0 (3)"] > 0
    assert planned.solution.current_profit == planned.till.profit
    with pytest.raises(InvalidInput, match=r"max_moves: nothing can slide .* several places"):
        plan_category(made, Assumptions(), max_moves=2)


def test_a_pegboard_is_planned_by_its_coordinates():
    pegs = [(0, 10, 9), (10, 52, 1), (20, 95, 2), (21, 12, 2)]
    rows = [{"id": f"p{n}", "x": x, "y": y, "width": 8, "profit": profit} for n, (x, y, profit) in enumerate(pegs)]
    middle = plan_category(on_planogram(rows), CENTRE, max_changes=2).to_dict()["spots"][1]
    assert middle == {"was": "p1", "product": "p0", "facings": 1, "bay": 1, "place": 1, "x": "10", "y": "52"}


def test_a_pin_to_another_place_is_obeyed_even_at_a_loss():
    made = two_favourites(grid([1, 3, 2], across=3), 0, 1)
    made = replace(made, shelf=replace(made.shelf, constraints=(Constraint("position", ("p0",), 2, 2),)))
    planned = plan_category(made, CENTRE)
    assert (planned.spots[1].product, planned.verdict, planned.advice) == ("p0", "loss", "reset")
    assert planned.rule_of_thumb_gain.estimate == planned.held_out_gain.estimate
    assert "Its pin sends p0 to bay 1, level 1, place 2." in PlanWords(planned).work.details()
    assert plan_category(made, CENTRE, max_changes=1).solution.status == "infeasible"


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (
            {"x": 9},
            r'products\[1\]: "b" starts at x = 9, so it overlaps "a" \(products\[0\]\), .* x = 0 to 10',
        ),
        ({"height": 30, "clearance": 28}, r'products\[1\]: "b" is 30 high, but its spot has a clearance of 28'),
    ],
)
def test_a_planogram_that_cannot_be_says_where_but_still_slides(second, message):
    rows = [{"id": "a", "profit": 1, "x": 0, "width": 10}, {"id": "b", "profit": 2, "x": "9.9", "width": 10}]
    assert plan_category(on_planogram(rows), CENTRE).spots
    made = on_planogram([rows[0], rows[1] | second])
    with pytest.raises(InvalidInput, match=message):
        plan_category(made, CENTRE)
    assert plan_category(made, Assumptions()).solution.shelf


@pytest.mark.parametrize(("y", "overlaps"), [(10, True), (14, True), (15, False), (-12, True), (-16, False)])
def test_pegs_overlap_if_they_do_whether_y_is_their_hole_or_their_foot(y, overlaps):
    pegs = [{"id": "a", "x": 0, "y": 50, "height": 15}, {"id": "b", "x": 4, "y": 50 + y, "height": 20}]
    planogram = on_planogram([peg | {"profit": 1, "width": 8} for peg in pegs]).today
    with pytest.raises(InvalidInput, match="overlaps") if overlaps else contextlib.nullcontext():
        planogram.check()


def test_a_shelf_changed_by_hand_must_fit_and_claims_no_held_out_gain():
    rows = grid([1, 2, 3, 4, 5, 6], across=3)
    rows[5]["width"] = 2
    made = on_planogram(rows)
    planned, swapping = plan_category(made, CENTRE, QUICK, max_changes=2), Swapping(made, CENTRE)
    edited = edited_plan(planned, made, swapping.shelf([1, 2, 0, 3, 4, 5]))
    assert ([spot.product for spot in edited.spots[:3]], edited.handled) == (["p1", "p2", "p0"], 3)
    assert (edited.held_out_gain, edited.solution.upper_bound, edited.verdict) == (None, None, "untested")
    checked = evaluate(edited.problem, edited.solution.shelf)
    assert (checked.gain, checked.broken_constraints) == (edited.solution.gain, ())
    with pytest.raises(InvalidInput, match="p5 is too wide"):
        edited_plan(planned, made, swapping.shelf([5, 1, 2, 3, 4, 0]))


@pytest.mark.parametrize(("homes", "cap"), [([0, 1, 2, 3, 5, 4], 2), ([1, 2, 0, 3, 4, 5], None)])
def test_a_shelf_changed_by_hand_keeps_a_cap_that_it_obeys_and_says_what_the_rule_of_thumb_obeyed(homes, cap):
    made = on_planogram(grid([1, 2, 3, 4, 5, 6], across=3))
    planned = plan_category(made, CENTRE, QUICK, max_changes=2)
    edited = edited_plan(planned, made, Swapping(made, CENTRE).shelf(homes))
    assert (edited.by_hand, edited.limits.max_changes, cap_of(edited.problem)) == (True, cap, cap)
    assert PlanWords(edited).gain.rule_of_thumb_is().endswith("under the rules that held before the changes by hand")


def test_the_rule_of_thumb_swaps_the_dearest_that_fit_to_the_spots_met_first_within_the_cap():
    rows = grid([9, 5, 1, 2, 8], across=5)
    rows[0]["facings"] = 3
    swapping = Swapping(on_planogram(rows), Assumptions(left_share=Decimal(0)))
    today = swapping.empty.current_order
    assert [" ".join(swapping.rule_of_thumb(cap, today)) for cap in (1, 2)] == ["p0 p1 p2 p3 p4", "p0 p3 p2 p1 p4"]
