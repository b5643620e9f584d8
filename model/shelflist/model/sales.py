"""What one store, or a whole chain, sold of a category, and to whom."""

from collections.abc import Mapping, Sequence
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
