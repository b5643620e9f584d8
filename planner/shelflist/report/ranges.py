"""Shows the intervals of estimates, as text and as positions on an axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.planner import Estimate
from shelflist.report.words import money


def span(gain: Estimate) -> str:
    """Writes a gain's range, as in "+2.58 to +14.58"."""
    return f"{money(gain.low, signed=True)} to {money(gain.high, signed=True)}"


@dataclass(frozen=True)
class Scale:
    """A scale is an axis from `low` to `high`, on which the ranges of several estimates are drawn."""

    low: Decimal
    high: Decimal

    @classmethod
    def spanning(cls, estimates: Sequence[Estimate]) -> "Scale":
        """Returns a scale that holds zero and all the estimates' ranges, with a small margin at each end."""
        ends = [Decimal(0), *(end for estimate in estimates for end in (estimate.low, estimate.high))]
        margin = (max(ends) - min(ends)) / 25 or 1
        return cls(min(ends) - margin, max(ends) + margin)

    def at(self, value: Decimal | int) -> str:
        """Returns how far from the left the value lies, as a percentage for CSS."""
        return f"{(value - self.low) / (self.high - self.low):.1%}"
