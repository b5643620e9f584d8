"""Estimates with their ranges, on one scale that includes zero."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.planner import Estimate


@dataclass(frozen=True)
class Scale:
    low: Decimal
    high: Decimal

    @classmethod
    def spanning(cls, estimates: Sequence[Estimate]) -> "Scale":
        ends = [Decimal(0), *(end for estimate in estimates for end in (estimate.low, estimate.high))]
        margin = (max(ends) - min(ends)) / 25 or 1
        return cls(min(ends) - margin, max(ends) + margin)

    def at(self, value: Decimal | int) -> str:
        """Returns how far from the left the value lies, as a percentage for CSS."""
        return f"{(value - self.low) / (self.high - self.low):.1%}"
