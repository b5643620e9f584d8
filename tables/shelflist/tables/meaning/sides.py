"""Splits a buyer's weight (the number of shoppers that she represents) between entering from the left and the right."""

from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.money import EXACT, Number, parse_amount
from shelflist.model.parts import Side


class Sides:
    def __init__(self, left_share: Number) -> None:
        try:
            self.left_share, _ = parse_amount(left_share)
        except ValueError as error:
            raise InvalidInput.at("left_share", str(error)) from None
        if not 0 <= self.left_share <= 1:
            raise InvalidInput.at("left_share", f"expected a share from 0 to 1, such as 0.6, got {self.left_share}")

    def __str__(self) -> str:
        percent = (100 * self.left_share).normalize()
        return f"{percent:f}% enter from the left and {100 - percent:f}% from the right (--left-share)"

    def split(self, weight: Decimal | int) -> list[tuple[Side, Decimal]]:
        shares: dict[Side, Decimal] = {"left": self.left_share, "right": 1 - self.left_share}
        return [(side, EXACT.multiply(share, weight)) for side, share in shares.items() if share]
