"""What one store, or a whole chain, sold of a category, and to whom."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

Units = int | Decimal


@dataclass(frozen=True)
class StoreSales:
    """The sales of one category in one store, or in all stores together, in total and by household."""

    store: str
    """The store's id, or an empty string when the purchase log is not read by store."""
    units: tuple[Decimal, ...]
    """The units sold of each listed product, less returns.

    They include sales to no known household, and are never below the sum over `households`.
    """
    households: Sequence[Mapping[int, Units]]
    """For each household, a map from a product's index in the product list to the units bought, all positive.

    The households are in the order of their first purchase.
    """
    first_day: date | None
    last_day: date | None
    by_basket: bool
    """Whether the log names no households, so that each basket stands for one."""


def net_sales(
    by_household: Sequence[Mapping[int, Units]], without_household: Mapping[int, Units], product_count: int
) -> tuple[tuple[Decimal, ...], list[dict[int, Units]]]:
    """Returns the `units` and `households` of a `StoreSales`, from sums in which returns are negative.

    A household keeps only its positive sums, and a product's total is never below what the households keep.
    """
    till = _totals([*by_household, without_household], product_count)
    kept = ({product: units for product, units in bought.items() if units > 0} for bought in by_household)
    households = [bought for bought in kept if bought]
    return tuple(map(max, till, _totals(households, product_count))), households


def _totals(households: Iterable[Mapping[int, Units]], product_count: int) -> list[Decimal]:
    totals = [Decimal(0)] * product_count
    for bought in households:
        for product, units in bought.items():
            totals[product] += units
    return totals
