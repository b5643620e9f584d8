"""Invented rows in the layouts of public exports and planograms."""

import pytest

from shelflist.model import InvalidInput
from shelflist.tables import read_store


def both(tables, table, **options):
    path = tables.path(table)
    listed, sales = read_store(path, path, tables.reading(**options))
    return {each.id: float(each.profit) for each in listed.products}, sales


def test_adventure_works_internet_sales(tables):
    table = """\
ProductKey,OrderDateKey,CustomerKey,SalesOrderNumber,OrderQuantity,UnitPrice,ExtendedAmount,ProductStandardCost,\
TotalProductCost,SalesAmount,TaxAmt
310,20260113,11001,SO501,1,9.5,9.5,4,4,9.5,0.76
346,20260113,11001,SO501,2,20,40,12,24,40,3.2
310,20260214,11002,SO502,3,9.5,28.5,4,12,28.5,2.28
"""
    profits, sales = both(tables, table)
    assert (profits, sales.units, str(sales.last_day)) == ({"310": 5.5, "346": 8}, (4, 2), "2026-02-14")
    assert not tables.warnings


def test_ta_feng_counts_units_under_amount(tables):
    table = """\
TRANSACTION_DT,CUSTOMER_ID,AGE_GROUP,PIN_CODE,PRODUCT_SUBCLASS,PRODUCT_ID,AMOUNT,ASSET,SALES_PRICE
11/13/2026,00101,25-29,115,1104,4710001,1,20,30
11/13/2026,00102,30-34,115,1104,4710001,3,60,90
11/14/2026,00102,30-34,115,1104,4710002,2,100,110
11/14/2026,00101,25-29,115,1104,4710002,1,50,55
"""
    with pytest.raises(InvalidInput, match="--column cost=NAME"):
        both(tables, table)
    profits, sales = both(tables, table, columns={"cost": "ASSET", "quantity": "AMOUNT"})
    assert (profits, sales.units, str(sales.last_day)) == ({"4710001": 10, "4710002": 5}, (4, 3), "2026-11-14")


def test_quantium_abbreviates_its_headers(tables):
    log = """\
DATE,STORE_NBR,LYLTY_CARD_NBR,TXN_ID,PROD_NBR,PROD_NAME,PROD_QTY,TOT_SALES
46035,1,1000,1,5,Salted 175g,2,6
46036,1,1307,2,66,Cheese 175g,3,6.3
46036,1,1000,3,66,Cheese 175g,1,2.1
"""
    assert tables.households(log, "PROD_NBR,profit\n5,1\n66,1\n") == [("5 66", 2), ("66", 1)]
    assert not tables.warnings


def test_a_coffee_shop_that_numbers_every_line_cannot_show_what_goes_together(tables):
    header = "transaction_id,transaction_date,transaction_time,transaction_qty,store_id,product_id,product_type\n"
    log = header + "".join(f"{n},2026-01-13,08:{n:02}:00,2,3,k{1 + n % 3},Tea\n" for n in range(60))
    assert tables.sales(log).units == (40, 40, 40)
    assert "no basket has two different products" in tables.warnings


def test_planogram_builder_has_rows_for_settings_and_shelf_tools(tables):
    table = """\
Type,Reference,Shelf/Row,Horizontal ID,Facings Wide,Facings High,Buying price,Selling price
project,empty bay,,,,,,
spacing,2.5,,,,,,
product,k2,1,2,3,2,1,2
shelf tool,divider,1,3,1,1,,
product,k1,1,1,2,1,1,2.5
product,k3,2,1,1,1,1,3
"""
    listed = tables.listed(table, levels=None, first_level="bottom")
    assert listed.current_levels == (("k3",), ("k1", "k2"))
    assert [each.facings for each in listed.products] == [3, 2, 1]


def test_a_catalogues_peg_holes_are_not_its_places(tables):
    table = "item_id,name,height,width,price,cost,peg1_x,peg1_y\nk1,Tea,9,4,2,1,2,0.5\nk2,Jam,8,6,2,1,3,0.5\n"
    assert tables.listed(table, levels=None).planogram is None


def test_shelf_allocations_name_their_sizes_in_inches(tables):
    table = """\
planogram_id,product_sku,shelf_number,position_from_left,facings,width_inches,height_inches,is_eye_level,profit
7,k1,1,2,2,3.5,8,false,1
7,k2,1,1,1,4,9,false,1
7,k3,2,1,1,4,6,true,1
"""
    assert tables.listed(table, levels=None).current_levels == (("k2", "k1"), ("k3",))
    with pytest.raises(InvalidInput, match='--where "planogram_id=7"'):
        tables.listed(table + "8,k1,1,1,2,3.5,8,false,1\n8,k2,1,2,1,4,9,false,1\n", levels=None)


def test_a_compliance_planogram_has_a_row_for_each_facing(tables):
    table = "planogram_id,version,store_id,shelf_id,position,sku_id,profit\n" + "".join(
        f"P1,1,STORE_1,{place},1\n" for place in ["1,1,k1", "1,2,k1", "1,3,k2", "2,1,k3", "2,2,k3", "2,3,k3"]
    )
    listed = tables.listed(table, levels=None)
    assert listed.current_levels == (("k1", "k2"), ("k3",))
    assert [spot.facings for spot in listed.planogram.spots] == [2, 1, 3]
