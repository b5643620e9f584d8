from decimal import Decimal

import pytest

from shelflist.model import Constraint, InvalidInput
from shelflist.model.planogram import Spot


def read(tables, header, *rows, block_by=(), **options):
    """Each row starts with its product, and all products earn the same."""
    table = f"profit;sku;{header}\n" + "".join(f"1;{row}\n" for row in rows)
    return tables.listed(table, block_by, **{"levels": None, **options})


def places(listed):
    return [(spot.product, spot.bay, spot.level, spot.x) for spot in listed.planogram.spots]


def test_every_measurement_reaches_its_spot(tables):
    header = "brand;bay;level;position;x;width;facings;height;clearance;pinned"
    listed = read(tables, header, "a;Fizz;3;1;1;0;7,5;2;18;28;yes", "b;FIZZ;4;2;1;90;9;1;;30;", block_by=["brand"])
    assert listed.planogram.spots == (
        Spot("a", 0, Decimal("7.5"), 2, 3, 1, None, 18, 28, "Fizz", pinned=True),
        Spot("b", 90, 9, 1, 4, 2, None, None, 30, "Fizz"),
    )
    assert listed.planogram.spots[1].source.endswith("table0, row 3")
    assert listed.constraints == (Constraint("block", ("a", "b"), id="Fizz"), Constraint("position", ("a",), 1, 1))
    assert listed.planogram_error is None


@pytest.mark.parametrize("levels", [None, False])
def test_positions_alone_make_one_level_of_equal_spots(tables, levels):
    listed = read(tables, "position", "a;20", "b;10", levels=levels)
    assert listed.planogram.spots == (Spot("a", 1), Spot("b", 0))
    assert listed.current_shelf == ("b", "a")


def test_a_list_without_places_has_no_planogram(tables):
    assert read(tables, "width;height", "a;5;9", "b;6;9").planogram is None
    assert read(tables, "X;width", "a;1;5", "b;2;6").planogram is None


def test_left_ends_follow_from_the_runs_bay_after_bay(tables):
    rows = "a;1;1;1;10;2", "b;1;1;2;5;1", "c;1;2;1;30;1", "d;2;1;1;8;1", "e;2;1;2;8;1"
    listed = read(tables, "bay;level;position;width;facings", *rows)
    assert places(listed) == [("a", 1, 1, 0), ("b", 1, 1, 20), ("c", 1, 2, 0), ("d", 2, 1, 30), ("e", 2, 1, 38)]


def test_a_level_counts_from_the_top_of_its_own_bay(tables):
    rows = "a;1;1;1", "b;1;2;1", "c;1;3;1", "d;2;1;1", "e;2;2;1"
    listed = read(tables, "bay;level;position", *rows, first_level="bottom")
    assert [spot.level for spot in listed.planogram.spots] == [3, 2, 1, 2, 1]
    assert listed.current_levels == (("c",), ("b", "e"), ("a", "d"))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("bay;shelf;position", ["a;1;1;1", "b;1;2;1", "c;2;3;1", "d;2;4;1"]),
        ("bay;shelf;position", ["a;A;101;1", "b;A;102;1", "c;B;201;1", "d;B;202;1"]),
        ("bay;shelf;shelf y;position", ["a;1;2;50;1", "b;1;1;10;1", "c;2;4;55;1", "d;2;3;10;1"]),
    ],
)
def test_shelves_may_be_numbered_on_through_the_bays(tables, header, rows):
    listed = read(tables, header, *rows)
    assert listed.current_levels == (("a", "c"), ("b", "d"))
    assert places(listed) == [("a", 1, 1, 0), ("b", 1, 2, 0), ("c", 2, 1, 1), ("d", 2, 2, 1)]


@pytest.mark.parametrize(("third", "fourth", "left_ends"), [(0, 32, [85, 117]), (100, 132, [100, 132])])
def test_x_may_start_again_in_each_bay(tables, third, fourth, left_ends):
    listed = read(tables, "bay;shelf;x;width", "a;1;1;1;40", "b;1;1;45;40", f"c;2;1;{third};30", f"d;2;1;{fourth};50")
    assert listed.current_levels == (("a", "b", "c", "d"),)
    assert [spot.x for spot in listed.planogram.spots] == [1, 45, *left_ends]


def test_all_lengths_come_to_the_unit_of_the_widths(tables):
    listed = read(tables, "level;x (m);width (cm);height (mm);clearance", "a;1;0,5;10;200;300")
    assert listed.planogram.spots == (Spot("a", 50, 10, height=20, clearance=30),)


@pytest.mark.parametrize("levels", [None, True])
def test_a_pegboard_has_coordinates_and_no_order(tables, levels):
    listed = read(tables, "x;y;width;pinned", "a;0;100;8;1", "b;10;100;8;", "c;3;60;8;", levels=levels)
    assert [(spot.level, spot.x, spot.y) for spot in listed.planogram.spots] == [
        (None, 0, 100),
        (None, 10, 100),
        (None, 3, 60),
    ]
    assert [spot.pinned for spot in listed.planogram.spots] == [True, False, False]
    assert (listed.current_shelf, listed.current_levels, listed.constraints) == (None, None, ())


def test_without_widths_coordinates_leave_no_overlap(tables):
    planogram = read(tables, "x;y", "a;0,1;1", "b;0,3;1", "c;0,6;1").planogram
    assert {spot.width for spot in planogram.spots} == {Decimal("0.2")}


@pytest.mark.parametrize("peg", ["", "Peg"])
def test_shelves_and_pegs_may_be_mixed(tables, peg):
    listed = read(tables, "level;x;y;width", f"a;{peg};0;150;8", "b;1;0;;8", "c;2;0;;8")
    assert [(spot.level, spot.y) for spot in listed.planogram.spots] == [(None, 150), (1, None), (2, None)]
    assert listed.current_levels is None


def test_a_product_in_two_places_is_one_product_with_two_spots(tables):
    listed = read(tables, "level;position", "a;1;1", "b;1;2", "a;2;1")
    assert [product.id for product in listed.products] == ["a", "b"]
    assert places(listed) == [("a", 1, 1, 0), ("b", 1, 1, 1), ("a", 1, 2, 0)]
    assert (listed.current_levels, listed.keys) == (None, {"sku": ("a", "b")})


def test_neighbouring_rows_of_a_product_are_one_run(tables):
    listed = read(tables, "level;position;facings", "a;1;1;1", "a;1;2;2", "b;1;3;1")
    assert (listed.current_levels, listed.products[0].facings) == ((("a", "b"),), 3)
    assert listed.planogram.spots == (Spot("a", 0, facings=3), Spot("b", 3))


def test_the_rows_of_a_product_must_agree_on_its_profit(tables):
    with pytest.raises(InvalidInput, match=r'row 3, column "profit": "a" earns 0.5 here, but 0.4 in row 2'):
        tables.listed("sku,profit,level,position\na,0.4,1,1\na,0.5,2,1\n", levels=None)


@pytest.mark.parametrize(
    ("column", "cell"), [("x", "?"), ("x", ""), ("height", "tall"), ("clearance", "?"), ("bay", "")]
)
def test_a_bad_measurement_is_kept_for_the_plan_that_needs_it(tables, column, cell):
    listed = read(tables, f"level;position;{column}", "a;1;1;10", "b;1;2;20", f"c;1;3;{cell}")
    assert listed.current_levels == (("a", "b", "c"),)
    assert [spot.x for spot in listed.planogram.spots] == [0, 1, 2]
    assert f'row 4, column "{column}"' in str(listed.planogram_error)


def test_the_table_of_a_swap_plan_reads_back(tables):
    table = (
        "bay,level_from_top,place,x,y,product_id,name,brand,unit_profit,facings,width,height,clearance,was,step,instruction\n"
        "1,,1,4,150,p,Peg,Fizz,0.2,1,6,,,p,,\n"
        "1,1,1,0,,b,Bar,Fizz,0.5,2,7.5,18,28,a,1,Put Bar here\n"
        "2,1,1,90,,a,Ale,Hop,0.4,1,9,24,28,b,2,Put Ale here\n"
    )
    listed = tables.listed(table, levels=None)
    assert listed.planogram.spots == (
        Spot("p", 4, 6, level=None, y=150),
        Spot("b", 0, Decimal("7.5"), 2, height=18, clearance=28),
        Spot("a", 90, 9, bay=2, height=24, clearance=28),
    )
    assert not tables.warnings


@pytest.mark.parametrize("header", ["bay", "POG Segment", "Rack"])
def test_bays_may_have_names(tables, header):
    listed = read(tables, f"{header};level;position", "a;Right;1;1", "b;Left;1;1", "c;Left;1;2", "d;Right;1;2")
    assert listed.current_levels == (("b", "c", "a", "d"),)
    assert 'in the order "left", "right"' in tables.warnings


def test_a_column_that_would_tell_the_bays_apart_is_named(tables):
    with pytest.raises(InvalidInput, match='--column bay="Kast"'):
        read(tables, "Kast;level;position", "a;1;1;1", "b;1;1;2", "c;2;1;1")


def test_a_segment_of_the_range_is_no_bay(tables):
    listed = read(tables, "segment;level;position", "a;1;1;1", "b;2;1;2", "c;1;1;3")
    assert places(listed) == [("a", 1, 1, 0), ("b", 1, 1, 1), ("c", 1, 1, 2)]


def test_a_shelf_height_is_an_elevation_or_a_clearance(tables):
    hanging = read(tables, "level;shelf height", "a;1;10", "b;2;50", "c;3;90")
    assert hanging.current_levels == (("c",), ("b",), ("a",))
    room = read(tables, "level;shelf height", "a;1;25", "b;2;30", "c;3;40")
    assert [(spot.level, spot.clearance) for spot in room.planogram.spots] == [(1, 25), (2, 30), (3, 40)]


def test_a_fixtures_type_may_mark_its_pegs(tables):
    listed = read(
        tables, "fixture;fixture type;x;y;width", "a;1;Pegboard;0;150;8", "b;1;Pegboard;0;120;8", "c;2;Shelf;0;20;8"
    )
    assert [spot.level for spot in listed.planogram.spots] == [None, None, 2]


def test_facings_under_an_unknown_header_are_pointed_out(tables):
    read(tables, "level;position;Facings high;Facings across", "a;1;1;1;2", "b;1;2;2;3")
    assert '--column facings="Facings across"' in tables.warnings


def test_a_header_that_states_its_direction_wins_over_the_option(tables):
    listed = read(tables, "level_from_top;place", "a;1;1", "b;2;1", first_level="bottom")
    assert listed.current_levels == (("a",), ("b",))
    assert any("--first-level is not applied" in note for note in tables.notes)
