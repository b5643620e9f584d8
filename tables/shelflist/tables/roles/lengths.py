"""Reads lengths, whose unit may stand in the header, in each cell, in a column of its own, or nowhere."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.tables.roles.numbers import column_mark, divided, is_number, number_of, written
from shelflist.tables.roles.table import Row, Table

ROLES = ("width", "x", "y", "elevation", "height", "clearance")
_MILLIMETRES = {"mm": Decimal(1), "cm": Decimal(10), "m": Decimal(1000), "in": Decimal("25.4")}
_UNIT = re.compile(r'(?i)(?<![a-z])(mm|cm|m|in(?:ch|ches)?|"|′′)\.?[])]?$')


class Lengths(NamedTuple):
    of: dict[Row, Decimal]
    unit: str
    """The unit is "mm", "cm", "m" or "in". It is empty if the table names none."""

    def converted(self, unit: str) -> dict[Row, Decimal]:
        """Returns the lengths converted to `unit`, or unchanged if `unit` or `self.unit` is empty."""
        if not unit or self.unit in ("", unit):
            return self.of
        own, wanted = _MILLIMETRES[self.unit], _MILLIMETRES[unit]
        return {row: without_zeros(divided(length * own, wanted)) for row, length in self.of.items()}


def is_length(cell: str) -> bool:
    return is_number(_split_unit(cell)[0])


def rough_length(cell: str) -> float | None:
    """Returns a length's number without its unit, which is enough for sorting, or None if it has no number."""
    return min(map(float, written(_split_unit(cell)[0]).values.values()), default=None)


def read_lengths(table: Table, rows: Sequence[Row], role: str) -> Lengths:
    """Reads each row's length in the `role` column, such as "width". Mixed units are all converted to millimetres."""
    check, lengths = Checker(), {}
    texts = [_split_unit(row[role]) for row in rows]
    in_header = _split_unit(table.name_of(role))[1]
    is_size = role in ("width", "height")
    units = [
        unit or in_header or (_split_unit(row["length_unit"])[1] if is_size else "")
        for row, (_, unit) in zip(rows, texts, strict=True)
    ]
    named_units = {unit for row, unit in zip(rows, units, strict=True) if row[role]} - {""}
    is_mixed = len(named_units) > 1
    beside = [written(_split_unit(row[other])[0]) for other in ROLES if other in table.column for row in rows]
    mark = column_mark(table, [written(number) for number, _ in texts], beside)
    for row, (number, _), unit in zip(rows, texts, units, strict=True):
        try:
            if not row[role]:
                raise ValueError(f"is empty; give every product its {role}, or ignore them all with --column {role}=")
            if not unit and named_units:
                raise ValueError(f"{shown(row[role])} has no unit, but other rows have one")
            lengths[row] = number_of(row[role], written(number), mark) * (_MILLIMETRES[unit] if is_mixed else 1)
        except ValueError as error:
            check.fail(table.place(row.number, role), str(error))
    check.finish()
    if is_mixed:
        table.note(f"converted {shown(table.name_of(role))} to millimetres", role)
    return Lengths(lengths, "mm" if is_mixed else next(iter(named_units), ""))


def _split_unit(text: str) -> tuple[str, str]:
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    found = _UNIT.search(text)
    if found is None:
        return text, ""
    return text[: found.start()].strip(), found[1].lower() if found[1].lower() in _MILLIMETRES else "in"


def without_zeros(length: Decimal) -> Decimal:
    return Decimal(f"{length:f}".rstrip("0").rstrip("."))
