import re

import pytest

from shelflist.model import InvalidInput

RIGHT = {"a": 1, "b": 0.5, "c": 3}


def listing(header, *columns, delimiter=","):
    """Products a, b and c. Each column is its three cells, with spaces between."""
    rows = zip("abc", *(column.split() for column in columns), strict=True)
    return "\n".join(delimiter.join(row) for row in [["sku", *header.split("|")], *rows])


PRICE, COST = "4 2.5 10", "3 2 7"


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (listing("Retail|COGS|Gross margin", PRICE, COST, "0.25 0.2 0.3"), "a share of the price"),
        (listing("Price|Cost|Marge", PRICE, COST, "25 20 30"), "a percentage of the price"),
        (listing("Price|Cost|Margin", PRICE, COST, "0.33 0.25 0.43"), "a share of the cost"),
        (listing("Price|Cost|Qty sold|Profit", PRICE, COST, "10 8 3", "10 4 9"), "a total over the units"),
        (listing("Price|Cost|Profit YTD", PRICE, COST, "2 2 9"), "for more than one unit"),
        (listing("Price|Cost|Unit cost", PRICE, "36 24 84", COST), "above most prices"),
        (listing("Sale price|Regular price|Cost", "3.5 - -", PRICE, COST).replace("-", ""), "has empty cells"),
        (listing("Price|Cost|Profit", "9 9 9", COST, "1 0.5 3"), "it is not price less cost"),
        (listing("Price|Cost (pack)|Pack size", PRICE, COST, "6 6 6"), "only a usual markup"),
        (listing("Price [Main]|Price [Kiosk]|Cost", PRICE, "9 9 9", COST), 'not "Price [Kiosk]"'),
        (listing("Price 2025|Price 2024|Cost", PRICE, "9 9 9", COST), 'not "Price 2024"'),
        (listing("Price|Cost|Profit", PRICE, COST, "1 0.5 3"), ""),
        (listing("Price|Cost|Profit", PRICE, "0 0 0", "1 0.5 3"), ""),
        (listing("Unit price|Retail price|Cost", PRICE, PRICE, COST), ""),
        (listing("Sales|Profit", "4 1e999 9", "1 0.5 3"), ""),
        (listing("Price (this year)|Cost", PRICE, COST), ""),
        (listing("Sales|Profit", "4 3 9", "1 0.5 3"), ""),
        (listing("Total profit|Profit per unit", "50 50 90", "1 0.5 3"), ""),
        (listing("Profit|Units sold|Revenue", "1 0.5 3", "100 70 30", "400 175 300"), ""),
        (listing("Price|Cost per carton|Units per carton", PRICE, "36 12 7", "12 6 1"), ""),
        (listing("VK brutto|VK netto|EK (Karton)|EK", "4,76 2,98 11,9", "4 2,5 10", "9 9 9", COST, delimiter=";"), ""),
        (listing("PV TTC|Taux de TVA|Prix d'achat HT", "4.8 2.75 12", "20% 10% 20%", COST), ""),
        (listing("priceInclTax|tax_rate|cost", "4.8 2.75 12", "0.2 0.1 0.2", COST), ""),
        (listing("Precio con IVA|Precio sin IVA|Coste", "9 9 19", PRICE, COST), ""),
        (listing("Bruttopreis|Nettopreis|EK", "9 9 19", PRICE, COST), ""),
        (listing("Price w/ tax|Price w/o tax|Cost", "9 9 19", PRICE, COST), ""),
        (listing("Gross price|Tax rate|Cost", "4.8 2.75 12", "20 10 20", COST), ""),
        (listing("Preis inkl. 20% MwSt|MwSt|EK", "4.8 3 12", "20 20 20", COST), ""),
        ("sku,price,cost,brand\n-,$,$,-\na,4,3,\nb,2.5,2,\nc,10,7,", ""),
        (listing("Price (pence)|Cost", "400 250 1000", COST), ""),
        (listing("Cost|Markup %", "2 2 2", "50 25 150"), ""),
        (listing("Price|Profit (% of cost)", "3 2.5 5", "50 25 150"), ""),
        ("sku,price,margin\n,(EUR),(%)\na,4,25\nb,2.5,20\nc,10,30", ""),
    ],
)
def test_the_profit_is_that_of_one_unit_without_tax(tables, table, warning):
    assert tables.profits(table) == RIGHT
    assert warning in tables.warnings if warning else not tables.warnings


@pytest.mark.parametrize(
    ("table", "refusal", "remedy"),
    [
        (
            listing("Umsatz|Absatz|Rohertrag", "40 20 30", "10 8 3", "10 4 9"),
            "total_profit",
            {"total_profit": "Rohertrag"},
        ),
        (listing("Price|Items sold|Profit", PRICE, "10 8 5", "10 4 15"), "total_profit", {"total_profit": "Profit"}),
        (listing("Sold|Profit 2024", "1 2 1", "1 1 3"), "total_profit", {"total_profit": "Profit 2024"}),
        (listing("Qty|Profit", "10 8 3", "10 4 9"), "total_profit", {"total_profit": "Profit"}),
        (listing("Qty|Sum of Profit", "1 2 1", "1 1 3"), "total_profit", {"total_profit": "Sum of Profit"}),
        (listing("Sales|Profit", "4.5 3 9", "1 0.5 3"), "a period's total", {"profit": "Profit"}),
        (listing("Price|Cost|Pack size", PRICE, "36 12 42", "12 6 6"), "case_cost", {"case_cost": "Cost"}),
    ],
)
def test_a_refusal_names_an_option_that_helps(tables, table, refusal, remedy):
    with pytest.raises(InvalidInput, match=refusal) as raised:
        tables.profits(table)
    assert all(f'--column {role}="{name}"' in str(raised.value) for role, name in remedy.items())
    assert tables.profits(table, columns=remedy) == RIGHT


def test_tax_comes_off_at_a_rate_that_is_given(tables):
    table = listing("Price inc. GST|Cost", "4.4 2.75 11", COST)
    with pytest.raises(InvalidInput, match="includes VAT; pass --vat"):
        tables.profits(table)
    assert tables.profits(table, vat="10%") == tables.profits(table.replace(" inc. GST", ""), vat=10) == RIGHT
    with pytest.raises(InvalidInput, match="from 1 to 100"):
        tables.profits(table, vat="0.1")


def test_a_rate_of_tax_beside_a_plain_price_is_asked_about(tables):
    table = listing("Price|VAT %|Cost", "4.4 2.75 11", "10 10 10", COST)
    assert tables.profits(table)["a"] == 1.4
    assert "gross_price" in tables.warnings
    assert tables.profits(table, columns={"gross_price": "Price"}) == RIGHT


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (listing("Price|Cost", COST, PRICE), "3 of 3 profits are negative"),
        (listing("Margin", "25 20 30"), "look like shares or percentages"),
        (listing("Price|Margin", "40 25 100", "0.25 0.2 0.3"), "look like shares or percentages"),
        (listing("Price|Margin", "1.2 2 3.5", "0.3 0.32 0.3"), "look like shares or percentages"),
        (listing("Margin", "0.25 0.2 0.31"), "if it is a share of the price"),
        (listing("price_cents|cost_cents", "400 250 1000", "300 200 700"), "every profit and gain is too"),
        (listing("Profit (pence)", "100 50 300"), "every profit and gain is too"),
        (listing("Price|Cost", "400 250 1000", COST), "is it in cents"),
        (listing("Price|Cost", PRICE, "3 0.00 7"), '"Cost" is 0 in 1 of 3 rows, from row 3'),
        (listing("Price|Cost", PRICE, "0 0 0"), '"Cost" is 0 in 3 of 3 rows'),
        (listing("Price|Cost|Profit", PRICE, "3 2 0", "1 0.5 10"), '"Cost" is 0 in 1 of 3 rows'),
        (listing("Price|Margin %", "4 0 10", "25 20 30"), '"Price" is 0 in 1 of 3 rows'),
        (listing("Unit price|Shelf price|Cost", "8 10 20", PRICE, COST), '--column price="Shelf price"'),
        (listing("Profit", "1.125 2.250 3.500"), "if it marks thousands"),
    ],
)
def test_what_cannot_be_checked_gets_a_warning(tables, table, warning):
    assert len(tables.profits(table)) == 3
    assert warning in tables.warnings


@pytest.mark.parametrize(
    "columns", [("1.500 990 2.000", "500 490 1.000"), ("$1.500 $2.500 $3.000", "$1.000 $2.000 $2.000")]
)
def test_a_point_that_may_mark_thousands_is_not_guessed(tables, columns):
    with pytest.raises(InvalidInput, match=re.escape("could be 1.500 or 1500")):
        tables.profits(listing("Precio|Costo", *columns))
    assert tables.profits(listing("Precio|Costo", *columns), decimal=",")["c"] == 1000


def test_one_column_reveals_the_decimal_mark_of_another(tables):
    assert tables.profits(listing("price|cost", "1.500 2.000 3.000", "499,5 1 1", delimiter=";"))["a"] == 1000.5


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Price (EUR)|Cost (USD)", "another currency"),
        ("Price|Case cost", "is for a case"),
        ("Price|Cost per kg", "by weight"),
    ],
)
def test_amounts_of_different_things_are_not_subtracted(tables, header, message):
    with pytest.raises(InvalidInput, match=message):
        tables.profits(listing(header, PRICE, "36 12 42"))


@pytest.mark.parametrize(
    ("header", "columns"), [("Margin (€)", {}), ("Unit margin", {}), ("Margin", {"profit": "Margin"})]
)
def test_a_small_margin_that_is_said_to_be_money_is_not_doubted(tables, header, columns):
    assert tables.profits(listing(header, "0.25 0.2 0.31"), columns=columns)["c"] == 0.31
    assert not tables.warnings
