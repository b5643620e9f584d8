"""Finds the product that brings most of a plan's gain, since one mistyped cost is enough to make a large false gain."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import median

from shelflist.model import Product
from shelflist.model.results import Record

_MOSTLY = 2 / 3
"""A plan warns that its gain depends on one product if that product's `LeadingProduct.share` of it is at least this.

A half would be too low, since a sound plan of a few changes often owes that much to one product.
"""
_FEWEST_PRODUCTS = 4
"""With fewer products than this, a plan does not warn that its gain depends mostly on one, since that is normal."""


@dataclass(frozen=True)
class LeadingProduct(Record):
    """Names the one product that brings most of a plan's gain, so that the user can check its profit."""

    product: str
    share: Decimal
    """The product's extra units * (profit - median profit), as a fraction of the sum of all positive such terms.

    It is two thirds or more.
    """


def leading_product(products: Sequence[Product], extra_units: Sequence[float]) -> LeadingProduct | None:
    """Returns the product that brings most of a plan's gain, or None if none does.

    The gain is the sum over products of `extra_units` * (profit - median profit), since the extra units sum to zero. A
    product leads if its term is at least two thirds of the sum of the positive terms; one of low profit can lead by
    selling less. The result is also None if there is no gain, or there are fewer than four products.
    """
    if len(products) < _FEWEST_PRODUCTS:
        return None
    usual = median(float(product.profit) for product in products)
    credits = [units * (float(product.profit) - usual) for product, units in zip(products, extra_units, strict=True)]
    greatest, earned = max(credits), sum(credit for credit in credits if credit > 0)
    if sum(credits) <= 0 or greatest < _MOSTLY * earned:
        return None
    return LeadingProduct(products[credits.index(greatest)].id, Decimal(f"{greatest / earned:.2f}"))
