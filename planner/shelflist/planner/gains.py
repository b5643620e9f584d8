"""What a shelf gains over today's on the log's own households, unsmoothed, and how far chance could move that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist, fmean

from shelflist.model import Problem
from shelflist.model.money import PLACES, tidy
from shelflist.model.results import Record
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.buyers import Walkers
from shelflist.planner.households import Household
from shelflist.planner.walking import first_met, walking_places

CONFIDENCE = 0.9


@dataclass(frozen=True)
class Estimate(Record):
    estimate: Decimal
    low: Decimal
    high: Decimal
    """`low` to `high` is a 90% interval."""

    @classmethod
    def of(cls, estimate: float, low: float, high: float) -> "Estimate":
        return cls(*map(rounded, (estimate, low, high)))


def rounded(value: float) -> Decimal:
    return tidy(Decimal(f"{value:.{PLACES}f}"))


def margin(gains: Sequence[float]) -> float:
    """Half the width of the interval for the sum of households' gains.

    Another period brings other households, and more or fewer of them, so the variance is the sum of the squares. Where
    a few households make most of the gain, Student's t with that few degrees of freedom widens the interval.
    """
    if not (deviation := math.hypot(*gains)):
        return 0.0
    freedom = 2 / sum((gain / deviation) ** 4 for gain in gains)
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    # The Cornish-Fisher series of t's quantile, which is within 1.3% from two degrees of freedom, the fewest here.
    terms = z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
    return deviation * sum(term / freedom**power for power, term in enumerate(terms))


class Pricing:
    def __init__(self, problem: Problem, households: Sequence[Household], units: Sequence[Decimal]) -> None:
        self._problem = problem
        self._profits = [float(product.profit) for product in problem.products]
        self._owners = [index for index, household in enumerate(households) for _ in household.layers]
        self._household_count = len(households)
        self._walkers = Walkers(problem, [layer for household in households for layer in household.layers], units)
        self._today = [(self._mean_profit(left), self._mean_profit(right)) for left, right in self._walkers.taken]
        self._weights: dict[Assumptions, list[tuple[int, int]]] = {}
        self._changes: dict[tuple[str, ...], list[tuple[float, float]]] = {}

    def gains(self, shelf: Sequence[str], assumptions: Assumptions) -> list[float]:
        """Each household's."""
        gains = [0.0] * self._household_count
        for owner, (left, right), (left_change, right_change) in zip(
            self._owners, self._weights_under(assumptions), self._changes_on(tuple(shelf)), strict=True
        ):
            gains[owner] += (left * left_change + right * right_change) / 10**PLACES
        return gains

    def walking_units(self, assumptions: Assumptions) -> float:
        return float(sum(map(sum, self._weights_under(assumptions))) / 10**PLACES)

    def _weights_under(self, assumptions: Assumptions) -> list[tuple[int, int]]:
        if assumptions not in self._weights:
            self._weights[assumptions] = self._walkers.weights(assumptions)
        return self._weights[assumptions]

    def _changes_on(self, shelf: tuple[str, ...]) -> list[tuple[float, float]]:
        """For each layer and side, what one purchase earns more than today."""
        if shelf not in self._changes:
            met = first_met(self._walkers.layers, walking_places(self._problem, shelf))
            self._changes[shelf] = [
                (self._profits[left] - left_today, self._profits[right] - right_today)
                for (left, right), (left_today, right_today) in zip(met, self._today, strict=True)
            ]
        return self._changes[shelf]

    def _mean_profit(self, products: Sequence[int]) -> float:
        return self._profits[products[0]] if len(products) == 1 else fmean([self._profits[p] for p in products])
