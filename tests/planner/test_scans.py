"""The order in which each scan meets the spots."""

import pytest

from invented_logs import grid, on_planogram
from shelflist.model import InvalidInput
from shelflist.planner.scans import SCANS


def turns(rows, scan, eye_level=None):
    return "".join(map(str, SCANS[scan].turns(on_planogram(rows).today, eye_level)))


@pytest.mark.parametrize(
    ("scan", "eye_level", "wanted"),
    [
        ("ends", None, "036 147 258"),
        ("centre", None, "212 101 212"),
        ("eye", None, "323 101 545"),
        ("eye", 1, "101 323 545"),
        ("eye", 2, "323 101 323"),
    ],
)
def test_a_grid_is_met_in_the_scans_order_and_equal_distances_tie(scan, eye_level, wanted):
    assert turns(grid([1] * 9, across=3), scan, eye_level) == wanted.replace(" ", "")


def spot(name, x, **fields):
    return {"id": name, "profit": 1, "x": x} | fields


def test_distances_are_shares_of_the_width_and_the_height_and_go_to_the_middle_of_a_spot():
    rows = [spot("top", 45, width=10, level=1), spot("far", 0, width=10, level=2), spot("wide", 10, width=90, level=2)]
    assert turns([*rows, spot("low", 45, width=10, level=3)], "centre") == "1201"


def test_a_bay_with_fewer_levels_spreads_them_over_the_same_height():
    rows = [spot(f"a{level}", 0, bay=1, level=level) for level in (1, 2, 3)]
    assert turns([*rows, spot("b", 1, bay=2, level=1)], "centre") == "1010"


def test_a_bay_whose_clearances_leave_room_for_more_levels_keeps_its_top_level_at_the_top():
    rows = [spot(f"a{level}", 0, bay=1, level=level, clearance=30) for level in (1, 2, 3)]
    assert turns([*rows, spot("b", 1, bay=2, level=1, clearance=30)], "centre") == "1011"


def test_pegs_are_met_by_their_coordinates():
    pegs = [spot("low", 4, y=10), spot("middle", 4, y=52), spot("high", 4, y=100), spot("aside", 0, y=52)]
    assert [turns([*pegs, spot("right", 8, y=80)], scan) for scan in ("ends", "eye")] == ["32104", "41320"]


def test_an_eye_level_that_the_fixture_lacks_is_refused():
    with pytest.raises(InvalidInput, match=r"eye_level: .* to 3, got 4"):
        turns(grid([1] * 9, across=3), "eye", 4)
