"""Categories from values in memory."""

import csv
from datetime import date
from decimal import Decimal

import pyarrow
import pytest

from running_server import ROOT
from shelflist.model import InvalidInput
from shelflist.planner import Assumptions, Limits, category_from_rows, plan_problem, read_category

PRODUCTS = {"id": [7, 8, 9], "profit": [0.1, 0.2, 0.3], "position": [2, 1, 1], "bay": [1, 1, 2], "width": [4, 5, 6]}
PURCHASES = {
    "household": [1.0, 1.0, float("nan"), 2.0, 1.0, 3.0],
    "product": [7, 8, 8, 9, 7, 99],
    "units": [3, 1, 2, 1, -1, 5],
    "date": [date(2026, 1, day) for day in range(1, 7)],
}


def test_columns_with_numbers_for_ids_gaps_and_returns_give_the_till_and_the_spots():
    made = category_from_rows(PRODUCTS, PURCHASES)
    assert (made.sales.units, made.sales.households) == ((2, 3, 1), [{0: 2, 1: 1}, {2: 1}])
    assert (made.sales.first_day, made.sales.last_day) == (date(2026, 1, 1), date(2026, 1, 5))
    assert (made.shelf.current_shelf, made.shelf.products[0].profit) == (("8", "7", "9"), Decimal("0.1"))
    assert [(spot.x, spot.bay) for spot in made.today.spots] == [(5, 1), (0, 1), (9, 2)]


def test_an_arrow_table_gives_what_its_columns_give():
    purchases = PURCHASES | {"household": [1, 1, None, 2, 1, 3]}
    assert category_from_rows(pyarrow.table(PRODUCTS), pyarrow.table(purchases)) == category_from_rows(
        PRODUCTS, PURCHASES
    )


def test_the_examples_rows_give_the_problem_that_its_files_give():
    files = ROOT / "examples/products.csv", ROOT / "examples/purchases.csv"
    products, purchases = (list(csv.reader(path.read_text().splitlines()[2:])) for path in files)
    names = "id", "name", "brand", "profit", "level", "position", "width", "facings", "height", "clearance"
    made = category_from_rows(
        [dict(zip(names, row, strict=True)) for row in products],
        [{"household": row[1], "product": row[4], "units": row[5]} for row in purchases],
        block_by="brand",
    )
    asked = Assumptions(scan="eye"), Limits(max_changes=4)
    assert plan_problem(made, *asked) == plan_problem(read_category(*files, block_by="brand"), *asked)


@pytest.mark.parametrize(
    ("products", "purchases", "message"),
    [
        ({"profit": [1, None, 1]}, {}, r"products\[1\].profit: expected a number"),
        ({"id": [7, 7, 9]}, {}, r"products\[1\].profit: differs"),
        ({"id": [7, 8.5, 9]}, {}, r"products\[1\].id: expected text"),
        ({"position": [1, 1, 1]}, {}, r"products\[1\].position: products\[0\] has that position too"),
        ({"facings": [1, 1.5, 1]}, {}, r"products\[1\].facings: expected a whole number"),
        ({"pinned": ["no", None, None]}, {}, r"products\[0\].pinned: expected True or False"),
        ({"width": [1]}, {}, "not equally long"),
        ({}, {"units": [1, 1, "two", 1, 1, 1]}, r"purchases\[2\].units"),
        ({}, {"quantity": [5] * 6}, r'purchases\[0\]: unknown column "quantity"; did you mean "units"'),
        ({"facing": [1] * 3}, {}, r'products\[0\]: unknown column "facing"; did you mean "facings"'),
        ({}, {"product": ["x"] * 6}, "no row names a listed product"),
    ],
)
def test_a_mistake_names_its_row_and_column(products, purchases, message):
    with pytest.raises(InvalidInput, match=message):
        category_from_rows(PRODUCTS | products, PURCHASES | purchases)
