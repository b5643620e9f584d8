import random
from dataclasses import replace

import pytest

from invented_logs import category, grid, on_planogram, shoppers
from plan_logs import LEFT_SHARE, shuffled, with_sway_planted
from shelflist.model import InvalidInput
from shelflist.planner import Reset, ScanMeasurement, measure
from shelflist.planner.comparing import Fit
from shelflist.planner.measuring import _clearly_best
from shelflist.report.measure_words import measurement_lines


def reset(seed, sway, households=150, size=15):
    rng = random.Random(seed)
    before, after = (category([1] * size, shoppers(rng, size, households)) for _ in range(2))
    return Reset(before, with_sway_planted(shuffled(after, rng), before, sway, rng))


@pytest.mark.parametrize("sway", [0, 0.3])
def test_the_interval_covers_the_true_sway_nine_times_in_ten(sway):
    found = [measure([reset(seed, sway)], left_share=LEFT_SHARE).sway for seed in range(60)]
    assert 49 <= sum(each.low <= sway <= each.high for each in found) <= 58


def test_small_stores_pooled_find_the_sway_undiluted():
    resets = [reset(seed, 0.3, households=12) for seed in range(80)]
    one, pooled = measure(resets[:1], left_share=LEFT_SHARE), measure(resets, left_share=LEFT_SHARE)
    assert (one.finding, one.next_sway, pooled.finding) == ("unclear", None, "sway")
    assert pooled.sway.low < 0.3 < pooled.sway.high < 0.5
    assert float(pooled.next_sway) == pytest.approx(float(pooled.sway.estimate), abs=0.005)


def test_stores_that_share_their_accidents_are_not_independent_evidence():
    once, five_times = (measure([reset(0, 0.3)] * times).sway for times in (1, 5))
    assert five_times == once


def test_an_interval_that_runs_past_the_sways_tried_is_shown_as_open():
    real = reset(0, 0.3)
    pair = category([1, 1], [{0: 5, 1: 5}] * 50)
    tiny = Reset(pair, replace(pair, shelf=replace(pair.shelf, current_shelf=("p1", "p0"))))
    vague, clear = (" ".join(measurement_lines(measure([each], left_share=LEFT_SHARE))) for each in (tiny, real))
    assert ("−2.00 or less to 2.00 or more." in vague, " or more" in clear) == (True, False)


def test_one_log_given_twice_is_doubted_and_puts_no_limit_on_the_sway():
    real = reset(0, 0.3)
    twice = Reset(real.before, replace(real.after, sales=real.before.sales))
    assert (twice.has_same_sales, real.has_same_sales) == (True, False)
    doubted, usual = (" ".join(measurement_lines(measure([each]))) for each in (twice, real))
    assert ("same log" in doubted, "same log" in usual) == (True, False)
    assert ("0.00 to 0.00" in doubted, "unlikely to be above" in doubted) == (False, False)


def test_swapped_shelves_contradict_the_model():
    real = reset(0, 0.4, households=1500)
    swapped = Reset(replace(real.before, shelf=real.after.shelf), replace(real.after, shelf=real.before.shelf))
    assert measure([swapped], left_share=LEFT_SHARE).finding == "contrary"


def test_products_are_matched_by_id_and_new_ones_left_out():
    real = reset(0, 0.3)
    shelf, sales = real.after.shelf, real.after.sales
    relisted = replace(
        real.after,
        shelf=replace(
            shelf,
            products=({"id": "new", "profit": 1}, *shelf.products[::-1]),
            current_shelf=("new", *shelf.current_shelf),
        ),
        sales=replace(sales, units=(500, *sales.units[::-1]), households=[]),
    )
    # The new product shifts the centre, so only the scan from the ends can be compared.
    with_new, plain = (replace(measure([each]), by_scan={}) for each in (Reset(real.before, relisted), real))
    assert with_new == replace(plain, products_left_out=1)


@pytest.mark.parametrize("households", [[{0: 5, 1: 5}], [{0: 5}, {1: 5}], [{0: 5, 1: 5}] * 50])
def test_too_few_households_or_products_tell_nothing(households):
    before, after = category([1, 1], households), category([1, 1], [{0: 10, 1: 90}])
    after = replace(after, shelf=replace(after.shelf, current_shelf=("p1", "p0")))
    assert measure([Reset(before, after)], left_share="0.8").finding == "unclear"


@pytest.mark.parametrize(
    ("after", "message"),
    [
        (category([1, 1], [{0: 1}]), "same order"),
        (category([1, 1], [{0: 1}], placed=False), "from after it needs a position"),
        (category([1], [{0: 1}]), "two products"),
    ],
)
def test_a_reset_that_cannot_be_compared_is_named(after, message):
    with pytest.raises(InvalidInput, match=f"^reset 2: .*{message}"):
        measure([reset(0, 0), Reset(category([1, 1], [{0: 1}]), after)])


def reset_on_a_grid(seed, scan, sway, households=1500):
    rng = random.Random(seed)
    rows = grid([1] * 30, across=6)
    moved = [row | {"id": other["id"]} for row, other in zip(rows, rng.sample(rows, 30), strict=True)]
    moved.sort(key=lambda row: int(row["id"][1:]))
    before, after = on_planogram(rows, households, 2 * seed), on_planogram(moved, households, 2 * seed + 1)
    return Reset(before, with_sway_planted(after, before, sway, rng, scan))


@pytest.mark.parametrize("scan", ["ends", "centre", "eye"])
def test_the_scan_that_shoppers_follow_is_named_with_its_sway(scan):
    measured = measure([reset_on_a_grid(seed, scan, 0.5) for seed in range(2)], left_share=LEFT_SHARE)
    assert (measured.scan, float(measured.by_scan[scan].next_sway)) == (scan, pytest.approx(0.5, abs=0.15))
    assert f"--scan {scan} --sway 0." in " ".join(measurement_lines(measured))
    assert list(measured.to_dict()["by_scan"][scan]["sway"]) == ["estimate", "low", "high"]


def test_no_scan_is_named_without_a_sway_and_trying_three_widens_each_interval():
    measured = measure([reset_on_a_grid(0, "ends", 0, households=200)])
    alone, one_of_three = measured.sway, measured.by_scan["ends"].sway
    assert (measured.scan, one_of_three.low < alone.low, one_of_three.high > alone.high) == (None, True, True)
    assert "nor which scan is right" in " ".join(measurement_lines(measured))


@pytest.mark.parametrize(("rival", "named"), [(4.6, "centre"), (4.9, None), (-6, "centre")])
def test_a_scan_is_named_only_if_it_fits_clearly_better_than_the_others(rival, named):
    # The pretend resets make one standard error 1, so the two scans explain 25 and the square of `rival`.
    fits = {scan: [Fit(real, 10, 1), Fit(1, 0, 1), Fit(-1, 0, 1)] for scan, real in (("centre", 5), ("eye", rival))}
    showing = ScanMeasurement(finding="sway", sway=None, next_sway=None)
    assert _clearly_best(fits, dict.fromkeys(fits, showing)) == named
