import random
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from shelflist.model import InvalidInput
from shelflist.tables import StoreSales


def test_units_are_net_of_returns_and_include_sales_without_a_household(tables):
    log = "date;customer;order;sku;qty\n2025-01-02;h;1;k1;3\n2025-01-09;h;2;k1;-1\n2025-01-03;;3;k2;0,5 kg\n"
    assert tables.sales(log) == StoreSales(
        "", (2, Decimal("0.5"), 0), [{0: 2}], date(2025, 1, 2), date(2025, 1, 9), False
    )
    assert any("net of returns" in note for note in tables.notes)
    assert not any("accepts" in note for note in tables.notes)


@pytest.mark.parametrize("seed", range(20))
def test_units_agree_with_the_till_and_cover_the_households(tables, seed):
    rng = random.Random(seed)
    rows = [
        (rng.choice("AB"), rng.choice(["", *"ghij"]), rng.randrange(3), rng.choice([1, 2, 3, -1, -4]))
        for _ in range(40)
    ]
    rows += [("A", "g", 0, 99), ("B", "g", 0, 99)]
    log = "store,customer,sku,qty\n" + "".join(f"{store},{who},k{p + 1},{units}\n" for store, who, p, units in rows)
    for sales in tables.sales(log, per_store=True, columns={"quantity": "qty"}):
        till, own = Counter(), Counter()
        for store, _, product, units in rows:
            till[product] += units * (store == sales.store)
        for household in sales.households:
            assert household and min(household.values()) > 0
            own.update(household)
        assert sales.units == tuple(max(till[product], 0) for product in range(3))
        assert all(own[product] <= sales.units[product] for product in range(3))
        assert sales == tables.sales(log, store=sales.store, columns={"quantity": "qty"})


@pytest.mark.parametrize("rows", ["2,Void", "2,Void\ng,k1,-2,Void", "2,Sale\ng,k1,-2,Void", "2,Sale\ng,k1,2,Refund"])
def test_a_sale_that_was_undone_counts_for_nothing(tables, rows):
    sales = tables.sales(f"customer,sku,qty,type\ng,k1,5,Sale\ng,k1,{rows}\n")
    assert (sales.units[0], sales.households) == (5, [{0: 5}])


@pytest.mark.parametrize(
    ("cells", "units"), [("1,000 2,500", "3.5"), ("1.000 2.500", "3.5"), ("0,5 1.200", "1200.5"), ("2x 1", "3")]
)
def test_quantities_are_read_with_their_decimal_mark(tables, cells, units):
    assert tables.sales("customer;sku;qty\n" + "".join(f"g;k1;{cell}\n" for cell in cells.split())).units[0] == Decimal(
        units
    )


@pytest.mark.parametrize(("cell", "message"), [("1,250", "could be 1.250 or 1250"), ("4006381333931", "a barcode")])
def test_a_doubtful_quantity_is_refused_where_it_matters(tables, cell, message):
    log = f"customer;sku;qty\ng;k1;2\ng;k1;{cell}\n"
    with pytest.raises(InvalidInput, match=f'row 3, column "qty": .*{message}'):
        tables.sales(log)
    assert tables.households(log) == [("k1", 2)]


def dated(*cells):
    return "date;customer;sku\n" + "".join(f"{cell};g;k1\n" for cell in cells)


@pytest.mark.parametrize(
    "cells",
    [
        ("2025-03-14T09:00:00+01:00", "2025-02-01 23:59"),
        ("14.03.2025", "1.2.2025 10:00"),
        ("3/14/25 9:05 PM", "2/1/25"),
        ("14/03/25", "01/02/25", ""),
        ("20250314", "20250201"),
        ("45730.375", "45689"),
        ("Mar 14, 2025 at 9:05", "1 février 2025"),
        ("14-MAR-25", "01-FEB-25"),
    ],
)
def test_the_period_is_read_from_the_dates(tables, cells):
    sales = tables.sales(dated(*cells))
    assert (sales.first_day, sales.last_day) == (date(2025, 2, 1), date(2025, 3, 14))


@pytest.mark.parametrize(
    "cells",
    [
        ("04/03/2025", "01/02/2025"),
        ("14/03/2025", "03/14/2025"),
        ("1", "711"),
        ("2025-03-14", "soon"),
        ("24-03-15", "25-03-16"),
    ],
)
def test_dates_are_never_guessed(tables, cells):
    sales = tables.sales(dated(*cells))
    assert (sales.first_day, sales.last_day, sales.units[0]) == (None, None, 2)
    assert any("the period is left out" in note for note in tables.notes)


def test_the_order_of_day_and_month_can_be_given(tables):
    assert tables.sales(dated("04/03/2025"), date_order="mdy").first_day == date(2025, 4, 3)


def test_a_wrong_store_is_named_without_a_word_on_dates(tables):
    log = "date,store,customer,sku\n2025-01-02,North,h,k1\n"
    with pytest.raises(InvalidInput, match='did you mean "North"'):
        tables.sales(log, store="Nort")
    assert not any("no row has a date" in note for note in tables.notes)
    with pytest.raises(InvalidInput, match="its id as text"):
        tables.sales(log, store=3)
