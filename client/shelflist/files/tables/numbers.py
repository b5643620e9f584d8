"""Numbers as people write them. A column has one decimal mark, which any of its cells may reveal."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from shelflist.files.tables.grids import CellNumber
from shelflist.files.tables.table import Row, Table
from shelflist.model.checker import Checker
from shelflist.model.errors import shown

_CURRENCY = re.compile(
    r"(?i)(?:US|CA?|AU?|NZ|HK|R)?\$|[¢-¥₠-₿]|(?<![a-z])(?:EUR|USD|GBP|CHF|CAD|AUD|SEK|NOK|DKK|PLN|CZK|JPY|kr\.?|zł|Kč)(?![a-z])"
)
_SAME_CURRENCY = {"eur": "€", "usd": "$", "us$": "$", "gbp": "£", "jpy": "¥"}
_OTHER_MARK = {".": ",", ",": "."}
_SHAPES = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[ '{other}][0-9]{{2,3}})*[ '{other}][0-9]{{3}})"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in _OTHER_MARK.items()
}


class Written(NamedTuple):
    values: dict[str, Decimal]
    """By decimal mark: what the text means with each that fits it."""
    currency: str
    percent: bool


def written(cell: str) -> Written:
    text = unicodedata.normalize("NFKC", cell[:200]).replace("−", "-").replace("–", "-").replace("’", "'")
    currency = "".join(_CURRENCY.findall(text)).lower()
    text = _CURRENCY.sub("", text).strip().removeprefix("'")
    percent, text = text.endswith("%"), text.removesuffix("%").strip()
    signed = re.fullmatch(r"\((.*)\)|-(.*)|(.*)-", text)
    digits = ("".join(signed.groups("")) if signed else text.removeprefix("+")).strip()
    values = {
        mark: Decimal("-" * bool(signed) + re.sub(f"[ '{_OTHER_MARK[mark]}]", "", digits).replace(mark, "."))
        for mark, shape in _SHAPES.items()
        if len(cell) < 200 and re.match("[.,]?[0-9]", digits) and shape.fullmatch(digits)
    }
    if isinstance(cell, CellNumber) and values:
        values = dict.fromkeys(_SHAPES, values["."])
    return Written(values, _SAME_CURRENCY.get(currency, currency), percent)


def read_numbers(
    table: Table, rows: Sequence[Row], role: str, check: Checker, *, percent: bool = False
) -> list[Decimal]:
    """The column's values. A cell that is no number, or could be two, is noted in `check` and counts as zero."""
    cells = [written(row.cells[role]) for row in rows]
    mark = table.reading.decimal or _decimal_mark(table, cells)
    currency = next((cell.currency for cell in cells if cell.currency), "")
    numbers = []
    for row, cell in zip(rows, cells, strict=True):
        meanings = {cell.values[mark]} if mark in cell.values else set() if mark else set(cell.values.values())
        place, text = table.place(row.number, role), shown(row.cells[role])
        if not row.cells[role]:
            formulas = " (a formula has a value only once a spreadsheet program has saved it)" * bool(table.grid.sheet)
            check.fail(place, f"is empty; expected a number{formulas}")
        elif not cell.values:
            check.fail(place, f"{text} is not a number")
        elif not meanings:
            check.fail(place, f'{text} does not fit the decimal mark "{mark}" of this column')
        elif len(meanings) > 1:
            either = " or ".join(f"{meaning:f}" for meaning in sorted(meanings))
            check.fail(place, f"{text} could be {either}; say which with --decimal point or --decimal comma")
        elif cell.percent and not percent:
            check.fail(place, f"{text} is a percentage, not an amount")
        elif cell.currency not in ("", currency):
            check.fail(place, f"{text} is in another currency than the rows in {currency.upper()}")
        numbers.append(min(meanings, default=Decimal(0)))
    if mark == ",":
        table.note(f"read {shown(table.name_of(role))} with decimal commas")
    return numbers


def _decimal_mark(table: Table, cells: Sequence[Written]) -> str | None:
    revealed = [next(iter(cell.values)) for cell in cells if len(cell.values) == 1]
    if revealed:
        return max(".,", key=revealed.count)
    # No program writes 1.234 for a thousand and more into a file that it separates with commas.
    thousands_by_comma = any(cell.values and cell.values["."] > cell.values[","] >= 0 for cell in cells)
    return "." if table.grid.delimiter == "," and not thousands_by_comma else None
