import pytest

from shelflist.model import InvalidInput


@pytest.mark.parametrize(
    "table",
    [
        "sku,name,profit\nk1,Tea,1\nZwischensumme,,1\nk2,Jam,2\nSous-total,,2\nTotal général,,3",
        "sku,profit\nk1,1\nk2,2\nΣ,3\nAvg,1.5",
        "sku,profit\nk1,1\nk2,2\nTotal hot drinks,3",
        "sku,profit\nk1,1\nk2,2\nTOTAL (2 items):,3",
        "brand,sku,profit\nFizz,k1,1\nFizz Ergebnis,,1\nOwn,k2,2\nOwn Ergebnis,,2",
        "aisle,sku,name,profit\nDrinks,k1,Tea,1\nDrinks Total,,,1\nSpreads,k2,Jam,2\nAverage,,,1.5",
        "sku,name,profit\nk1,Tea,1\nk2,Jam,2\n,,3",
        "sku,name,profit\nDrinks,,\nk1,Tea,1\n---,---,---\nsku,name,profit\nk2,Jam,2\nPrinted on Monday,,",
        "ID,Type,SKU,Name,Regular price,Cost\n1,variable,k,Teas,,\n2,variation,k1,Tea,2,1\n3,simple,k2,Jam,3,1",
        "SKU,Barcode,Profit\n,k1,1\n,k2,2",
        "Name,Profit\nk1,1\nk2,2",
    ],
)
def test_only_products_are_read(tables, table):
    assert tables.profits(table) == {"k1": 1, "k2": 2}


@pytest.mark.parametrize("label", ["All lines", "3 items"])
def test_a_total_by_another_name_is_known_by_its_sum(tables, label):
    assert list(tables.profits(f"sku,profit\nk1,1\nk2,2\nk3,4\n{label},7")) == ["k1", "k2", "k3"]


def test_a_product_may_be_called_total(tables):
    assert len(tables.profits("sku,name,profit\nk1,Tea,1\nSUM,Sumac,2\nk3,Colgate Total,3")) == 3
    assert len(tables.profits("item,profit\nTea,1\nJam,2\nTotal 0% yogurt,4")) == 3
    assert "if it is a total" in tables.warnings
    with pytest.raises(InvalidInput, match='row 3, column "sku": is empty'):
        tables.profits("sku,name,profit\nk1,Tea,1\n,Colgate Total,3")


@pytest.mark.parametrize(
    "header", ["Handle,Title,Vendor,Variant SKU,Variant Price", "URL handle,Title,Vendor,SKU,Price"]
)
def test_variants_take_the_name_and_brand_of_their_handle(tables, header):
    table = f"{header},Cost per item\ntea,Tea,Leaf,k1,2,1\ntea,,,k2,3,1\ntea,,,,,"
    assert [(p.id, p.name, p.brand) for p in tables.listed(table).products] == [
        ("k1", "Tea", "Leaf"),
        ("k2", "Tea", "Leaf"),
    ]
    assert tables.listed("sku,vendor,profit\nk1,Wholesale Ltd,1").products[0].brand is None


@pytest.mark.parametrize("cells", [("A-01", "A-02", "B-07"), ("5", "5", "5")])
def test_an_optional_column_that_does_not_fit_is_ignored(tables, cells):
    rows = "".join(f"k{number},1,{cell},12.50 a month\n" for number, cell in enumerate(cells))
    listed = tables.listed(f"sku,profit,Slot,Fixed\n{rows}")
    assert (listed.current_shelf, listed.constraints) == (None, ())
    assert 'ignored "Slot"' in tables.warnings and 'ignored "Fixed"' in tables.warnings
    with pytest.raises(InvalidInput, match='column "Slot"'):
        tables.listed(f"sku,profit,Slot,Fixed\n{rows}", columns={"position": "slot"})


@pytest.mark.parametrize("off", ["", "none"])
def test_an_optional_column_can_be_switched_off(tables, off):
    assert tables.listed("sku,profit,position\nk1,1,1", columns={"position": off}).current_shelf is None
    with pytest.raises(InvalidInput, match="cannot be switched off"):
        tables.listed("sku,profit\nk1,1", columns={"id": off})


def test_spellings_that_split_a_block_are_named(tables):
    table = "sku,profit,brand\na,1,Ben & Co\nb,1,BEN & CO\nc,1,Ben&Co.\nd,1,Caf\u00e9\ne,1,Cafe\u0301"
    assert [block.products for block in tables.listed(table, ["brand"]).constraints] == [("a", "b"), ("d", "e")]
    assert '"Ben&Co." in "brand" make separate blocks' in tables.warnings
    assert "Caf" not in tables.warnings


def test_a_column_is_advised_only_where_there_is_one_to_name(tables):
    for table, is_advised in (("sku,name\nk1,Tea", False), ("sku,take\nk1,1", True), ("sku,price\nk1,1", False)):
        with pytest.raises(InvalidInput) as raised:
            tables.listed(table)
        assert ("--column" in str(raised.value)) == is_advised


def test_a_short_footer_is_no_product(tables):
    assert tables.profits("sku,name,profit\nk1,Tea,1\nk2,Jam,2\nGrand total,,3\nPrinted 3/3/26,,\n") == {
        "k1": 1,
        "k2": 2,
    }


def test_names_are_offered_where_some_ids_are_missing(tables):
    products = "SKU,Item Name,Profit\nk1,Tea,1\n,Jam,2\n"
    with pytest.raises(InvalidInput, match='--column id="Item Name"'):
        tables.profits(products)
    assert tables.profits(products, columns={"id": "Item Name"}) == {"Tea": 1, "Jam": 2}
