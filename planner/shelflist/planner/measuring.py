"""Estimates the sway and the scan from the sales before and after a shelf was rearranged, which is called a reset.

The sway is the share of purchases that the order can change, and a scan is the order in which shoppers meet the spots.
A sway of 1 predicts a change in each product's share of the units. The estimate is the slope of the real changes on
the predicted ones, each product weighted by 1 / share. Two things keep it honest:

- The prediction comes from a sample of households, and its noise would flatten the slope, to a fifth in a small
  store. So the prediction's sum of squares leaves out each household's product with itself (a jackknife).
- Promotions move whole products, so resampling households would give far too narrow an interval. Instead the same
  reset is pretended with the products' names shuffled. A sway is in the interval if what it leaves unexplained fits
  the real reset no better than it fits the pretend ones.

Each scan is fitted in this way. One is named only if it shows a sway and fits clearly better than the others.
"""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import fmean
from typing import Any, Literal, TypeAlias

from shelflist.model import InvalidInput
from shelflist.model.money import Number
from shelflist.model.results import Record
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.comparing import Fit, Prediction, RealChange, Reset
from shelflist.planner.gains import CONFIDENCE, Estimate
from shelflist.planner.scans import DEFAULT_SCAN, SCANS

__all__ = ["FURTHEST_SWAY", "Measurement", "Reset", "ScanMeasurement", "measure"]

Finding: TypeAlias = Literal["sway", "unclear", "contrary"]

_PRETEND_RESETS = 199
FURTHEST_SWAY = 2
"""Sways from minus this to plus this are tried, and an interval that reaches either end is open there.

They go past 0 and 1 so that an interval can show how little the data say, or that the data contradict the model.
"""
_STEPS_TO_ONE = 500
_MOST_STEPS = _STEPS_TO_ONE * FURTHEST_SWAY
_SWAYS_TRIED = [step / _STEPS_TO_ONE for step in range(_MOST_STEPS, -_MOST_STEPS - 1, -1)]
_STRIDE = 25
"""The search for an interval's end first tries one in every this many sways, and then those in between."""
_CLEARLY_BETTER = 2.7
"""A scan is named only if it leads the others by this many squared standard errors.

By chance, a wrong scan gains such a lead over the right one at most one time in twenty.
"""


@dataclass(frozen=True, kw_only=True)
class ScanMeasurement(Record):
    """Holds the sway that the sales before and after a reset show, if shoppers are taken to follow one given scan."""

    finding: Finding
    """It is "sway" if the sway's interval lies above 0, "contrary" if it lies below 0, and otherwise "unclear"."""
    sway: Estimate | None
    """The estimated sway with its interval, which may go past 0 and 1.

    It is None if the model predicts no change in sales that could be looked for.
    """
    next_sway: Decimal | None
    """The sway to give to the next plan under this scan. It is None unless the finding is "sway"."""


@dataclass(frozen=True, kw_only=True)
class Measurement(ScanMeasurement):
    """A measurement says which scan and sway best explain the sales around some resets.

    Its own `finding`, `sway` and `next_sway` take the scan `ends` as given, and `by_scan` has them for every scan.
    """

    resets: int
    products: int
    """How many products were compared, added up over all resets."""
    products_left_out: int
    """How many products were not compared, because they were listed only before a reset or only after it."""
    scan: str | None = None
    """The name of the scan to plan with, or None if the data cannot tell which scan is right."""
    by_scan: Mapping[str, ScanMeasurement] = field(default_factory=dict)
    """The result under each scan, by its name.

    These intervals are widened, so that all of them together are right nine times in ten.
    """

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"by_scan": {scan: found.to_dict() for scan, found in self.by_scan.items()}}


def measure(resets: Sequence[Reset], *, left_share: Number = "0.5", eye_level: int | None = None) -> Measurement:
    """Estimates the sway under each scan from all the resets together, and names the scan that clearly fits best.

    A reset whose sales are steadier counts for more.
    """
    assumed = {scan: Assumptions(left_share=left_share, scan=scan, eye_level=eye_level) for scan in SCANS}
    if not resets:
        raise InvalidInput.at("resets", "give at least one reset")
    changes = [RealChange(reset, f"reset {number}") for number, reset in enumerate(resets, start=1)]
    ids = sorted({product for change in changes for product in change.ids})
    rng = random.Random(0)
    # Stores share their promotions, so one shuffle of the names serves them all. The first leaves the names alone.
    shuffles = [ids, *(rng.sample(ids, len(ids)) for _ in range(_PRETEND_RESETS))]
    fits = _fits(changes, assumed, [dict(zip(ids, shuffle, strict=True)) for shuffle in shuffles])
    by_scan = {scan: _measured(fits[scan], (1 - CONFIDENCE) / len(SCANS)) for scan in SCANS}
    return Measurement(
        **vars(_measured(fits[DEFAULT_SCAN], 1 - CONFIDENCE)),
        resets=len(resets),
        products=sum(len(change.ids) for change in changes),
        products_left_out=sum(change.left_out for change in changes),
        scan=_clearly_best(fits, by_scan),
        by_scan=by_scan,
    )


def _fits(
    changes: Sequence[RealChange], assumed: Mapping[str, Assumptions], renamings: Sequence[Mapping[str, str]]
) -> dict[str, list[Fit]]:
    """Returns, for each scan and each shuffle of the products' ids, the sum of the resets' fits."""
    sums = {scan: [Fit(0, 0, 0)] * len(renamings) for scan in assumed}
    for change in changes:
        numberings = list(map(change.renamed, renamings))
        for scan, assumptions in assumed.items():
            fits = map(Prediction(change, assumptions).fit, numberings)
            sums[scan] = [Fit(*map(math.fsum, zip(*pair, strict=True))) for pair in zip(sums[scan], fits, strict=True)]
    return sums


def _measured(fits: Sequence[Fit], risk: float) -> ScanMeasurement:
    """Returns the sway that the real reset's fit shows.

    That fit comes first, and those of the pretend resets follow. `risk` is the chance that the interval may miss the
    true sway.
    """
    real, *pretend = fits
    if real.expected <= 0:
        return ScanMeasurement(finding="unclear", sway=None, next_sway=None)
    sway = _interval(real, pretend, risk)
    if sway.low > 0:
        return ScanMeasurement(finding="sway", sway=sway, next_sway=min(Decimal(1), Decimal(f"{sway.estimate:.2g}")))
    return ScanMeasurement(finding="contrary" if sway.high < 0 else "unclear", sway=sway, next_sway=None)


def _interval(real: Fit, pretend: Sequence[Fit], risk: float) -> Estimate:
    enough = math.floor(risk * (len(pretend) + 1) + 1e-9)

    def is_plausible(sway: float) -> bool:
        misfit = real.misfit(sway) * (1 - 1e-9)  # A pretend reset that equals the real one must count as a tie.
        return sum(fit.misfit(sway) >= misfit for fit in pretend) >= enough

    def end(side: int) -> float:
        """Returns the plausible sway that lies furthest below the estimate if `side` is -1, or above it if it is 1."""
        sways = [side * sway for sway in _SWAYS_TRIED if sway > side * estimate]
        stride = next((index for index in range(0, len(sways), _STRIDE) if is_plausible(sways[index])), len(sways))
        return next(filter(is_plausible, sways[max(0, stride - _STRIDE) : stride + 1]), estimate)

    estimate = real.real / real.expected
    low, high = end(-1), end(1)
    return Estimate.of(estimate, min(low, FURTHEST_SWAY), max(high, -FURTHEST_SWAY))


def _clearly_best(fits: Mapping[str, Sequence[Fit]], by_scan: Mapping[str, ScanMeasurement]) -> str | None:
    """Returns the scan that shows a sway and explains clearly more of the real change than the others, or None."""
    reals = {scan: real for scan, (real, *_) in fits.items()}
    explained = {scan: real.misfit(0) ** 2 if real.real > 0 else 0.0 for scan, real in reals.items()}
    best = max(explained, key=explained.__getitem__)
    if by_scan[best].finding != "sway":
        return None
    sway = reals[best].real / reals[best].expected
    noise = fmean(fit.misfit(sway) ** 2 for fit in fits[best][1:])
    # On a single level, two scans can be one and the same line, and then either name will do.
    rivals = [explained[scan] for scan in fits if fits[scan] != fits[best]]
    return best if explained[best] - max(rivals, default=0) > _CLEARLY_BETTER * noise else None
