"""Finds the product that most of a gain rests on, since one mistyped cost is enough to make a large false gain."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import median

from shelflist.model import Product
from shelflist.model.results import Record

_MOSTLY = 2 / 3
"""A product is named if it brings this share of the gain.

A half would be too low, since a sound plan of a few changes often owes that much to one product.
"""
_FEWEST_PRODUCTS = 4
"""No product is named on a shelf with fewer products than this, where every gain rests mostly on one."""


@dataclass(frozen=True)
class LeadingProduct(Record):
    """Names the one product that brings most of a plan's gain, so that the user can check its profit."""

    product: str
    share: Decimal
    """The product's share of the gain, which is two thirds or more."""


def leading_product(products: Sequence[Product], extra_units: Sequence[float]) -> LeadingProduct | None:
    """Returns the product that brings at least two thirds of the gain, or None if there is none.

    Each product is credited with its extra units, times how much more it earns than the median product. Extra units add
    up to nothing, so the credits add up to the gain. A product of low profit earns credit by selling less.
    """
    if len(products) < _FEWEST_PRODUCTS:
        return None
    usual = median(float(product.profit) for product in products)
    credits = [units * (float(product.profit) - usual) for product, units in zip(products, extra_units, strict=True)]
    greatest, earned = max(credits), sum(credit for credit in credits if credit > 0)
    if sum(credits) <= 0 or greatest < _MOSTLY * earned:
        return None
    return LeadingProduct(products[credits.index(greatest)].id, Decimal(f"{greatest / earned:.2f}"))
