"""Warns of columns and header words in a product list that are ignored, although they may change the list's meaning."""

import re
from collections.abc import Sequence

from shelflist.model.errors import shown
from shelflist.tables.roles.headings import heading
from shelflist.tables.roles.numbers import written
from shelflist.tables.roles.table import Row, Table
from shelflist.tables.roles.vocabulary import is_word, spaced

_BRACKETS = re.compile(r"[(\[（]([^)\]）]*)")
_PLAIN_IN_BRACKETS = re.compile(r"(in |en )?(mm|cm|m|in|inch|inches|no|nr|number|)")


def _columns(table: Table, kind: str) -> list[int]:
    return [index for index in table.unused_columns() if is_word(kind, heading(table.header[index]).name)]


def doubt_currencies(table: Table, rows: Sequence[Row]) -> None:
    """Warns if the table's currency columns name more than one currency."""
    first = None
    columns = _columns(table, "currency_headers")
    for row, index in ((row, index) for row in rows for index in columns if row.cells[index]):
        first = first or row.cells[index]
        if row.cells[index].casefold() != first.casefold():
            found = (
                f"{shown(table.header[index])} is {shown(row.cells[index])} in row {row.number}, beside {shown(first)}"
            )
            table.warn(
                f"{found}; the amounts are taken to be in one currency, so convert any that are not", index, row.number
            )
            return


def doubt_tax(table: Table, role: str) -> None:
    """Warns if a money column's header says "incl." followed by a word that is not recognised as a tax."""
    name = table.name_of(role)
    if not table.qualifiers(role) and not table.is_named(role) and re.search(r"\bin[ck]l", spaced(name)):
        advice = (
            f"if it includes VAT, pass --column gross_price={shown(name)} and --vat" if role == "price" else "is it?"
        )
        table.warn(f"took {shown(name)} to be without tax; {advice}", role)


def doubt_discounts(table: Table, rows: Sequence[Row]) -> None:
    """Warns if the table has a column of discounts, since discounts are not subtracted from the prices."""
    for index in _columns(table, "discount_headers"):
        if row := next((row for row in rows if any(written(row.cells[index]).values.values())), None):
            advice = "if they should count, pass what each line came to with --column price=NAME"
            table.warn(f"did not take {shown(table.header[index])} off the prices; {advice}", index, row.number)
            return


def doubt_layout(table: Table, rows: Sequence[Row]) -> None:
    """Warns of signs that a product list's shelf layout may be misread.

    The signs are several fixtures in one list, rotated products, and unknown words in brackets in a header.
    """
    for index in _columns(table, "fixture_headers"):
        if len(values := list(dict.fromkeys(row.cells[index] for row in rows if row.cells[index]))) > 1:
            name = table.header[index]
            advice = f"if they are several, keep one with --where {shown(f'{name}={values[0]}')}"
            table.warn(f"took the rows with {len(values):,} different {shown(name)} for one fixture; {advice}", index)
            break
    orientations = _columns(table, "orientation_headers") if "width" in table.column else []
    for index in orientations:
        if row := next((row for row in rows if is_word("turned", row.cells[index])), None):
            turned = f"row {row.number} has {shown(table.header[index])} {shown(row.cells[index])}"
            table.warn(f"{turned}; its width and height are taken as they stand on the shelf", index, row.number)
    for role in table.column.keys() & {"level", "position", "x", "width", "facings"}:
        name = table.name_of(role)
        words = next((text for text in _BRACKETS.findall(name) if not _PLAIN_IN_BRACKETS.fullmatch(spaced(text))), None)
        if words and not heading(name).qualifiers and not table.is_named(role):
            table.warn(f"took {shown(name)} for the usual {role}, without knowing what {shown(words)} means", role)
