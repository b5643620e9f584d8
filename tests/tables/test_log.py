import random

import pytest

from shelflist.model import InvalidInput

RIGHT = [("k1 k2", 2), ("k3", 1)]


def crowd(households, first=1):
    """Rows of customer, receipt and product: two trips for each household."""
    return "".join(f"{first + n // 2},r{n},k1\n" for n in range(2 * households))


@pytest.mark.parametrize(
    "header",
    [
        "Kunden-Nr.;Beleg-Nr.;Art.-Nr.;Anzahl",
        "N° carte de fidélité;Numéro de commande;Code-barres;Qté",
        "Cód. cliente;Nº de ticket;Referencia;Cantidad",
        "CUST_CODE;TXN_ID;PROD_CODE;QTY_SOLD",
        "Email (Billing);Order Number;SKU;Quantity (- Refund)",
        "Customer;Order Reference;Order Lines/Product/Internal Reference;Order Lines/Quantity",
        "Email;Name;Lineitem sku;Lineitem quantity",
        "partner_id;name;order_line/product_id;order_line/product_uom_qty",
        "Kunde;Auftragsreferenz;Auftragszeilen/Produkt;Auftragszeilen/Menge",
        "Client;Référence de la commande;Lignes de la commande/Produit;Lignes de la commande/Quantité",
        "Cliente;Referencia del pedido;Líneas del pedido/Producto;Líneas del pedido/Cantidad",
        "Customer ID;Order name;Product variant SKU;Net items sold",
        "Kunde;Bon;Artikel;Anz.",
        "loyaltyCardNo;Bill #;itemCode;Pcs",
    ],
)
def test_usual_headers_are_known(tables, header):
    assert tables.households(f"{header}\ng;1;k1;1\ng;1;k2;1\ng;2;k1;2\nh;3;k3;1\nh;4;k1;-1\n") == RIGHT
    assert not tables.warnings


def test_a_header_that_is_nearly_known_is_pointed_out(tables):
    tables.households("customer,POS receipt serial,sku\ng,1,k1\n")
    assert '--column basket="POS receipt serial"' in tables.warnings


@pytest.mark.parametrize(
    "name",
    [
        "000000",
        "0.0",
        "-1",
        "99999",
        "Walk-In Customer",
        "GUEST",
        "Laufkundschaft",
        "Client de passage",
        "<NA>",
        "\\N",
        "Consumidor Final",
        "#NV",
        "#REF!",
        "(blank)",
        "nan",
        "#¡VALOR!",
        "False",
        "C0000",
        "guest@shop.test",
        "00000000-0000-0000-0000-000000000000",
        "?",
    ],
)
def test_an_anonymous_sale_is_no_household(tables, name):
    anonymous = "".join(f"{name},a{n},k3\n" for n in range(5))
    assert tables.households(f"customer,receipt,sku\n{crowd(3)}{anonymous}") == [("k1", 2)] * 3
    assert "5 rows" in tables.warnings
    assert tables.sales(f"customer,receipt,sku\n{crowd(3)}{anonymous}").units == (6, 0, 5)
    assert len(tables.households(f"customer,receipt,sku\n{crowd(3)}{anonymous}", real_households=[name])) == 4


@pytest.mark.parametrize("first", [0, 9990])
def test_a_round_number_that_buys_like_its_neighbours_is_a_household(tables, first):
    assert tables.trips(f"customer,receipt,sku\n{crowd(30, first)}") == {2: 30}
    assert not tables.warnings


def test_totals_among_the_households_are_pointed_out(tables):
    tables.households("sku,customer,qty\nk1,g,1\nk1,h,1\nk1,Gesamt,2\n")
    assert '"Gesamt" (1 rows, 33%) for a household; if those rows are totals' in tables.warnings


def test_a_lettered_zero_among_its_followers_is_a_household(tables):
    assert len(tables.households("customer,sku\nC000,k1\nC000,k2\nC001,k1\n")) == 2


def test_a_run_of_nines_far_from_all_other_ids_is_no_household(tables):
    assert tables.trips(f"customer,receipt,sku\n{crowd(3)}99999999,a,k1\n") == {2: 3}
    assert tables.trips(f"customer,receipt,sku\n{crowd(3, 999_998)}") == {2: 3}


def test_an_implausible_share_of_a_log_is_no_household(tables):
    guests = "".join(f"S{n % 3}-4711,a{n},k3\n" for n in range(450))
    assert tables.trips(f"customer,receipt,sku\n{crowd(100)}{guests}") == {2: 100}
    assert "no household buys that share" in tables.warnings


def test_a_share_that_is_only_suspicious_is_left_to_the_user(tables):
    log = f"customer,receipt,sku\n{crowd(20)}" + "".join(f"staff,a{n},k3\n" for n in range(120))
    assert tables.trips(log) == {2: 20, 120: 1}
    assert "--anonymous" in tables.warnings
    assert tables.trips(log, anonymous=["Staff"]) == {2: 20}


@pytest.mark.parametrize(
    ("header", "cells"),
    [("User ID", "7 7 8 7"), ("Client", "100 100 100 100"), ("Card", "VISA VISA MC VISA"), ("Customer ID", "- - - -")],
)
def test_the_household_is_the_column_that_varies_as_one(tables, header, cells):
    rows = zip(cells.split(), ["g,1,k1", "g,1,k2", "g,2,k1", "h,3,k3"], strict=True)
    assert tables.households(f"{header},Kundennummer,Bon,SKU\n" + "\n".join(map(",".join, rows))) == RIGHT


def test_a_user_id_stays_the_household_where_names_follow_from_it(tables):
    assert len(tables.households("user id,customer name,sku\n1,Ann,k1\n2,Ann,k2\n3,Bo,k1\n")) == 3


@pytest.mark.parametrize(("header", "values"), [("User ID", 2), ("Customer", 1)])
def test_baskets_stand_in_for_a_column_of_cashiers(tables, header, values):
    log = f"{header},receipt,sku\n" + "".join(f"{5 + n % values},{n},k1\n" for n in range(200))
    assert tables.trips(log) == {1: 200}
    assert len(tables.households(log, columns={"household": header})) == values


@pytest.mark.parametrize(("header", "values"), [("User ID", 2), ("Customer", 1)])
def test_possible_cashiers_in_a_short_log_are_left_to_the_user(tables, header, values):
    log = f"{header},receipt,sku\n" + "".join(f"{5 + n % values},{n},k1\n" for n in range(12))
    assert len(tables.households(log)) == values
    assert "--column household= " in tables.warnings
    assert tables.trips(log, columns={"household": ""}) == {1: 12}


def test_without_households_each_basket_is_one(tables):
    log = (
        "Date,Till,Ticket,SKU\n2025-01-01 09:00,1,1,k1\n2025-01-01 09:01,1,1,k2\n2025-01-01,2,1,k3\n2025-01-02,1,1,k1\n"
    )
    assert tables.households(log) == [("k1 k2", 1), ("k3", 1), ("k1", 1)]
    assert tables.sales(log).by_basket
    assert tables.households("customer,order,sku\nGuest,1,k1\n,2,k2\n") == [("k1", 1), ("k2", 1)]


@pytest.mark.parametrize(
    "log",
    [
        "customer,Item ID,Barcode\ng,2,40001\nh,3,40002\n",
        "customer,Product ID\ng,2\nh,3\n",
        "customer,Item\ng,Tea\nh,Jam\n",
        "customer,SKU,Lineitem name\ng,,Tea\nh,,Jam\n",
    ],
)
def test_the_tables_are_joined_where_their_values_meet(tables, log):
    products = "ID,SKU,EAN,Name,Profit\n2,1,40001,Tea,1\n3,2,40002,Jam,1\n"
    assert tables.households(log, products) == [("1", 1), ("2", 1)]


def test_the_join_looks_past_the_top_of_a_sorted_log(tables):
    log = "customer,Item\n" + "g,1\n" * 3100 + "h,40002\nh,40003\n"
    assert tables.households(log, "SKU,EAN,Code,Profit\n8,40002,1,1\n9,40003,2,1\n") == [("8 9", 2)]


def test_a_name_that_unlisted_products_share_does_not_win_the_join(tables):
    log = "customer,sku,item name\ng,k1,Tea\n" + "h,k9,Tea\n" * 20
    assert tables.households(log, "sku,item name,profit\nk1,Tea,1") == [("k1", 1)]
    assert not tables.warnings


def test_several_products_in_one_cell_are_not_passed_over(tables):
    with pytest.raises(InvalidInput, match=r"row 3.*a row for each item"):
        tables.households('customer,product\ng,k1\nh,"k2, k3"\n')


def test_a_whole_shopify_export(tables):
    header = "Name,Email,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem sku"
    header += ",Billing Name,Id,Receipt Number"
    rows = ["#1,g@x.org,paid,2025-01-01,1,Tea,k1,G,51,9", "#1,g@x.org,,2025-01-01,1,Jam,k2,,,"]
    rows += ["#2,g@x.org,paid,2025-01-02,1,Tea,k1,G,52,", "#3,h@x.org,pending,2025-01-02,1,Oil,k3,H,53,"]
    assert tables.households("\n".join([header, *rows])) == RIGHT


def test_a_cashier_does_not_stand_in_for_walk_in_customers(tables):
    log = "Receipt Number,Line Type,Customer Code,User,Sku\n1,Sale,WALKIN,Al,\n"
    log += "1,Sale Line,WALKIN,Al,k1\n2,Sale Line,WALKIN,Al,k2"
    assert tables.households(log) == [("k1", 1), ("k2", 1)]


@pytest.mark.parametrize(
    "log",
    [
        "order,customer,sku\n1,g,tv\n1,,k1\n1,,k2\n2,g,k1\n3,,k2\n4,h,k3\n",
        "order,date,customer,sku\n1,1/1/25,g,tv\n,,,k1\n , , ,k2\n2,1/1/25,g,k1\n3,2/1/25,,k1\n,,,k2\n4,,h,k3\n",
        "order,customer,sku\n1,g,k1\n,g,k2\n2,g,k1\n4,h,k3\n",
        "order,customer,status,sku\n1,g,paid,k1\n1,g,,k2\n2,g,paid,k1\n3,h,voided,k1\n3,h,,k2\n4,h,paid,k3\n",
        "order,customer,Cancelled at,sku\n1,g,,k1\n1,g,,k2\n2,g,,k1\n3,h,2025-01-01 10:00,k1\n3,h,,k2\n4,h,,k3\n",
        "store,order,customer,sku\nA,1,g,k1\nA,1,,k2\nA,2,g,k1\nB,2,,k3\nB,4,h,k3\n",
    ],
)
def test_order_fields_on_the_first_line_hold_for_the_whole_order(tables, log):
    assert tables.households(log) == RIGHT


def test_an_order_continues_across_stretches(tables):
    rng = random.Random(0)
    orders = [
        (f"h{rng.randrange(300)}", rng.choices(["k1", "k2", "k3", "tv"], k=rng.randint(1, 9))) for _ in range(3000)
    ]
    rows = [
        (number, who, line, product)
        for number, (who, bought) in enumerate(orders)
        for line, product in enumerate(bought)
    ]
    full = "".join(f"{number},{who},{product}\n" for number, who, _, product in rows)
    sparse = "".join(f",,{product}\n" if line else f"{number},{who},{product}\n" for number, who, line, product in rows)
    assert tables.problem(f"order,customer,sku\n{sparse}") == tables.problem(f"order,customer,sku\n{full}")


@pytest.mark.parametrize(
    "log", ["customer,sku\ng,k1\n,k2\nh,k3\n", "order,customer,sku\n1,g,k1\n1,g,k1\n,,k2\n2,h,k3\n"]
)
def test_rows_that_may_or_may_not_continue_are_left_to_the_user(tables, log):
    assert [bought for bought, _ in tables.households(log)] == ["k1", "k3"]
    assert "--fill-down" in tables.warnings
    assert [bought for bought, _ in tables.households(log, fill_down=True)] == ["k1 k2", "k3"]


def test_filling_down_can_be_switched_off(tables):
    assert tables.households("order,customer,sku\n1,g,k1\n,,k2\n", fill_down=False) == [("k1", 1)]


@pytest.mark.parametrize("cell", ["", "NULL", "#DIV/0!"])
def test_an_empty_basket_is_named(tables, cell):
    assert tables.sales(f"order,sku\n1,k1\n1,k1\n{cell},k2\n").households == [{0: 2}]
    with pytest.raises(InvalidInput, match='row 4, column "order": is empty'):
        tables.households(f"order,customer,sku\n,,k1\n1,g,k1\n{cell},h,k2\n")


@pytest.mark.parametrize(
    ("header", "sale", "other"),
    [
        ("Order Status", "wc-completed", "wc-failed"),
        ("Order Status", "Processing", "Pending payment"),
        ("P_STORNO", "0", "1"),
        ("Belegart", "Verkauf", "Storno"),
        ("Statut", "Payée", "Annulée"),
        ("Event Type", "Payment", "Refund"),
        ("Status", "Not cancelled", "Cancelled by customer"),
        ("Financial Status", "partially_refunded", "Fully refunded"),
        ("Line type", "Draft beer", "Draft"),
        ("Bonart", "Bon", "Storno-Bon"),
        ("Voided", "FALSE", "TRUE"),
        ("is_return", "0", "1"),
    ],
)
def test_a_row_that_was_called_off_is_no_purchase(tables, header, sale, other):
    log = f"customer,order,sku,{header}\ng,1,k1,{sale}\ng,1,k2,{sale}\ng,2,k1,{sale}\nh,3,k1,{other}\nh,4,k3,{sale}\n"
    assert tables.households(log) == RIGHT
    assert ("k1 k3", 2) in tables.households(log, columns={"status": "", "void": "", "returned": ""})


def test_a_voided_line_does_not_void_the_next(tables):
    assert tables.households("customer,order,sku,void\ng,1,k1,Y\ng,1,k2,\n") == [("k2", 1)]


@pytest.mark.parametrize("padding", [0, 3100])
@pytest.mark.parametrize(("place", "one", "two"), [("date", "3/1/25 9:05", "4/1/25 9:05"), ("branch", "A", "B")])
def test_a_basket_number_that_is_given_out_again_is_another_trip(tables, place, one, two, padding):
    rows = f"{one},i,5,tv\n" * padding + f"{one},g,7,k1\n{one},g,7,k2\n{two},g,7,k1\n{one},h,8,k3\n{two},i,8,k3\n"
    assert tables.households(f"{place},customer,receipt,sku\n{rows}") == [*RIGHT, ("k3", 1)]


def test_an_order_with_lines_on_two_days_is_one_trip(tables):
    assert tables.trips("date,customer,order,sku\n2025-01-01,g,70,k1\n2025-01-02,g,70,k2\n") == {1: 1}


def test_optional_columns_that_do_not_fit_are_ignored(tables):
    assert tables.households("customer,transaction,units,sku\ng,Sale,each,k1\ng,Sale,kg,k2\nh,Sale,kg,k3\n") == RIGHT


def test_a_log_may_be_in_several_files(tables):
    first, second = "customer,order,sku\ng,1,k1\ng,1,k2\n", "SKU;Bon;Kunde\nk1;2;g\nk3;3;h\n"
    assert tables.households([first, second]) == RIGHT
    assert not tables.warnings
    tables.sales([second, first, second])
    assert "2 baskets stand in more than one file" in tables.warnings
    with pytest.raises(InvalidInput, match="given twice"):
        tables.households([tables.path(first)] * 2)
    with pytest.raises(InvalidInput, match=r"row 4, .* another order"):
        tables.households(f"{first}sku,order,customer\nk1,2,g\n")


def test_a_store_is_found_however_its_number_is_written(tables):
    log = "customer,store,sku\ng,012,k1\ng,12.0,k2\nh,13,k3\n"
    assert tables.households(log, store="12") == [("k1 k2", 2)]
    assert tables.households("customer,store,sku\ng,01,k1\nh,001,k2\n", store="001") == [("k2", 1)]


def test_warnings_come_last(tables):
    tables.households("customer,sku\ng,k1\nGuest,k1\n", "sku,profit\nk1,-1")
    marked = [note.startswith("warning: ") for note in tables.notes]
    assert marked == sorted(marked) and marked.count(True) == 2


@pytest.mark.parametrize(
    ("header", "sale", "other", "role", "units"),
    [
        ("Line total", "1", "-1.99", "returned", 1),
        ("Net Sales", "$1.00", "($1.00)", "returned", 1),
        ("Betrag (EUR)", "1.50", "1.50-", "returned", 1),
        ("Vorgang", "Verkauf", "Retoure", "returned", 1),
        ("Flag", "", "VOID", "void", 2),
    ],
)
def test_an_unread_column_that_calls_a_sale_off_is_pointed_out(tables, header, sale, other, role, units):
    log = f"customer,sku,qty,{header}\ng,k1,2,{sale}\nh,k2,1,{sale}\ng,k1,1,{other}\n"
    assert tables.sales(log).units == (3, 1, 0)
    assert "row 4 for a sale" in tables.warnings and f'--column {role}="{header}"' in tables.warnings
    assert tables.sales(log, columns={role: header}).units == (units, 1, 0)
    assert not tables.warnings


@pytest.mark.parametrize(
    "log",
    [
        "customer,sku,qty,amount\ng,k1,2,4\nh,k2,1,2\ng,k1,-1,-2\n",
        "customer,sku,status,amount\ng,k1,Sale,2\nh,k2,Sale,2\nh,k1,Refund,-2\n",
        "customer,sku,amount\ng,k1,-2\nh,k2,-2\n",
        "customer,sku,discount\ng,k1,0\nh,k2,0\nh,k1,-2\n",
    ],
)
def test_a_negative_amount_that_is_explained_is_not_doubted(tables, log):
    tables.sales(log)
    assert not tables.warnings


@pytest.mark.parametrize(
    ("header", "cells", "role"),
    [
        ("Amount", "1 2 1", "quantity"),
        ("Amount", "1.99 2.49 1", None),
        ("ID", "7 7 8", "basket"),
        ("ID", "7 8 9", None),
    ],
)
def test_a_vague_header_is_pointed_out_if_its_values_fit(tables, header, cells, role):
    tables.sales(f"customer,sku,{header}\n" + "".join(f"g,k1,{cell}\n" for cell in cells.split()))
    assert f'--column {role}="{header}"' in tables.warnings if role else not tables.warnings


def test_rows_that_name_their_product_in_another_column_are_pointed_out(tables):
    log, products = "customer,SKU,Item\ng,,Tea\nh,k1,Tea\nh,k2,Jam\n", "sku,name,profit\nk1,Tea,1\nk2,Jam,1\n"
    assert len(tables.households(log, products)) == 1
    assert '--column product="Item"' in tables.warnings
    assert len(tables.households(log, products, columns={"product": "Item"})) == 2


def test_a_file_without_rows_does_no_harm_among_others(tables):
    header = "customer,order,sku,qty\n"
    assert tables.households([f"{header}g,1,k1,1\n", header]) == [("k1", 1)]
    assert not tables.warnings


def test_a_file_that_alone_has_no_quantities_is_pointed_out(tables):
    assert tables.sales(["customer,sku,qty\ng,k1,2\n", "customer,sku,n\nh,k2,2\n"]).units == (2, 1, 0)
    assert "has no quantity column, unlike" in tables.warnings
