"""Finding the product that most of a gain rests on. One mistyped cost is enough to make a large false gain."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import median

from shelflist.model import Product
from shelflist.model.results import Record

_MOSTLY = 2 / 3
"""A sound plan of a few changes often owes a little over half of its gain to one product."""
_FEWEST_PRODUCTS = 4
"""Among fewer, every gain rests mostly on one."""


@dataclass(frozen=True)
class LeadingProduct(Record):
    product: str
    share: Decimal
    """Its share of the gain, two thirds or more."""


def leading_product(products: Sequence[Product], extra_units: Sequence[float]) -> LeadingProduct | None:
    """Credits each product with its extra units, times how much more it earns than the middle product.

    Extra units add up to nothing, so the credits add up to the gain. A poor product earns credit by selling less.
    """
    if len(products) < _FEWEST_PRODUCTS:
        return None
    usual = median(float(product.profit) for product in products)
    credits = [units * (float(product.profit) - usual) for product, units in zip(products, extra_units, strict=True)]
    greatest, earned = max(credits), sum(credit for credit in credits if credit > 0)
    if sum(credits) <= 0 or greatest < _MOSTLY * earned:
        return None
    return LeadingProduct(products[credits.index(greatest)].id, Decimal(f"{greatest / earned:.2f}"))
