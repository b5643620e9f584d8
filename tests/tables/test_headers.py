"""Headers in other languages get their roles. To test a new one, add a small table and what the reader says."""

import pytest

PRODUCT_LISTS = [
    ("SKU,Price,Einkaufspreis\na,3,1\n", '"Einkaufspreis" as cost'),
    ("SKU,Profit,Level,Position,Largeur\na,1,1,1,7\nb,2,2,1,9\n", '"Largeur" as width'),
]
PURCHASE_LOGS = [
    ("Kundennummer,SKU\nann,k1\nann,k2\nbob,k1\n", '"Kundennummer" as household'),
    ("Customer,SKU,Cantidad\nann,k1,2\nann,k2,1\nbob,k1,3\n", '"Cantidad" as quantity'),
]


@pytest.mark.parametrize(("table", "said"), PRODUCT_LISTS)
def test_a_header_of_the_product_list_gets_its_role(tables, table, said):
    tables.listed(table, levels=None)
    assert said in "\n".join(tables.notes)


@pytest.mark.parametrize(("table", "said"), PURCHASE_LOGS)
def test_a_header_of_the_purchase_log_gets_its_role(tables, table, said):
    tables.sales(table)
    assert said in "\n".join(tables.notes)
