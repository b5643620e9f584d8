from shelflist.tables import Choice, Remark, RunnerUp, inspect_tables

LIST = """Range review
SKU;Name;Category;Price;List price;Cost
k1;Tea;Drinks;0;2;1
k2;Jam;Spreads;0;3;1
k3;Oil;Spreads;0;4;2
"""
LOG = "customer,sku,qty\ng,k2,2\nGuest,k1,1\n"


def inspect(tables, products=LIST, log=LOG, **options):
    return inspect_tables(tables.path(products), tables.path(log), tables.reading(**options))


def of_severity(table, severity):
    return [remark for remark in table.remarks if remark.severity == severity]


def test_each_role_comes_with_its_column_its_reason_and_its_rivals(tables):
    found = inspect(tables)
    products, log = found.tables
    assert (products.kind, products.header_row, products.header[3]) == ("products", 2, "Price")
    assert products.first_rows[3] == ("k1", "Tea", "Drinks", "0", "2", "1")
    assert Choice("price", 4, '"Price" holds zeros', (RunnerUp(3, "it holds zeros"),)) in products.choices
    assert {choice.role: choice.column for choice in log.choices} == {"household": 0, "product": 1, "quantity": 2}
    assert (found.error, found.sales.units, products.categories) == (None, (1, 2, 0), {"Drinks": 1, "Spreads": 2})


def test_each_warning_stands_beside_its_column(tables):
    products, log = inspect(tables).tables
    assert [remark.column for remark in of_severity(products, "warning")] == [4, 2]
    assert [remark.column for remark in of_severity(log, "warning")] == [0]
    assert len(tables.warnings.splitlines()) == 3


def test_a_choice_can_be_overridden(tables):
    found = inspect(tables, columns={"products.price": "#4", "name": ""}, where={"category": "Spreads"})
    chosen = {choice.role: (choice.column, choice.is_named) for choice in found.tables[0].choices}
    assert (chosen["price"], chosen["name"]) == ((3, True), (None, True))
    assert [product.profit for product in found.listed.products] == [-1, -2]
    assert list(found.tables[0].categories) == ["Drinks", "Spreads"]


def test_an_error_points_at_its_cell_and_both_tables_are_still_shown(tables):
    found = inspect(tables, LIST.replace("k2;", "k1;"))
    ((error,), log) = of_severity(found.tables[0], "error"), found.tables[1]
    assert (error.row, error.column, found.listed) == (4, 0, None)
    assert (log.header, log.choices[0].role) == (("customer", "sku", "qty"), "household")
    in_log = inspect(tables, log=LOG + "h,k3,many\n").tables[1]
    assert of_severity(in_log, "error") == [Remark("error", '"many" is not a number', 4, 2)]


def test_a_table_with_unknown_headers_offers_its_columns(tables):
    products, log = inspect(tables, "Ding,Wert\nk1,1\n", b"%PDF-1.7").tables
    assert (products.header, products.first_rows, "profit" in products.roles) == (
        ("Ding", "Wert"),
        {2: ("k1", "1")},
        True,
    )
    assert "--column id=NAME" in products.remarks[-1].message
    assert (log.kind, log.header) == ("purchases", ())
    assert "PDF" in inspect(tables, log=b"%PDF-1.7").tables[1].remarks[-1].message


def test_a_list_can_be_inspected_before_there_is_a_log(tables):
    found = inspect(tables, log=[])
    assert (len(found.tables), len(found.listed.products), found.sales) == (1, 3, None)
