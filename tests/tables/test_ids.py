import pytest

from shelflist.model import InvalidInput


@pytest.mark.parametrize(
    ("listed", "logged", "read"),
    [
        ("00420", "420", "00420"),
        ("00420", "420.00", "00420"),
        ("00420", "'00420", "00420"),
        ('"=""00420"""', "00420", "00420"),
        ("'00420", '="00420"', "00420"),
        ("420.0", "420", "420"),
        ("420", "000420", "420"),
        ("ab-1", "AB-1", "ab-1"),
        ("2000000", "2e+06", "2000000"),
        ("12345", "1.2345E+04", "12345"),
        ("12345", '"12,345"', "12345"),
        ("AB1", "ＡＢ１\0", "AB1"),
        ("AB1", "[AB1] Green tea", "AB1"),
    ],
)
def test_an_id_with_one_reading_is_mended(tables, listed, logged, read):
    assert tables.households(f"customer,sku\nh,{logged}\n", f"sku,profit\n{listed},1") == [(read, 1)]
    assert any("mended" in note for note in tables.notes)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("h,1,5.01235E+12", 'row 3, column "sku": "5.01235E\\+12" is an id that a spreadsheet has shortened'),
        ("h,1,5E+12", "shortened"),
        ("6.3e+17,1,k1", 'column "card": .* shortened'),
        ("h,3.11985E+10,k1", 'column "receipt": .* shortened'),
        ("9826135802714390000,1,k1", "only 15 digits"),
        ("h,9826135802714390000,k1", 'row 3, column "receipt": .* only 15 digits'),
    ],
)
def test_an_id_whose_digits_are_lost_is_refused(tables, row, message):
    with pytest.raises(InvalidInput, match=message):
        tables.households(f"card,receipt,sku\nh,0,k1\n{row}\n")


def test_whole_long_ids_are_kept(tables):
    assert len(tables.households("card,sku\n" + "".join(f"{98261358027143900 + n},k1\n" for n in range(12)))) == 12


@pytest.mark.parametrize("pair", [("0077", "77"), ("77", "77.0"), ("Ann@x.org", "ann@x.org"), ("A7", "Ａ７")])
def test_two_spellings_of_a_household_are_one(tables, pair):
    log = "customer,order,sku\n{0},1,k1\n{1},1,k2\n{1},2,k3\n".format(*pair)
    assert tables.households(log) == [("k1 k2 k3", 2)]
    assert "written in two ways" in tables.warnings
    assert len(tables.households(log, exact_ids=True)) == 2


@pytest.mark.parametrize("ids", [("003g0AbCd", "003g0AbcD", "003g0aBCd"), ("7", "07", "007")])
def test_ids_that_do_differ_by_case_or_zeros_stay_apart(tables, ids):
    assert len(tables.households("customer,sku\n" + "".join(f"{name},k1\n" for name in ids))) == 3


def test_a_longer_twin_of_a_product_that_sells_is_another_product(tables):
    log, products = "customer,sku\ng,7\nh,007\nh,8\ni,9\n", "sku,profit\n7,1\n8,1\n9,1"
    assert tables.households(log, products) == [("7", 1), ("8", 1), ("9", 1)]
    assert 'took "007" for an unlisted product' in tables.warnings
    assert tables.households(f"{log}i,008\n", products) == [("7", 1), ("7 8", 2), ("8 9", 2)]


def test_exact_ids_mends_nothing(tables):
    assert tables.households("customer,sku\nh,K1\nh,k2\n", exact_ids=True) == [("k2", 1)]


def test_a_version_number_keeps_its_point(tables):
    assert list(tables.profits("sku,profit\n1.5,1\n2.0,1")) == ["1.5", "2.0"]


def test_two_spellings_of_a_basket_are_one_trip(tables):
    assert tables.trips("customer,order,sku\ng,51,k1\ng,51.0,k2\ng,５１,k3\n") == {1: 1}


def test_a_store_goes_by_its_commonest_spelling(tables):
    log = "store,customer,sku\nNORTH,f,k1\nNorth,g,k1\nNorth,h,k1\nNorth.,i,k1\n"
    assert [(sales.store, sales.units[0]) for sales in tables.sales(log, per_store=True)] == [
        ("North", 3),
        ("North.", 1),
    ]
    assert tables.sales(log, store="north").units[0] == 3
    assert '"North." for different stores' in tables.warnings
