"""Other columns, and the words of a header, may change what a column means."""

import pytest

from shelflist.tables.roles import vocabulary


@pytest.mark.parametrize("header", ["Inkoopprijs", "custo médio", "Buy-in", "Себестоимость", "Cena zakupu (zł)"])
def test_a_header_is_added_to_the_vocabulary_as_it_is_written(tables, monkeypatch, header):
    monkeypatch.setitem(vocabulary._DATA["columns"], "cost", f"cost, {header}")
    assert tables.profits(f"sku,price,{header}\na,3,1\n") == {"a": 2}


@pytest.mark.parametrize(
    "table",
    ["sku,Price,Price Multiple,Cost\na,8,2,2.5\nb,3,,2\n", "sku,VK,EK,Preiseinheit\na,40,25,10\nb,3,2,1\n"],
)
def test_a_price_may_be_for_several_units(tables, table):
    assert tables.profits(table) == {"a": 1.5, "b": 1}
    assert "divided" in tables.warnings


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("sku,price,Currency,cost,Cost Currency\na,3,EUR,1,EUR\nb,3,EUR,1,GBP", '"GBP" in row 3, beside "EUR"'),
        ("sku,Price (incl. ALV),cost\na,3,1", "--column gross_price"),
        ("order,customer,sku,qty,price,cost,Discount\n1,g,a,1,3,1,0\n2,h,a,1,3,1,1.5", 'not take "Discount" off'),
        ("sku,profit,side,bay,level,position\na,1,L,1,1,1\nb,1,R,2,1,1", '--where "side=L"'),
        ("sku,profit,level,width,orientation\na,1,1,10,Front\nb,1,1,10,Side", 'row 3 has "orientation" "Side"'),
        ("sku,profit,level,Position (vanaf rechts)\na,1,1,1", 'what "vanaf rechts" means'),
    ],
)
def test_what_would_change_a_lists_meaning_is_pointed_out(tables, table, warning):
    tables.listed(table, levels=None)
    assert warning in tables.warnings


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Position (from right),width,facings", "2,10,2", "1,5,1"),
        ("X (von rechts),width,facings", "5,10,2", "0,5,1"),
        ("position,Width (all facings),facings", "1,20,2", "2,5,1"),
        ("position,Total width,facings", "1,20,2", "2,5,1"),
        ("x,width,facings", "0,20,2", "20,5,1"),
        ("x,width,facings", "0,10,2", "20,5,1"),
        ("position,width,Facings,Facings wide", "1,10,4,2", "2,5,2,1"),
        ("position,width,Width UOM,facings", "1,1,cm,2", "2,5,mm,1"),
    ],
)
def test_one_shelf_may_be_written_in_many_ways(tables, header, first, second):
    listed = tables.listed(f"sku,profit,level,{header}\na,1,1,{first}\nb,1,1,{second}\n", levels=True)
    assert [(spot.x, spot.width, spot.facings) for spot in listed.planogram.spots] == [(0, 10, 2), (20, 5, 1)]
    assert listed.current_levels == (("a", "b"),)


def test_an_import_points_out_overlaps(tables):
    tables.problem("customer,sku\ng,a", "sku,profit,level,x,width\na,1,1,0,10\nb,1,1,4,10", levels=True)
    assert "overlaps" in tables.warnings


@pytest.mark.parametrize(
    ("header", "sale", "other"),
    [("Status", "Delivered", "Payment error"), ("is_deleted", "0", "1"), ("Test order", "false", "true")],
)
def test_more_rows_are_no_sales(tables, header, sale, other):
    assert tables.sales(f"customer,sku,{header}\ng,k1,{sale}\ng,k2,{other}\n").units == (1, 0, 0)


@pytest.mark.parametrize(
    ("log", "warning"),
    [
        ("customer,sku,Status\ng,k1,1\ng,k2,9\n", '"1", "9" in "Status" for sales'),
        ("customer,sku,Status\ng,k1,Paid\ng,k2,Unpaid\n", 'rows with "Unpaid" in "Status" for sales'),
        ("customer,sku,qty,Qty Refunded\ng,k1,1,0\ng,k2,1,1\n", '"Qty Refunded" as sold, from row 3'),
        ("week,customer,sku,units\n1,Tesco,k1,310\n1,Asda,k1,420\n2,Tesco,k1,330\n", "looks like totals"),
    ],
)
def test_what_may_be_no_shoppers_purchase_is_pointed_out(tables, log, warning):
    tables.sales(log)
    assert warning in tables.warnings


def test_a_price_unit_that_is_no_count_divides_nothing(tables):
    assert tables.profits("sku,price,cost,price_unit\na,3,1,2.75\nb,4,1,4\n") == {"a": 2, "b": 3}
