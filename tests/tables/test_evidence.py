"""A header is believed only as far as the values, and the other table, bear it out."""

import pytest

from shelflist.model import InvalidInput

RIGHT = [("k1 k2", 2), ("k3", 1)]


def listing(header, *columns):
    rows = zip(["k1", "k2", "k3"], *(column.split("|") for column in columns), strict=True)
    return "\n".join(map(",".join, [["sku", header], *rows]))


@pytest.mark.parametrize(
    "table",
    [
        listing("price,list_price,cost", "0.0|0.0|0.0", "2|3|4", "1|1|1.5"),
        listing("price,list_price,cost", "1|1|1", "2|3|4", "1|1|1.5"),
        listing("price,list_price,cost", "||", "2|3|4", "1|1|1.5"),
        listing("price,list_price,cost", "Tier A|Tier A|Tier B", "2|3|4", "1|1|1.5"),
        listing("price,cost,average cost", "2|3|4", "0|0|1.5", "1|1|1.5"),
        listing("profit,price,cost", "0|0|0", "2|3|4", "1|1|1.5"),
        listing("price,cost,margin %", "2|4|5", "0|0|0", "50|50|50"),
        listing("item_retail_price,itemUnitCost", "2|3|4", "1|1|1.5"),
        "i_sku,i_brand,i_retail_price,i_wholesale_cost\nk1,A,2,1\nk2,A,3,1\nk3,A,4,1.5",
        "goods.sku,goods.price,goods.cost\nk1,2,1\nk2,3,1\nk3,4,1.5",
        listing("ID,price,cost", "7|7|7", "2|3|4", "1|1|1.5").replace("sku", "Code"),
    ],
)
def test_a_column_that_says_nothing_loses_to_one_that_does(tables, table):
    assert tables.profits(table) == {"k1": 1, "k2": 2, "k3": 2.5}


def test_one_price_for_a_whole_range_is_a_close_call(tables):
    assert tables.profits(listing("price,rrp,cost", "2.5|2.5|2.5", "3|4|5", "1|1.5|1")) == {
        "k1": 1.5,
        "k2": 1,
        "k3": 1.5,
    }
    assert '--column price="rrp"' in tables.warnings


def test_a_planograms_own_name_and_width_are_not_the_products(tables):
    table = listing(
        "profit,shelf,Name,Description,Width,Item width",
        *("1|1|1", "1|1|1", "Bay|Bay|Bay", "Tea|Jam|Oil", "90|90|90", "5|6|7"),
    )
    assert [(each.name, each.width) for each in tables.listed(table, levels=True).products] == [
        ("Tea", 5),
        ("Jam", 6),
        ("Oil", 7),
    ]


def test_a_missing_price_names_its_option(tables):
    with pytest.raises(InvalidInput, match="--column price=NAME"):
        tables.profits(listing("ticket,cost", "2|3|4", "1|1|1"))


@pytest.mark.parametrize("header", ["customer,SKU,Dish", "customer,Till key,Dish"])
def test_products_are_found_under_any_header_by_their_values(tables, header):
    assert tables.households(f"{header}\ng,,Tea\nh,,Jam\n", "sku,name,profit\nk1,Tea,1\nk2,Jam,1\n") == [
        ("k1", 1),
        ("k2", 1),
    ]
    assert '"Dish" with the list\'s "name"' in tables.warnings


def test_short_numbers_that_meet_by_chance_are_not_taken_for_products(tables):
    with pytest.raises(InvalidInput, match="--column product=NAME"):
        tables.households("customer,Lane no\ng,1\nh,2\n", "sku,profit\n1,1\n2,1\n")


def with_column(header, sales, *others):
    """Gives the sales of RIGHT these cells, and adds a row for each of the others."""
    rows = zip(["g,1,k1", "g,1,k2", "g,2,k1", "h,3,k3"], sales.split("|"), strict=True)
    return "\n".join([f"customer,order,sku,{header}", *map(",".join, rows), *(f"h,4,k1,{cell}" for cell in others)])


@pytest.mark.parametrize(
    ("header", "sale", "others"),
    [
        ("event_type", "purchase", ["view", "cart", "remove_from_cart"]),
        ("event", "transaction", ["addtocart", "view"]),
        ("behavior", "buy", ["pv", "fav", "scroll"]),
        ("Was passierte", "Kauf", ["Ansicht", "Warenkorb"]),
        ("Entry type", "Sale", ["Purchase", "Transfer", "Positive Adjmt."]),
        ("Type", "Sale", ["Draft"]),
    ],
)
def test_rows_that_are_no_sales_are_skipped(tables, header, sale, others):
    log = with_column(header, "|".join([sale] * 4), *others)
    assert tables.households(log) == RIGHT
    assert tables.sales(log).units == (2, 1, 1)


def test_events_that_are_not_understood_are_pointed_out(tables):
    tables.households(with_column("behavior_type", "4|4|4|4", "1"))
    assert '"1", "4" in "behavior_type" for sales' in tables.warnings
    with pytest.raises(InvalidInput, match="4 rows that are no sales"):
        tables.households(with_column("event", "view|view|cart|view"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Type", "Draft|Bottle|Draft|Can"),
        ("Item type", "Training|Running|Training|Golf"),
        ("Line type", "Void fill|Tape|Void fill|Box"),
        ("Type", "Cart|Bag|Bag|Cart"),
    ],
)
def test_a_kind_of_product_is_no_status(tables, header, cells):
    assert tables.households(with_column(header, cells)) == RIGHT


def test_sales_may_be_written_as_negative_quantities(tables):
    log = with_column("qty", "-1|-2|-3|-1,", "1").replace(",\n", "\n")
    assert tables.households(log) == RIGHT
    assert tables.sales(log).units == (3, 2, 1)
    assert "mostly negative" in tables.warnings


def test_the_sign_of_a_sale_is_decided_by_the_whole_log(tables):
    returns, sales = "g,k1,-1\n" * 3000, "g,k1,2\n" * 9000
    assert tables.sales(f"customer,sku,qty\n{returns}{sales}").units[0] == 15_000
    assert tables.sales(["customer,sku,qty\n" + rows for rows in (returns, sales)]).units[0] == 15_000
    ledger = "g,k1,1\n" * 3000 + "g,k1,-2\n" * 9000
    assert tables.sales(f"customer,sku,qty\n{ledger}").units[0] == 15_000


def test_a_close_call_between_the_signs_is_left_to_the_user(tables):
    log = "customer,sku,qty\n" + "g,k1,-1\n" * 3 + "h,k2,1\n" * 2
    with pytest.raises(InvalidInput, match='--column negative_quantity="qty"'):
        tables.sales(log)
    assert tables.sales(log, columns={"negative_quantity": "qty"}).units == (3, 0, 0)
    assert tables.sales(log, columns={"quantity": "qty"}).units == (0, 2, 0)


@pytest.mark.parametrize("log", ["store,upc,week,move\n2,k1,1,10\n", "item_id,store_id,d_1,d_2\nk1,A,3,4\n"])
def test_totals_are_refused_with_the_export_that_would_do(tables, log):
    with pytest.raises(InvalidInput, match=r"Totals by week.*cannot give a plan.*receipt lines"):
        tables.households(log)
