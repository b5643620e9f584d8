"""Parses, formats and scales exact decimal amounts.

A product's profit and a buyer's weight (how many shoppers she stands for) each keep 6 decimal places, so every total of
weight × profit is a whole multiple of 10⁻¹².
"""

import re
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
    Inexact,
    InvalidOperation,
)
from numbers import Integral
from typing import TypeAlias

from shelflist.model.errors import InvalidInput, shown
from shelflist.model.limits import MAX_AMOUNT_DIGITS, MAX_TOTAL_DIGITS

Number: TypeAlias = Decimal | int | float | str

PLACES = 6
TOTAL_PLACES = 2 * PLACES
EXACT = Context(prec=600, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[Inexact, InvalidOperation])
"""A decimal context with enough precision for any sum of valid input. It raises an error rather than round."""

_ROUNDING = Context(prec=600, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[InvalidOperation])
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MAX_CHARACTERS = 1000
_AMOUNT_STEP = Decimal(f"1e-{PLACES}")
_TOTAL_STEP = Decimal(f"1e-{TOTAL_PLACES}")
_RELATIVE_NOISE = Decimal("1e-15")


def parse_decimal(value: object, max_digits: int) -> Decimal:
    """Parses a number without rounding it. `max_digits` limits its digits before the decimal point.

    Raises ValueError, with a message for the user, if the value is not a decimal number or is too large.
    """
    too_large = f"is past the limit of {max_digits} digits before the decimal point"
    if isinstance(value, Integral) and not isinstance(value, bool):
        if int(value).bit_length() > 4 * max_digits:  # A decimal digit takes under four bits.
            raise ValueError(f"the number {too_large}")
        text = str(int(value))
    elif isinstance(value, str | float | Decimal):
        text = str(value).strip()
    else:
        raise ValueError(f'expected a number such as 0.42 or "0.42", got {shown(value)}')
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(f"the number is past the limit of {_MAX_CHARACTERS} characters")
    if not _DECIMAL.fullmatch(text):
        raise ValueError(f"{shown(value)} is not a decimal number; write digits and a point, such as 1234.56")
    try:
        number = Decimal(text, _ROUNDING)
    except InvalidOperation:
        raise ValueError(f"the exponent of {shown(value)} is out of range") from None
    if not number:
        return Decimal(0)
    if number.adjusted() >= max_digits:
        raise ValueError(f"{shown(value)} {too_large}")
    return number


def parse_amount(value: object) -> tuple[Decimal, bool]:
    """Parses a profit or weight, and rounds it to 6 decimal places.

    Returns the rounded amount, and whether the rounding changed it by more than floating-point noise.
    """
    number = parse_decimal(value, MAX_AMOUNT_DIGITS)
    rounded = number.quantize(_AMOUNT_STEP, ROUND_HALF_EVEN, _ROUNDING)
    dropped = _ROUNDING.subtract(number, rounded).copy_abs()
    noise = max(_TOTAL_STEP, _ROUNDING.multiply(number.copy_abs(), _RELATIVE_NOISE))
    return tidy(rounded), dropped > noise


def parse_min_profit(value: object) -> Decimal:
    """Parses the profit that a query asks a shelf to reach, and rounds it up to 12 decimal places.

    A shelf's profit has at most 12 decimal places, so the rounding does not change which shelves reach it.
    """
    try:
        number = parse_decimal(value, MAX_TOTAL_DIGITS)
    except ValueError as error:
        raise InvalidInput.at("min_profit", str(error)) from None
    return tidy(number.quantize(_TOTAL_STEP, ROUND_CEILING, _ROUNDING))


def tidy(amount: Decimal) -> Decimal:
    """Returns the same amount without trailing zeros after the point, and without a sign on zero."""
    whole = int(amount)
    return Decimal(whole) if whole == amount else amount.normalize(EXACT)


def money_text(amount: Decimal) -> str:
    """Returns the amount in plain digits, never with an exponent."""
    return format(amount, "f")


def to_integer(amount: Decimal, places: int) -> int:
    """Returns `amount` × 10^`places`, which must be a whole number."""
    return int(amount.scaleb(places, EXACT).to_integral_exact(context=EXACT))


def from_integer(units: int, places: int) -> Decimal:
    """Returns the amount that is `units` × 10^-places."""
    return tidy(Decimal(units).scaleb(-places, EXACT))
