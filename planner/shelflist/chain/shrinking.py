"""Corrects many plans' noisy gains for selection bias, by shrinking each towards their common mean.

Of a thousand estimates, the highest are high partly by chance. So a plan's true gain θ, as a fraction of the profit in
its purchase log, is modelled as drawn from N(μ, τ²). Its estimate is drawn from N(θ, s²), where s follows from the
plan's interval. Given τ,

    E[θ] = (1 − B) × estimate + B × μ,    with B = s² / (s² + τ²),

and μ is the mean of the estimates weighted by 1 / (s² + τ²). τ is unknown, so the results are averaged over a grid of
its values, weighted by their posterior probability. This is the normal hierarchical model with flat priors on μ and τ.
An estimate from a small log moves most of the way to the mean, and one from a large log hardly at all.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import NormalDist, median
from typing import NamedTuple

from shelflist.planner.gains import CONFIDENCE

DEVIATIONS = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
"""A 90% normal interval extends this many standard deviations to each side of its estimate."""
_GRID_POINTS, _GRID_RATIO = 48, 0.85
"""The size and the ratio of the geometric grid of values for τ, the standard deviation of the plans' true gains.

The values fall from about the whole range of the estimates to a two-thousandth of that range.
"""
_NEGLIGIBLE = 1e-4


class Claim(NamedTuple):
    """A claim is one plan's held-out (cross-validated) gain, in money, with its uncertainty."""

    estimate: float
    error: float
    """The standard deviation of the gain over one period as long as the log's, due to chance in who shops."""
    size: float
    """The scale by which the gain is divided, so that large and small shelves can be compared.

    It is the absolute value of the profit in the purchase log, or `error` if that is larger.
    """

    @classmethod
    def of(cls, estimate: float, low: float, high: float, till: float) -> "Claim":
        # A plan's interval covers the sampling error of two periods: the log's, and the next.
        error = (high - low) / 2 / DEVIATIONS / math.sqrt(2)
        return cls(estimate, error, max(abs(till), error))


class Forecast(NamedTuple):
    """A forecast is the mean and variance of what some plans will gain together in a period as long as the log's."""

    mean: float
    variance: float


class _Guess(NamedTuple):
    """Holds one possible variance of the plans' true gains, its probability, and the mean gain that it implies."""

    weight: float
    spread: float
    """The variance τ² of the plans' true gains, each taken as a share of its shelf's profit."""
    mean: float
    variance_of_mean: float


class Peers:
    """A set of similar plans, such as one category's in all stores, whose gains are shrunk towards a common mean."""

    def __init__(self, claims: Iterable[Claim]) -> None:
        noisy = [claim for claim in claims if claim.error]
        self._usual_noise = median(claim.error**2 / claim.size for claim in noisy) if noisy else 0.0
        self._guesses = _guesses([(claim.estimate / claim.size, self._noise(claim)) for claim in noisy])

    def forecast(self, claims: Sequence[Claim]) -> Forecast:
        """Returns the mean and variance of the total gain of `claims`, which are the estimates of some of these plans.

        Each estimate is shrunk, so the result is valid even if the plans were selected for their high estimates.
        """
        certain = sum(claim.estimate for claim in claims if not claim.error)
        noisy = [(claim, self._noise(claim)) for claim in claims if claim.error]
        given = [(guess.weight, _forecast_given(guess, noisy)) for guess in self._guesses]
        mean = sum(weight * each.mean for weight, each in given)
        variance = sum(weight * (each.variance + (each.mean - mean) ** 2) for weight, each in given)
        return Forecast(certain + mean, variance)

    def _noise(self, claim: Claim) -> float:
        """Returns the variance s² of a plan's estimated gain, divided by `claim.size` squared.

        A small log can understate the variance, so it is first raised to at least `claim.size` times the median of
        variance / size over all these plans.
        """
        return max(claim.error**2, self._usual_noise * claim.size) / claim.size**2


def _guesses(shares: Sequence[tuple[float, float]]) -> list[_Guess]:
    """Returns the likely values for the variance of the plans' true gains, with probabilities that add up to 1.

    `shares` has a pair for each plan: its estimated gain as a fraction of its shelf's profit, and the variance of that
    fraction.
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
        # The weight is a logarithm for now. The grid is geometric, so a point's cell has a width proportional to τ.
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
        # The posterior variance of the true gain, plus the next period's sampling variance.
        variance += ((1 - pull) * noise + noise) * claim.size**2
        resting_on_the_mean += pull * claim.size
    return Forecast(mean, variance + resting_on_the_mean**2 * guess.variance_of_mean)
