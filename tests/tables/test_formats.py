import bz2
import gzip
import io
import lzma
import random
import sys
import uuid
import zipfile
from datetime import date, datetime
from itertools import islice

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest
import xlwt

from shelflist.model import InvalidInput
from shelflist.tables.formats import archives, grids

LOG = b"customer,order,sku\ng,1,k1\ng,1,k2\ng,2,k1\nh,3,k3\n"
RIGHT = [("k1 k2", 2), ("k3", 1)]


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in line.split(",")])
    return book


def parquet(**columns):
    pyarrow.parquet.write_table(pyarrow.table(columns), content := io.BytesIO())
    return content.getvalue()


def strict(content):
    usual, own = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    for old, new in (
        (b"spreadsheetml/2006/main", b"spreadsheetml/main"),
        (b"officeDocument/2006/rel", b"officeDocument/rel"),
    ):
        files = {name: text.replace(usual + old, own + new) for name, text in files.items()}
    return zipped(files)


FORMS = {
    "gzip": gzip.compress(LOG),
    "bzip2": bz2.compress(LOG),
    "xz": lzma.compress(LOG),
    "zip": zipped({"README.txt": "Our export", "__MACOSX/._log.csv": "\0", "data/log.csv": LOG, "logo.png": "x"}),
    "zipped workbook": zipped({"log.xlsx": saved(workbook(Log=LOG.decode()))}),
    "strict": strict(saved(workbook(Log=LOG.decode()))),
    "parquet": parquet(customer=[5.0, 5.0, 5.0, 6.0, None], order=[1, 1, 2, 3, 4], sku=["k1", "k2", "k1", "k3", "k1"]),
    "unquoted tabs": b'customer\torder\tsku\tnote\ng\t1\tk1\t"Big\ng\t1\tk2\t\ng\t2\tk1\t12"\nh\t3\tk3\t\n',
    "quoted tabs": b'customer\torder\tsku\tnote\ng\t1\tk1\t"a\nb"\ng\t1\t"k2"\t\ng\t2\tk1\t\nh\t3\tk3\t\n',
    "escaped commas": b"note,customer,order,sku\na\\,b,g,1,k1\n,g,1,k2\n,g,2,k1\n,h,3,k3\n",
    "escaped quotes": b'note,customer,order,sku\n"a \\"b\\", c",g,1,k1\n,g,1,k2\n,g,2,k1\n,h,3,k3\n',
    "escaped with nulls": b"note,customer,order,sku\na\\,b,g,1,k1\n\\N,g,1,k2\n,g,2,k1\n,h,3,k3\n,\\N,4,k1\n",
    "plain backslash": b'note,customer,order,sku\n"C:\\",g,1,k1\nD:\\,g,1,k2\n,g,2,k1\n,h,3,k3\n',
    "R": b'"customer" "order" "sku"\n"1" "g" 1 "k1"\n"2" "g" 1 "k2"\n"4" "g" 2 "k1"\n"5" "h" 3 "k3"\n',
    "ruled": b"|customer|order|sku|\n|---|---|---|\n|g|1|k1|\n| g | 1 | k2 |\n| g | 2 | k1 |\n| h | 3 | k3 |\n",
    "all quoted": b'"customer","order","sku"\n"g","1","k1"\n"g","1"," k2"\n"g","2","k1"\n"h,i","3","k3"\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_a_log_reads_the_same_in_every_form(tables, form):
    assert tables.households(FORMS[form]) == RIGHT


def test_a_decimal_comma_is_not_taken_for_row_numbers(tables):
    with pytest.raises(InvalidInput, match="has 3 cells"):
        tables.profits("id,profit\n1,0,18\n2,0,25\n")


def test_parquet_keeps_numbers_and_dates(tables):
    assert tables.profits(parquet(sku=["a"], profit=pyarrow.array([1.234], "float32"), tags=[[1]])) == {"a": 1.234}
    assert tables.sales(parquet(customer=["g"], sku=["k1"], date=[datetime(2025, 3, 4, 9)])).last_day == date(
        2025, 3, 4
    )


def test_parquet_without_its_reader_names_the_extra(tables, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InvalidInput, match=r"shelflist\[parquet\]"):
        tables.households(FORMS["parquet"])


def test_an_old_workbook_keeps_percentages_zeros_and_merged_cells(tables):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Range")
    for number, row in enumerate([["sku", "price", "margin", "brand"], [7, 4, 0.25], [8, 2, 0.25]]):
        for column, (cell, shape) in enumerate(zip(row, ["000", "General", "0%", "General"], strict=False)):
            sheet.write(number, column, cell, xlwt.easyxf(num_format_str=shape))
    sheet.write_merge(1, 2, 3, 3, "Fizz")
    sheet.row(2).hidden = True
    products = tables.listed(saved(book)).products
    assert [(p.id, p.profit, p.brand) for p in products] == [("007", 1, "Fizz"), ("008", 0.5, "Fizz")]
    assert tables.profits(saved(book), hidden_rows="skip") == {"007": 1}


def opendocument(rows):
    spaces = " ".join(
        f'xmlns:{name[0] if name != "text" else "x"}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return zipped(
        {"content.xml": f'<o:document-content {spaces}><t:table t:name="Range">{rows}</t:table></o:document-content>'}
    )


def ods_row(*cells, marks=""):
    cells = (cell if isinstance(cell, tuple) else (cell, "string", "", "") for cell in cells)
    texts = (
        f'<t:table-cell o:value-type="{k}" o:value="{v}" {more}><x:p>{text}</x:p></t:table-cell>'
        for text, k, v, more in cells
    )
    return f"<t:table-row {marks}>{''.join(texts)}</t:table-row>"


def test_an_opendocument_sheet_keeps_percentages_zeros_and_filters(tables):
    price, margin = ("4,00 €", "currency", 4, 't:number-rows-spanned="2"'), ("25%", "percentage", 0.25, "")
    rows = ods_row("", marks='t:number-rows-repeated="3"') + ods_row("sku", "price", "margin")
    rows += ods_row(("007", "float", 7, ""), price, margin) + ods_row("a<x:s/>b", "", margin)
    rows += ods_row("soap", "9", margin, marks='t:visibility="filter"') + ods_row(
        "", marks='t:number-rows-repeated="1048000"'
    )
    assert tables.profits(opendocument(rows)) == {"007": 1, "a b": 1}
    assert "from row 7" in tables.warnings
    with pytest.raises(InvalidInput, match="past the limit"):
        tables.profits(opendocument(ods_row("x", marks='t:number-rows-repeated="999999999"')))


def test_merged_cells_count_in_each_row(tables):
    book = workbook(Log="customer,sku\ng,k1\n,k2\n,k1\nh,k3")
    book["Log"].merge_cells("A2:A3")
    assert tables.households(saved(book)) == RIGHT


def test_rows_that_a_filter_hides_are_skipped_and_others_read(tables):
    book = workbook(Range="sku,profit\na,1\nb,2\nc,3")
    book["Range"].row_dimensions[3].hidden = True
    assert list(tables.profits(saved(book))) == ["a", "b", "c"]
    assert "--hidden-rows skip" in tables.warnings
    book["Range"].auto_filter.ref = "A1:B4"
    assert list(tables.profits(saved(book))) == ["a", "c"]
    assert list(tables.profits(saved(book), hidden_rows="read")) == ["a", "b", "c"]


def test_a_card_number_stored_as_a_number_is_refused(tables):
    with pytest.raises(InvalidInput, match="only 15 digits"):
        tables.households(saved(workbook(Log="card,sku\n4111222233334440,k1")))


def test_a_sheet_that_is_named_is_read_or_refused(tables):
    book = workbook(Old="sku,profit\nk1,1", New="sku,profit\nk1,2", Notes="sku,remark", Log=LOG.decode())
    book["New"].sheet_state = "veryHidden"
    path = tables.path(saved(book))
    assert tables.problem(path, path).products[0].profit == 1
    assert tables.problem(path, path, sheets=["new"]).products[0].profit == 2
    with pytest.raises(InvalidInput, match='unknown sheet "Neww"; did you mean "New"'):
        tables.problem(path, path, sheets=["Neww"])
    with pytest.raises(InvalidInput, match='sheet "Notes" has "sku", "remark"'):
        tables.problem(path, path, sheets=["Notes"])
    book.remove(book["Old"])
    with pytest.raises(InvalidInput, match='hidden sheet "New"'):
        tables.profits(saved(book))


def test_a_log_runs_over_sheets_only_when_they_are_named(tables):
    months = {"Jan": "customer,order,sku\ng,1,k1\ng,1,k2", "Feb": "sku,customer,order\nk1,g,2\nk3,h,3"}
    for content in (saved(workbook(**months)), zipped(months)):
        with pytest.raises(InvalidInput, match="once for each"):
            tables.households(content)
        assert tables.households(content, sheets=["Jan", "Feb"]) == RIGHT


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("\ufeff <!DOCTYPE html><table>".encode("utf-16-le"), "a web page.*save it"),
        (b'<meta charset="utf-8"><TABLE>', "a web page"),
        (b'<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">', "Excel 2003 XML"),
        (b'[{"sku": "k1"}]', "JSON"),
        (b"%PDF-1.7", "PDF"),
        (b"PROSPACE SCHEMATIC FILE\r\n; Version 2017.1.0\r\n", "Space Planning planogram.*table of positions"),
        (zipped({"xl/workbook.bin": "x"}), "xlsb"),
        (gzip.compress(bytes(257) + b"ustar"), "unpack it first"),
        (gzip.compress(gzip.compress(LOG)), "inside an archive"),
        (gzip.compress(LOG)[:-9], "not a readable archive"),
        (gzip.compress(b"x" * 2**21), "line past the limit"),
        (b"k1,k2\nk3\n", "needs a header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(tables, content, named):
    with pytest.raises(InvalidInput, match=named):
        tables.households(content)


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zip", "strict", "parquet"])
def test_an_archive_past_the_limit_is_refused(tables, monkeypatch, form):
    monkeypatch.setattr(grids, "MOST_UNPACKED_BYTES", len(LOG) - 1)
    with pytest.raises(InvalidInput, match="unpacks to more than the limit"):
        tables.households(FORMS[form])


def test_an_xz_file_past_the_limit_is_refused_by_its_index(tables, monkeypatch):
    monkeypatch.setattr(grids, "MOST_UNPACKED_BYTES", 3 * len(LOG) - 1)
    monkeypatch.setattr(archives, "unpacked", None)
    with pytest.raises(InvalidInput, match="unpacks to more than the limit"):
        tables.households(3 * FORMS["xz"])


def test_an_archive_that_states_no_size_is_refused_by_its_start(tables, monkeypatch):
    rows = random.Random(0).randbytes(2**19).hex("\n", 32).encode()
    torn = (gzip.compress(rows, 1) * 12)[:-99] + bytes(4)
    monkeypatch.setattr(archives, "_ENOUGH_TO_FORESEE", 2**20)
    monkeypatch.setattr(grids, "MOST_UNPACKED_BYTES", 13 * len(rows))
    with pytest.raises(InvalidInput, match="not a readable archive"):
        tables.households(torn)
    monkeypatch.setattr(grids, "MOST_UNPACKED_BYTES", 6 * len(rows))
    monkeypatch.setattr(archives, "_chunks", lambda *given, whole=archives._chunks: islice(whole(*given), 2))
    with pytest.raises(InvalidInput, match="unpacks to more than the limit"):
        tables.households(torn)


def test_a_full_disk_is_not_blamed_on_the_archive(tables, monkeypatch):
    monkeypatch.setattr(archives.tempfile, "TemporaryFile", lambda buffering: open("/dev/full", "r+b", buffering))  # noqa: SIM115
    with pytest.raises(OSError, match=r"cannot write to the temporary folder.*No space"):
        tables.households(FORMS["gzip"])


def test_parquet_may_have_binary_columns(tables):
    ids = [uuid.UUID(int=number * 2**120 + 255).bytes for number in (200, 200, 200, 201)]
    columns = {"order": [1, 1, 2, 3], "sku": [b"k1", b"k2", b"k1", b"k3"], "picture": [b"\xff\xd8", None, b"", b"\0"]}
    for kind in (pyarrow.uuid(), pyarrow.binary(16), pyarrow.binary()):
        assert tables.households(parquet(customer=pyarrow.array(ids, kind), **columns)) == RIGHT


def with_sheet_edited(book, old, new):
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def test_a_row_past_excels_limit_is_refused(tables):
    with pytest.raises(InvalidInput, match="row 5,000,000, past Excel's limit"):
        tables.profits(with_sheet_edited(workbook(Range="sku,profit\na,1\nb,2"), b'<row r="3"', b'<row r="5000000"'))


def test_a_workbooks_line_breaks_are_decoded(tables):
    book = workbook(Range="sku,name,Unit_x000D_ profit\na_x000D_,Tea_x000D_bags,1")
    assert [(each.id, each.name) for each in tables.listed(saved(book)).products] == [("a", "Tea\rbags")]


def test_an_accent_is_the_same_however_it_is_stored(tables):
    log = "store,receipt,sku\nZ\u00fcrich,1,k1\nZu\u0308rich,1,k2\n"
    assert tables.households(log) == [("k1 k2", 1)]
    assert tables.profits("sku,Gewinn je St\u00fcck!\nk1,1", columns={"profit": "Gewinn je Stu\u0308ck!"}) == {"k1": 1}


def test_full_width_brackets_hide_no_unit(tables):
    listed = tables.listed("sku,profit,level,Width（cm）,Height（mm）\na,1,1,5,200\n", levels=True)
    assert (listed.planogram.spots[0].width, listed.planogram.spots[0].height) == (5, 20)


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1251", ["Молоко", "Кофе"]),
        ("cp1251", ["СОК", "МУКА", "САХАР"]),
        ("cp936", ["牛奶", "咖啡", "绿茶"]),
        ("cp950", ["牛奶", "綠茶"]),
        ("cp949", ["우유", "라면"]),
        ("cp932", ["緑茶", "チョコ"]),
        ("cp1253", ["Γάλα", "Τυρί"]),
        ("cp1250", ["Masło", "Mąka"]),
        ("cp1254", ["Yoğurt", "Kaşar", "Fındık"]),
        ("cp1252", ["Größe", "Öl"]),
        ("cp1252", ["Kellogg’s ½ l", "Crème"]),
    ],
)
def test_a_code_page_is_told_from_a_few_names(tables, code_page, names):
    table = "sku,name,profit\n" + "".join(f"k{number},{name},1\n" for number, name in enumerate(names))
    assert [product.name for product in tables.listed(table.encode(code_page)).products] == names
