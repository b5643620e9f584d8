"""Reads numbers as people write them, with currency signs, thousands separators and either decimal mark.

A column has one decimal mark. So an unambiguous cell, such as "1,5", shows how to read an ambiguous one, such as
"1,500".
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from functools import lru_cache
from typing import NamedTuple

from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.money import EXACT, PLACES
from shelflist.tables.formats import CellNumber
from shelflist.tables.roles.table import Row, Table

_CURRENCY = re.compile(
    r"(?i)(?:US|CA?|AU?|NZ|HK|R)?\$|[¢-¥₠-₿]|(?<![a-z])(?:EUR|USD|GBP|CHF|CAD|AUD|SEK|NOK|DKK|PLN|CZK|JPY|kr\.?|zł|Kč)(?![a-z])"
)
_SAME_CURRENCY = {"eur": "€", "usd": "$", "us$": "$", "gbp": "£", "jpy": "¥"}
_MOST_DIGITS = 100
"""A number above about 1e100 or below 1e-100 in size is rejected, unless it is 0, so that sums of money stay exact."""
_ROUNDING = Context(prec=EXACT.prec)
_OTHER_MARK = {".": ",", ",": "."}
_SHAPES = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[ '{other}][0-9]{{2,3}})*[ '{other}][0-9]{{3}})"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in _OTHER_MARK.items()
}


class Written(NamedTuple):
    """This is a cell parsed as a number, before the decimal mark of its column is known."""

    values: dict[str, Decimal]
    """This maps each decimal mark that fits the text, "." or ",", to the number that the text then means."""
    currency: str
    percent: bool


@lru_cache(maxsize=2**15, typed=True)
def written(cell: str) -> Written:
    """Parses a cell as a number, with "." and with "," as the decimal mark. If neither fits, `values` is empty."""
    text = unicodedata.normalize("NFKC", cell[:200]).replace("−", "-").replace("–", "-").replace("’", "'")
    currency = "".join(_CURRENCY.findall(text)).lower()
    text = _CURRENCY.sub("", text).strip().removeprefix("'")
    percent, text = text.endswith("%"), text.removesuffix("%").strip()
    signed = re.fullmatch(r"\((.*)\)|-(.*)|(.*)-", text)
    digits = ("".join(signed.groups("")) if signed else text.removeprefix("+")).strip()
    values = {
        mark: Decimal(("-" if signed else "") + re.sub(f"[ '{_OTHER_MARK[mark]}]", "", digits).replace(mark, "."))
        for mark, shape in _SHAPES.items()
        if len(cell) < 200 and re.match("[.,]?[0-9]", digits) and shape.fullmatch(digits)
    }
    if any(value and abs(value.adjusted()) > _MOST_DIGITS for value in values.values()):
        values = {}
    if isinstance(cell, CellNumber) and values:
        values = dict.fromkeys(_SHAPES, values["."])
    return Written(values, _SAME_CURRENCY.get(currency, currency), percent)


def is_number(cell: str) -> bool:
    return bool(written(cell).values)


def currency_in(header: str) -> str:
    found = _CURRENCY.search(header)
    return _SAME_CURRENCY.get(found[0].lower(), found[0].lower()) if found else ""


def revealed_mark(cells: Iterable[Written]) -> str | None:
    """Returns the commonest decimal mark among the cells that fit only one mark, or None if there is no such cell."""
    revealed = [next(iter(cell.values)) for cell in cells if len(cell.values) == 1]
    return max(".,", key=revealed.count) if revealed else None


def is_ambiguous(cell: Written) -> bool:
    return len(set(cell.values.values())) > 1


def implied_mark(table: Table, cells: Sequence[Written]) -> str | None:
    """Returns "." as the default decimal mark of a comma-separated file, or None for any other kind of file.

    It also returns None if the points or commas in `cells` may well be thousands separators.
    """
    ambiguous = [cell for cell in cells if is_ambiguous(cell)]
    if table.delimiter != "," or any(abs(cell.values["."]) > abs(cell.values[","]) for cell in ambiguous):
        return None
    has_hundreds = any(abs(cell.values["."]) >= 100 for cell in cells if cell.values and not is_ambiguous(cell))
    return None if ambiguous and (has_hundreds or any(cell.currency for cell in ambiguous)) else "."


def number_of(text: str, cell: Written, mark: str | None) -> Decimal:
    """Returns the value of `cell`, which was parsed from `text`, with `mark` as the decimal mark (None if unknown).

    It raises ValueError, with a message for the user, if the cell is not a number, does not fit the mark, or is
    ambiguous.
    """
    meanings = {value for its_mark, value in cell.values.items() if not mark or its_mark == mark}
    if not cell.values:
        raise ValueError(f"{shown(text)} is not a number")
    if not meanings:
        raise ValueError(f'{shown(text)} does not fit the decimal mark "{mark}" of this column')
    if len(meanings) > 1:
        either = " or ".join(f"{each:f}" for each in sorted(meanings))
        raise ValueError(f"{shown(text)} could be {either}; say which with --decimal point or --decimal comma")
    return meanings.pop()


def column_mark(table: Table, cells: Sequence[Written], beside: Sequence[Written] = ()) -> str | None:
    """Returns a column's decimal mark, or None if neither the user's option nor the table shows it.

    `beside` holds the cells of related columns, such as costs for a price, which are consulted if `cells` do not
    decide.
    """
    return (
        table.reading.decimal or revealed_mark(cells) or revealed_mark(beside) or implied_mark(table, [*cells, *beside])
    )


def no_number(table: Table, cell: str) -> str:
    """Returns the error message for a cell that should hold a number and does not."""
    if cell:
        return f"{shown(cell)} is not a number"
    formulas = " (a formula has a value only once a spreadsheet program has saved it)"
    return f"is empty; expected a number{'' if table.delimiter else formulas}"


def read_numbers(
    table: Table,
    rows: Sequence[Row],
    role: str,
    check: Checker,
    *,
    percent: bool = False,
    beside: Sequence[Written] = (),
) -> list[Decimal]:
    """Returns each row's number in the `role` column, such as "price".

    A bad or ambiguous cell is reported to `check`, and gives zero. A % sign is allowed only if `percent` is true.
    """
    cells = [written(row[role]) for row in rows]
    mark = column_mark(table, cells, beside)
    currency = next((cell.currency for cell in cells if cell.currency), "")
    numbers = []
    for row, cell in zip(rows, cells, strict=True):
        try:
            if not cell.values:
                raise ValueError(no_number(table, row[role]))
            if cell.percent and not percent:
                raise ValueError(f"{shown(row[role])} is a percentage, not an amount")
            if cell.currency not in ("", currency):
                raise ValueError(f"{shown(row[role])} is in another currency than the rows in {currency.upper()}")
            numbers.append(number_of(row[role], cell, mark))
        except ValueError as error:
            check.fail(table.place(row.number, role), str(error))
            numbers.append(Decimal(0))
    ambiguous = next((row[role] for row, cell in zip(rows, cells, strict=True) if is_ambiguous(cell)), None)
    if mark == ",":
        table.note(f"read {shown(table.name_of(role))} with decimal commas", role)
    elif mark and ambiguous and not table.reading.decimal and not revealed_mark([*cells, *beside]):
        table.warn(
            f"took the point of {shown(ambiguous)} for a decimal point; if it marks thousands, pass --decimal comma",
            role,
        )
    return numbers


def divided(amount: Decimal, by: Decimal) -> Decimal:
    return _ROUNDING.divide(amount, by).quantize(Decimal(1).scaleb(-PLACES), context=_ROUNDING)
