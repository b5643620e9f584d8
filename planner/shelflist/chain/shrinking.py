"""Takes the luck out of many plans' noisy gains, by pulling each towards the mean of them all.

Of a thousand estimates, the highest are high partly by chance. So a plan's true gain, as a share θ of its till's
profit, is taken to be drawn from N(μ, τ²), and its estimate from N(θ, s²), where s follows from its range. Given τ,

    E[θ] = (1 − B) × estimate + B × μ,    with B = s² / (s² + τ²),

and μ is the mean of the estimates weighted by 1 / (s² + τ²). Nobody knows τ, so the results are averaged over a grid
of its values, each weighted by how well it explains the estimates' spread. This is the normal hierarchical model with
flat priors on μ and τ. A thin log's estimate moves most of the way to the mean, and a long log's hardly at all.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import NormalDist, median
from typing import NamedTuple

from shelflist.planner.gains import CONFIDENCE

DEVIATIONS = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
"""A 90% range reaches this many standard deviations to each side of its estimate."""
_GRID_POINTS, _GRID_RATIO = 48, 0.85
"""The grid has this many values of τ, the spread of the true gains, and each is this share of the one before.

They fall from the estimates' whole spread to a two-thousandth of it.
"""
_NEGLIGIBLE = 1e-4


class Claim(NamedTuple):
    """A claim is one plan's held-out gain, in money, with its uncertainty."""

    estimate: float
    error: float
    """The standard deviation that chance gives one period's gain."""
    size: float
    """The size of the shelf's business, by which gains are divided to compare them.

    It is the profit in the log, without its sign, or `error` if that is larger.
    """

    @classmethod
    def of(cls, estimate: float, low: float, high: float, till: float) -> "Claim":
        # A plan's range covers the chance of two periods: that of the log, and the next.
        error = (high - low) / 2 / DEVIATIONS / math.sqrt(2)
        return cls(estimate, error, max(abs(till), error))


class Forecast(NamedTuple):
    """A forecast is the mean and variance of what some plans will gain together in a period as long as the log's."""

    mean: float
    variance: float


class _Guess(NamedTuple):
    """Holds one possible spread of the plans' true gains, how likely it is, and the mean gain that follows from it."""

    weight: float
    spread: float
    """The variance τ² of the plans' true gains, each taken as a share of its shelf's profit."""
    mean: float
    variance_of_mean: float


class Peers:
    """Peers are plans that are alike, such as one category's in all stores. Their gains are pulled to a common mean."""

    def __init__(self, claims: Iterable[Claim]) -> None:
        noisy = [claim for claim in claims if claim.error]
        self._usual_noise = median(claim.error**2 / claim.size for claim in noisy) if noisy else 0.0
        self._guesses = _guesses([(claim.estimate / claim.size, self._noise(claim)) for claim in noisy])

    def forecast(self, claims: Sequence[Claim]) -> Forecast:
        """Returns the gain to expect of some of the peers together.

        It holds even if they were picked for high estimates.
        """
        certain = sum(claim.estimate for claim in claims if not claim.error)
        noisy = [(claim, self._noise(claim)) for claim in claims if claim.error]
        given = [(guess.weight, _forecast_given(guess, noisy)) for guess in self._guesses]
        mean = sum(weight * each.mean for weight, each in given)
        variance = sum(weight * (each.variance + (each.mean - mean) ** 2) for weight, each in given)
        return Forecast(certain + mean, variance)

    def _noise(self, claim: Claim) -> float:
        """Returns the variance s² of a claim, as a share of its size.

        A thin log's range may be narrow by luck, so the variance counts as no less than is usual among the peers.
        """
        return max(claim.error**2, self._usual_noise * claim.size) / claim.size**2


def _guesses(shares: Sequence[tuple[float, float]]) -> list[_Guess]:
    """Returns the likely spreads of the true gains, with weights that add up to 1.

    `shares` has each plan's estimate and its variance, as shares of its shelf's profit.
    """
    if not shares:
        return []
    estimates, noises = zip(*shares, strict=True)
    widest = max(estimates) - min(estimates) + math.sqrt(median(noises))
    guesses = []
    for step in range(_GRID_POINTS):
        tau = widest * _GRID_RATIO**step
        precisions = [1 / (noise + tau**2) for noise in noises]
        total = sum(precisions)
        mean = sum(precision * share for precision, share in zip(precisions, estimates, strict=True)) / total
        fit = sum(math.log(p) - p * (share - mean) ** 2 for p, share in zip(precisions, estimates, strict=True))
        # The weight is its logarithm for now. A point of the grid stands for a stretch that is as long as its τ.
        guesses.append(_Guess((fit - math.log(total)) / 2 + math.log(tau), tau**2, mean, 1 / total))
    best = max(guess.weight for guess in guesses)
    weighted = [(math.exp(guess.weight - best), guess) for guess in guesses]
    likely = [(weight, guess) for weight, guess in weighted if weight > _NEGLIGIBLE]
    total = sum(weight for weight, _ in likely)
    return [guess._replace(weight=weight / total) for weight, guess in likely]


def _forecast_given(guess: _Guess, claims: Sequence[tuple[Claim, float]]) -> Forecast:
    mean = variance = resting_on_the_mean = 0.0
    for claim, noise in claims:
        pull = noise / (noise + guess.spread)
        mean += (1 - pull) * claim.estimate + pull * guess.mean * claim.size
        # What is still unknown of the true gain, and then the next period's own chance.
        variance += ((1 - pull) * noise + noise) * claim.size**2
        resting_on_the_mean += pull * claim.size
    return Forecast(mean, variance + resting_on_the_mean**2 * guess.variance_of_mean)
