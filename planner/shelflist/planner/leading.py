"""Finds the product that brings most of a plan's gain, since one mistyped cost is enough to make a large false gain."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import median

from shelflist.model import Product
from shelflist.model.results import Record

_MOSTLY = 2 / 3
"""A plan warns that its gain depends on one product if that product contributes at least this fraction.

A half would be too low, since a sound plan of a few changes often owes that much to one product.
"""
_FEWEST_PRODUCTS = 4
"""With fewer products than this, a plan does not warn that its gain depends mostly on one, since that is normal."""


@dataclass(frozen=True)
class LeadingProduct(Record):
    """Names the one product that brings most of a plan's gain, so that the user can check its profit."""

    product: str
    share: Decimal
    """The product's fraction of all the positive contributions to the gain. It is two thirds or more."""


def leading_product(products: Sequence[Product], extra_units: Sequence[float]) -> LeadingProduct | None:
    """Returns the product that makes at least two thirds of the positive contributions to the gain, or None.

    A product's contribution is its `extra_units` times the amount by which its profit exceeds the median profit. The
    extra units sum to zero, so the contributions sum to the gain. A product of low profit contributes by selling less.
    The result is also None if there is no gain, or the shelf has very few products.
    """
    if len(products) < _FEWEST_PRODUCTS:
        return None
    usual = median(float(product.profit) for product in products)
    credits = [units * (float(product.profit) - usual) for product, units in zip(products, extra_units, strict=True)]
    greatest, earned = max(credits), sum(credit for credit in credits if credit > 0)
    if sum(credits) <= 0 or greatest < _MOSTLY * earned:
        return None
    return LeadingProduct(products[credits.index(greatest)].id, Decimal(f"{greatest / earned:.2f}"))
