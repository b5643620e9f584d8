import csv
import random
from collections import Counter
from decimal import Decimal

import openpyxl
import pytest

from shelflist.files.tables import Reading, import_buyers, import_purchases, import_stores
from shelflist.model import Constraint, InvalidInput

PRODUCTS = "product_id,name,brand,profit\n007,Crème,Fizz,0.5\n7,Süß,Fizz,1234.25\nc,Soda,Own,-0.1\n"
PURCHASES = (
    "household,store,basket,product,quantity\n"
    "h1,A,1,007,1\nh1,A,1,7,2\nh1,B,2,007,1\nh1,A,3,c,-1\nh2,B,4,c,1\nh2,B,5,other,1\n,B,6,c,1\n"
)


@pytest.fixture
def load(tmp_path):
    def save(name, content):
        if not isinstance(content, str | bytes):
            return content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def load(products=PRODUCTS, second=PURCHASES, using=import_purchases, reading=(), **settings):
        load.notes = []
        reading = Reading(note=load.notes.append, **dict(reading))
        return using(save("products.csv", products), save("second.csv", second), reading=reading, **settings)

    return load


def buyers_of(problem):
    return [(buyer.enters, buyer.weight, buyer.accepts) for buyer in problem.buyers]


def test_a_household_accepts_what_it_bought_and_weighs_its_baskets(load):
    assert buyers_of(load(left_share="0.6")) == [
        ("left", Decimal("1.2"), ("007", "7")),
        ("right", Decimal("0.8"), ("007", "7")),
        ("left", Decimal("0.6"), ("c",)),
        ("right", Decimal("0.4"), ("c",)),
    ]
    said = "\n".join(load.notes)
    for fact in ('"product_id" as id', "1 return ", "1 row of unlisted", "1 row without a household", "60% enter"):
        assert fact in said


def test_without_a_basket_column_a_household_weighs_its_rows(load):
    assert buyers_of(load(second="customer,sku\nh,c\n h ,c\nh,7\n", left_share=1)) == [("left", 3, ("7", "c"))]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_long_log_reads_the_same_with_and_without_quotes(load, line_end):
    rng = random.Random(0)
    rows = [
        [f"h{rng.randrange(40)}", str(rng.randrange(900)), rng.choice(["007", "7", "c", "x"]), "1"] for _ in range(9000)
    ]
    trips = Counter(household for household, _ in {(row[0], row[1]) for row in rows if row[2] != "x"})
    rows[3000:3000] = [[], ["h1", "5"]]
    plain = [",".join(row) for row in [["household", "basket", "product", "qty"], *rows]]
    quoted = plain[:6000] + [",".join(f'"{cell}"' for cell in line.split(",")) for line in plain[6000:]]
    problem = load(second=line_end.join(plain), left_share=1)
    assert problem == load(second=line_end.join(quoted), left_share=1)
    assert sorted(buyer.weight for buyer in problem.buyers) == sorted(trips.values())
    for lines in (plain, quoted):
        with pytest.raises(InvalidInput, match='row 8001, column "qty": "some" is not'):
            load(second=line_end.join([*lines[:8000], "h1,1,c,some", *lines[8000:]]))


def test_stores(load):
    assert buyers_of(load(store="A", left_share=0)) == [("right", 1, ("007", "7"))]
    stores = dict(load(using=import_stores, left_share=1))
    assert buyers_of(stores["B"]) == [("left", 1, ("007",)), ("left", 1, ("c",))]
    assert list(stores) == ["A", "B"]
    with pytest.raises(InvalidInput, match='store "C" sold no listed product'):
        load(store="C")


EUROPEAN = (
    "Sortiment 2026\r\n\r\nSKU;NAME;;Brand;Unit margin (€);Note\r\n"
    "007;Crème;;Fizz;0,50 €;x\r\n;;;;;\r\n7; Süß ;;Fizz;1.234,25 €;\r\nc;Soda;;Own;-0,10 €;\r\nTotal;;;;1.234,65 €;\r\n"
)


@pytest.mark.parametrize(
    "content",
    [
        PRODUCTS.encode("utf-8-sig"),
        PRODUCTS.encode("cp1252"),
        PRODUCTS.replace(",", "\t").encode("utf-16"),
        PRODUCTS.replace(",", "\t").encode("utf-16-le"),
        PRODUCTS.replace("\n", "\r").encode(),
        EUROPEAN.encode("cp1252"),
        f"sep=;\n{EUROPEAN}".encode(),
        PRODUCTS.replace("1234.25", '"$1,234.25"').replace("-0.1", "($0.10)").encode(),
        "UPC,Description,Brand,Price,Cost\n007,Crème,Fizz,1.5,1\n7,Süß,Fizz,1235.25,1\nc,Soda,Own,0.9,1\n".encode(),
        "Item,Name,Brand,Price,Margin\n007,Crème,Fizz,2,25%\n7,Süß,Fizz,2468.5,50%\nc,Soda,Own,1,-10%\n".encode(),
    ],
    ids=range(10),
)
def test_a_product_list_reads_the_same_however_it_was_saved(load, content):
    assert load(content) == load()


def test_a_cyrillic_code_page_is_recognised(load):
    names = ["Йогурт натуральный", "Молоко топлёное", "Сметана домашняя"]
    rows = "".join(f"{product},{name},1\n" for product, name in zip(("007", "7", "c"), names, strict=True))
    assert [product.name for product in load(f"id,name,profit\n{rows}".encode("cp1251")).products] == names
    assert any("cp1251 is assumed" in note for note in load.notes)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_one_workbook_can_hold_both_tables(load, tmp_path):
    path = tmp_path / "book.xlsx"
    products = [["Range"], [], ["SKU", "Name", "Brand", "Margin"], [7, "Crème", "Fizz", 0.7 - 0.2]]
    products += [[7, "Süß", "Fizz", 1234.25], ["c", "Soda", "Own", -0.1]]
    book = workbook(path, Range=products, Till=csv.reader(PURCHASES.splitlines()))
    book["Range"]["A4"].number_format = "000"
    book.save(path)
    assert load(path, path) == load()


def test_a_percent_cell_of_a_workbook_is_not_money(load, tmp_path):
    book = workbook(path := tmp_path / "book.xlsx", Range=[["SKU", "Margin"], ["c", 0.3]])
    book["Range"]["B2"].number_format = "0%"
    book.save(path)
    with pytest.raises(InvalidInput, match="percent is not money"):
        load(path)


def test_two_likely_sheets_need_a_choice(load, tmp_path):
    workbook(path := tmp_path / "book.xlsx", Old=[["id", "profit"], ["c", 1]], New=[["id", "profit"], ["c", 2]])
    with pytest.raises(InvalidInput, match="--sheet"):
        load(path)
    assert load(path, reading={"sheets": ["New"]}).products[0].profit == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id;profit\nc;1,234\n", 'row 2, column "profit": "1,234" could be 1.234 or 1234'),
        ("id;profit\nc;1,5\nd;2,5\ne;2.5\n", 'row 4, column "profit": "2.5" does not fit'),
        ("id,profit\nc,0,18\n", "row 2: has 3 cells"),
        ("id,Margin %\nc,30\n", 'row 2, column "Margin %": a margin in percent is not money'),
        ("id,margin,price\nc,30,1.2\n", "more than the price"),
        ("id,price\nc,1\n", "a price is not a profit"),
        ("id,profit\nc,€1\nd,$1\n", "another currency"),
        ("id,profit\nc,n/a\n", '"n/a" is not a number'),
        ("id,profit\nc,\n", "is empty"),
        ("id,profit\nc,1\nc,2\n", '"c" is already in row 2'),
        ("id,profit\n4.00638E+12,1\n", "a spreadsheet has shortened"),
        ("id,profit,Profit\nc,1,2\n", "two columns have this name"),
        ('id,profit\nc,1\n"d,1\ne,1\n', "quotation mark"),
        ("id,net\nc,1\n", "--column profit=NAME"),
        ("id,profit\n0007,1\n07,1\n", 'second.csv, row 2, column "product": "007" is not listed, and could be'),
        ("id,profit\nzz,1\n", "none of its 7 rows"),
        ("id,profit,position\nc,1,1\nd,1,1\n", "row 2 has position 1 too"),
        ("id,profit,pinned\nc,1,9\n", "a place from 1 to 1"),
        ("id,profit\n" + "".join(f"p{n},1\n" for n in range(10_001)), "limit of 10,000"),
        ("", "empty"),
        ("id,name,profit\nc,Crème brûlée,1\n".encode() + b"d,\xe9,1\n", "row 3: has a byte that is not UTF-8"),
        (b"PK\x03\x04 torn", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_is_wrong_or_ambiguous_is_named(load, content, message):
    with pytest.raises(InvalidInput) as raised:
        load(content)
    assert message in str(raised.value)


def test_options_decide_what_a_table_cannot(load):
    reading = {"columns": {"profit": "NET"}, "decimal": ","}
    assert load("id;net\nc;1,234\n", reading=reading).products[0].profit == Decimal("1.234")


def test_positions_pins_and_blocks(load):
    rows = "007,1,Fizz,30,yes,x\n7,1,fizz,10,,y\nc,1,Own,20,1-2,x\n"
    problem = load(f"id,profit,brand,position,pinned,Pack\n{rows}", block_by=["brand", "pack"])
    assert problem.current_shelf == ("7", "c", "007")
    assert problem.constraints == (
        Constraint("block", ("007", "7"), id="brand Fizz"),
        Constraint("block", ("007", "c"), id="Pack x"),
        Constraint("position", ("007",), 3, 3),
        Constraint("position", ("c",), 1, 2),
    )


def test_a_table_of_buyers(load):
    table = (
        "Rule,Side,Weight,Accepts,Ranking,Threshold,Beats\n"
        ',Right,2.5,"007, c",,,\nSuccessive,L,1,,007 > 7 > c,,c>007\nsatisficer,both,4,,c;7,7,\nTotal,,7.5,,,,\n'
    )
    first, second, *both = load(second=table, using=import_buyers, left_share="0.25").buyers
    assert (first.rule, first.enters, first.weight, first.accepts) == ("satisficing", "right", 2.5, ("007", "c"))
    assert (second.ranking, second.beats) == (("007", "7", "c"), (("c", "007"),))
    assert [(buyer.enters, buyer.weight, buyer.threshold) for buyer in both] == [("left", 1, "7"), ("right", 3, "7")]


def test_a_mistake_of_a_buyer_names_its_row_and_column(load):
    with pytest.raises(InvalidInput, match='row 3, column "Accepts": unknown product "008"; did you mean "007"'):
        load(second="Accepts\nc\n008;c\n", using=import_buyers)
