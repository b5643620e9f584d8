"""Reads Excel workbooks: .xlsx with openpyxl, and .xls with xlrd.

The Calamine library is quicker, but reports neither hidden rows nor number formats, so 30% would be read as 0.30.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any

from shelflist.tables.formats.grids import MOST_SHEET_ROWS, Grid, Layout, Merge, cell_text, sheet_grid, unreadable_as

_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")
"""A workbook stores a control character in this form, such as `_x000D_` for a carriage return."""
_LONG_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\s(?:[^>]*\s)?r=["']([0-9.eE+]{7,}|[0-9.]+[eE][0-9+]+)""")
_LAYOUT_TAG = re.compile(rb"""<(?:\w+:)?(row(?=[^>]*\shidden=["'][1t])|mergeCell|autoFilter|tablePart)\s([^>]*)>""")


def xlsx_grids(path: str, file: IO[bytes], fraction_read: Callable[[], float]) -> list[Grid]:
    from openpyxl import load_workbook  # Slow to load.

    warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which do not matter here.
    with unreadable_as(path, ".xlsx workbook"):
        workbook = load_workbook(_without_strict_namespaces(file), read_only=True, data_only=True)

    def grid(sheet: Any) -> Grid:
        def rows() -> Iterator[list[str]]:
            sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut the table short.
            with unreadable_as(path, ".xlsx workbook"):
                yield from ([_xlsx_text(cell) for cell in row] for row in sheet.rows)

        def layout() -> Layout:
            # openpyxl reports hidden rows and merged cells only after loading a whole sheet into memory.
            with unreadable_as(path, ".xlsx workbook"), sheet._get_source() as xml:
                return _xlsx_layout(xml)

        return sheet_grid(sheet.title, sheet.sheet_state == "visible", rows, layout, fraction_read)

    return [grid(sheet) for sheet in workbook.worksheets]


def _xlsx_text(cell: Any) -> str:
    if not isinstance(cell.value, str):
        return cell_text(cell.value, cell.number_format or "")
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell.value) if "_x00" in cell.value else cell.value


def _without_strict_namespaces(file: IO[bytes]) -> IO[bytes]:
    """Returns a copy of a Strict Open XML workbook as an ordinary .xlsx file, or `file` itself if it is not strict.

    For reading a table, the two formats differ only in the names of their XML namespaces.
    """
    source = zipfile.ZipFile(file)
    if not any(_STRICT in source.read(name) for name in source.namelist() if name.endswith("workbook.xml")):
        return file
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for strict, usual in _USUAL_NAMESPACES.items():
                content = content.replace(strict, usual)
            target.writestr(name, content)
    return copy


def _xlsx_layout(xml: IO[bytes]) -> Layout:
    """Searches a sheet's XML for merged cells and hidden rows, without loading the whole sheet."""
    from openpyxl.utils import range_boundaries  # Slow to load.

    layout, grouped, has_filter, rest = Layout(), set(), False, b""
    while chunk := xml.read(2**20):
        whole_tags, _, rest = (rest[-(2**16) :] + chunk).rpartition(b">")
        for number in _LONG_ROW_NUMBER.findall(whole_tags):
            if float(number) > MOST_SHEET_ROWS:  # openpyxl would make up every empty row before it.
                raise ValueError(f"it has a row {float(number):,.0f}, past Excel's limit of {MOST_SHEET_ROWS:,} rows")
        for tag, text in _LAYOUT_TAG.findall(whole_tags + b">"):
            attributes = dict(re.findall(r"""(\w+)=["']([^"']*)""", text.decode()))
            if tag == b"mergeCell":
                column, first, _, last = range_boundaries(attributes["ref"])
                if column and first and last and last > first:
                    layout.merges.append(Merge(first, last, column - 1))
            elif tag != b"row":
                has_filter = True
            elif "r" in attributes:
                layout.hidden.add(int(attributes["r"]))
                if attributes.get("outlineLevel", "0") != "0":
                    grouped.add(int(attributes["r"]))
    return Layout(layout.merges, layout.hidden - grouped, grouped) if has_filter else layout


def xls_grids(path: str, file: IO[bytes]) -> list[Grid]:
    import xlrd  # Few files need it.

    what = "old .xls workbook, or it has a password"
    with unreadable_as(path, what):
        book = xlrd.open_workbook(file_contents=file.read(), formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return cell_text(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")

    def grid(sheet: Any) -> Grid:
        def rows() -> Iterator[list[str]]:
            with unreadable_as(path, what):
                yield from ([text(cell) for cell in row] for row in sheet.get_rows())

        def layout() -> Layout:
            merges = [Merge(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells if bottom > top + 1]
            hidden = {index + 1: row.outline_level for index, row in sheet.rowinfo_map.items() if row.hidden}
            has_filter = ("_filterdatabase", sheet.number) in book.name_and_scope_map
            filtered = {number for number, is_grouped in hidden.items() if has_filter and not is_grouped}
            return Layout(merges, filtered, hidden.keys() - filtered)

        return sheet_grid(sheet.name, not sheet.visibility, rows, layout, lambda: 0)

    return [grid(sheet) for sheet in book.sheets()]
