"""Estimates a layout's extra profit over today's on the log's real households, with an interval for sampling error."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

from shelflist.model import Product
from shelflist.model.money import PLACES, tidy
from shelflist.model.results import Record
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.buyers import ONE, Walkers, Weights
from shelflist.planner.households import Household
from shelflist.planner.layout import Layout
from shelflist.planner.walking import Taken, first_met, walks_on

CONFIDENCE = 0.9


@dataclass(frozen=True)
class Estimate(Record):
    """An estimate is a figure with its range from `low` to `high`. For a gain, the range is a 90% interval."""

    estimate: Decimal
    low: Decimal
    high: Decimal

    @classmethod
    def of(cls, estimate: float, low: float, high: float) -> "Estimate":
        return cls(*map(rounded, (estimate, low, high)))


def rounded(value: float) -> Decimal:
    return tidy(Decimal(f"{value:.{PLACES}f}"))


def margin(gains: Sequence[float]) -> float:
    """Returns the half-width of a 90% prediction interval for the total of the households' `gains` in another period.

    A period brings a random number of random households (a compound Poisson sum), so the variance of its total is
    estimated by the sum of the squared gains. Both the observed period and the other one vary, which doubles the
    variance. If a few households make most of the gain, Student's t with few degrees of freedom widens the interval.
    """
    deviation = math.hypot(*gains)
    if not deviation:
        return 0.0
    freedom = 2 / sum((gain / deviation) ** 4 for gain in gains)
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    # The Cornish-Fisher series for t's quantile. Its error is within 1.3%, since `freedom` is at least 2.
    terms = z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
    return math.sqrt(2) * deviation * sum(term / freedom**power for power, term in enumerate(terms))


class Pricing:
    """Computes how much more profit other layouts earn than today's.

    If today's layout is unknown, the baseline is the average over all possible orders of the products.
    """

    def __init__(
        self,
        products: Sequence[Product],
        today: Layout | None,
        households: Sequence[Household],
        units: Sequence[Decimal],
    ) -> None:
        self._ids = [product.id for product in products]
        self._profits = [float(product.profit) for product in products]
        self._today, self._units, self._household_count = today, units, len(households)
        self._layers = [layer for household in households for layer in household.layers]
        self._owners = [index for index, household in enumerate(households) for _ in household.layers]
        self._walkers: dict[tuple[str, int | None], Walkers] = {}
        self._weights: dict[Assumptions, Weights] = {}
        self._taken: dict[tuple[Layout, str, int | None], list[list[Taken]]] = {}

    def gains(self, layout: Layout, assumptions: Assumptions) -> list[float]:
        """Returns how much more profit each household brings on this layout than on today's."""
        gains = [0.0] * self._household_count
        for owner, purchases, before, after in self._switches(layout, assumptions):
            gains[owner] += purchases * (self._mean_profit(after) - self._mean_profit(before))
        return gains

    def extra_units(self, layout: Layout, assumptions: Assumptions) -> list[float]:
        """Returns how many more units each product sells on this layout than on today's."""
        units = [0.0] * len(self._ids)
        for _, purchases, before, after in self._switches(layout, assumptions):
            for products, change in ((before, -purchases), (after, purchases)):
                for product in products:
                    units[product] += change / len(products)
        return units

    def walking_units(self, assumptions: Assumptions) -> float:
        """Returns how many purchases the order of the shelf can change under these assumptions."""
        return sum(sum(entering) for entering in self._weights_under(assumptions)) / ONE

    def _switches(self, layout: Layout, assumptions: Assumptions) -> Iterator[tuple[int, float, Taken, Taken]]:
        """Yields each case in which some of a household's purchases go to other products on `layout` than today.

        An item is (the household's index, the number of purchases, the products taken today, the products taken on
        `layout`).
        """
        entrances = zip(
            self._weights_under(assumptions),
            self._walkers_under(assumptions).taken,
            self._taken_on(layout, assumptions),
            strict=True,
        )
        for weights, today, then in entrances:
            for owner, weight, before, after in zip(self._owners, weights, today, then, strict=True):
                if before != after:
                    yield owner, weight / ONE, before, after

    def _walkers_under(self, assumptions: Assumptions) -> Walkers:
        key = assumptions.scan, assumptions.eye_level
        if key not in self._walkers:
            self._walkers[key] = Walkers(self._layers, self._units, walks_on(self._today, self._ids, assumptions))
        return self._walkers[key]

    def _weights_under(self, assumptions: Assumptions) -> Weights:
        if assumptions not in self._weights:
            self._weights[assumptions] = self._walkers_under(assumptions).weights(assumptions)
        return self._weights[assumptions]

    def _taken_on(self, layout: Layout, assumptions: Assumptions) -> list[list[Taken]]:
        """Returns, for each entrance and each set of acceptable products, the products met first on this layout.

        Only the latest result is cached, since one layout is evaluated under several assumptions before the next.
        """
        key = layout, assumptions.scan, assumptions.eye_level
        if key not in self._taken:
            self._taken = {key: [first_met(self._layers, walk) for walk in walks_on(layout, self._ids, assumptions)]}
        return self._taken[key]

    def _mean_profit(self, products: Taken) -> float:
        return math.fsum(map(self._profits.__getitem__, products)) / len(products)
