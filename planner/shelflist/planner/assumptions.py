"""The two numbers that one shelf's log cannot tell."""

from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.money import Number, parse_amount

DEFAULT_SWAY = "0.1"
"""A judgement: with it, plans claim the few percent that field experiments measure."""


@dataclass(frozen=True, init=False)
class Assumptions:
    sway: Decimal
    """The share of households' purchases that the order of the shelf can change."""
    left_share: Decimal
    """The share of shoppers who enter from the left."""

    def __init__(self, sway: Number = DEFAULT_SWAY, left_share: Number = "0.5") -> None:
        vars(self).update(sway=_share("sway", sway, DEFAULT_SWAY), left_share=_share("left_share", left_share, "0.6"))


def _share(name: str, value: Number, example: str) -> Decimal:
    try:
        share, _ = parse_amount(value)
    except ValueError as error:
        raise InvalidInput.at(name, str(error)) from None
    if not 0 <= share <= 1:
        raise InvalidInput.at(name, f"expected a share from 0 to 1, such as {example}, got {share}")
    return share
