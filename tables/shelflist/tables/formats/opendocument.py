"""Reads OpenDocument spreadsheets (.ods) straight from their XML.

The Calamine library drops percent signs, leading zeros and hidden rows. The odfdo library holds the whole XML tree in
memory, and would still leave size limits, merged cells and hidden rows to this module.
"""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from xml.etree.ElementTree import Element, iterparse

from shelflist.model import InvalidInput
from shelflist.tables.formats.grids import (
    MOST_SHEET_ROWS,
    CellNumber,
    Grid,
    Layout,
    Merge,
    cell_text,
    sheet_grid,
    unreadable_as,
)

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_MOST_COLUMNS, _MOST_CELLS = 16_384, 50_000_000


@dataclass
class _Sheet:
    rows: list[list[str]] = field(default_factory=list)
    layout: Layout = field(default_factory=Layout)
    height: int = 0
    """This is the number of rows read so far, including the empty ones at the end, which are not stored."""
    cells: int = 0

    def add(self, row: Element) -> None:
        cells: list[str] = []
        width, times = 0, int(row.get(_TABLE + "number-rows-repeated", 1))
        for cell in row:
            count = int(cell.get(_TABLE + "number-columns-repeated", 1))
            if (text := _text(cell)) and width < _MOST_COLUMNS:
                cells += [*repeat("", width - len(cells)), *repeat(text, min(count, _MOST_COLUMNS))]
                if (span := int(cell.get(_TABLE + "number-rows-spanned", 1))) > 1:
                    self.layout.merges.append(Merge(self.height + 1, self.height + span, width))
            width += count
        above, self.height, self.cells = self.height, self.height + times, self.cells + times * len(cells)
        if not cells:
            return
        if self.height > MOST_SHEET_ROWS or self.cells > _MOST_CELLS:
            raise ValueError(f"a sheet is past the limit of {MOST_SHEET_ROWS:,} rows or {_MOST_CELLS:,} cells")
        self.rows += [*repeat([], above - len(self.rows)), *repeat(cells, times)]
        if (visibility := row.get(_TABLE + "visibility")) in ("filter", "collapse"):
            unseen = self.layout.filtered if visibility == "filter" else self.layout.hidden
            unseen.update(range(above + 1, self.height + 1))

    def grid(self, name: str, visible: bool) -> Grid:
        return sheet_grid(name, visible, lambda: iter(self.rows), lambda: self.layout, lambda: 0)


def ods_grids(path: str, archive: zipfile.ZipFile) -> list[Grid]:
    grids, sheet, hidden_styles = [], _Sheet(), set()
    with unreadable_as(path, ".ods workbook"), archive.open("content.xml") as xml:
        for _, element in iterparse(xml):
            if element.tag == _TABLE + "table-row":
                sheet.add(element)
                element.clear()
            elif element.tag == _TABLE + "table":
                visible = element.get(_TABLE + "style-name") not in hidden_styles
                grids.append(sheet.grid(element.get(_TABLE + "name", ""), visible))
                sheet = _Sheet()
            elif element.tag == _STYLE + "style" and any(part.get(_TABLE + "display") == "false" for part in element):
                hidden_styles.add(element.get(_STYLE + "name"))
    if not grids:
        raise InvalidInput.at(path, "this OpenDocument file holds no table")
    return grids


def _text(cell: Element) -> str:
    kind = cell.get(_OFFICE + "value-type")
    shown = "\n".join("".join(_pieces(paragraph)) for paragraph in cell.findall(_TEXT + "p"))
    if kind not in ("float", "currency", "percentage") or shown.startswith(("#", "Err:")):
        return cell.get(_OFFICE + "date-value") or cell.get(_OFFICE + "boolean-value") or shown
    text = cell_text(float(cell.get(_OFFICE + "value", "")), "%" if kind == "percentage" else "")
    return CellNumber(shown) if shown.isdigit() and shown.lstrip("0") == text else text


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == _TEXT + "s":
            yield " " * min(int(child.get(_TEXT + "c", 1)), 100)
        yield {_TEXT + "tab": "\t", _TEXT + "line-break": "\n"}.get(child.tag, "")
        yield from _pieces(child)
        yield child.tail or ""
