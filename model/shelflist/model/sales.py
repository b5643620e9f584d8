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
    """The store's id, or an empty string if the sales are not split by store."""
    units: tuple[Decimal, ...]
    """The units sold of each product, minus returned units, in the order of the product list.

    Each figure includes sales with no household id. If returns would put it below the product's sum over `households`,
    it is raised to that sum.
    """
    households: Sequence[Mapping[int, Units]]
    """For each household, a map from a product's index in the product list to the units bought, all positive.

    The households are in the order of their first purchase.
    """
    first_day: date | None
    last_day: date | None
    by_basket: bool
    """Whether the purchase log has no household ids, so that each basket is treated as a household."""


def net_sales(
    by_household: Sequence[Mapping[int, Units]], without_household: Mapping[int, Units], product_count: int
) -> tuple[tuple[Decimal, ...], list[dict[int, Units]]]:
    """Returns the fields `units` and `households` of a `StoreSales`.

    Each input map gives units bought minus units returned, by product index. `households` keeps only the positive
    counts. `units` has each product's total over all the maps, or its total over `households` if that is larger.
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
