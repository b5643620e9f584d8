from datetime import date
from decimal import Decimal

from shelflist.files.tables import Reading, StoreSales, read_products, read_sales


def test_units_are_net_of_returns_and_include_sales_without_a_household(tmp_path):
    (tmp_path / "p.csv").write_text("sku,profit\na,1\nb,1\nc,1\n")
    (tmp_path / "l.csv").write_text("date;customer;sku;qty\n2025-01-02;h;a;3\n2025-01-09;h;a;-1\n2025-01-03;;b;0,5\n")
    (sales,) = read_sales(tmp_path / "l.csv", read_products(tmp_path / "p.csv", Reading()), Reading())
    assert sales == StoreSales("", (2, Decimal("0.5"), 0), [{0: 2}], date(2025, 1, 2), date(2025, 1, 9), False)
