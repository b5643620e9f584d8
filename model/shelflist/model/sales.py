"""What one store, or a whole chain, sold of a category, and to whom."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

Units = int | Decimal


@dataclass(frozen=True)
class StoreSales:
    store: str
    """Empty when the log is not read by store."""
    units: tuple[Decimal, ...]
    """Of each listed product, less returns, sales without a household included. At least the households' sum."""
    households: Sequence[Mapping[int, Units]]
    """Each household's units, all positive, by the product's index in the list. In order of first purchase."""
    first_day: date | None
    last_day: date | None
    by_basket: bool
    """The log names no households, so each basket stands for one."""


def net_sales(
    by_household: Sequence[Mapping[int, Units]], without_household: Mapping[int, Units], product_count: int
) -> tuple[tuple[Decimal, ...], list[dict[int, Units]]]:
    """Turns sums in which returns are negative into the `units` and `households` of a `StoreSales`.

    The till never falls below what the households are left with.
    """
    till = _totals([*by_household, without_household], product_count)
    households = [kept for units in by_household if (kept := {p: n for p, n in units.items() if n > 0})]
    return tuple(map(max, till, _totals(households, product_count))), households


def _totals(households: Iterable[Mapping[int, Units]], product_count: int) -> list[Decimal]:
    totals = [Decimal(0)] * product_count
    for bought in households:
        for product, units in bought.items():
            totals[product] += units
    return totals
