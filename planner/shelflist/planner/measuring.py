"""Estimates the sway and the scan from the sales before and after a shelf was rearranged, which is called a reset.

The sway is the fraction of purchases that the shelf's order can change. A scan is the order in which shoppers meet the
spots. The model predicts how each product's share of the units sold would change at a sway of 1. The estimated sway is
the regression slope of the real changes on those predictions, with each product weighted by 1 / its share. There are
two corrections:

- The prediction comes from a sample of households, and its noise would bias the slope towards 0, to a fifth of its
  value in a small store. So the prediction's sum of squares leaves out the terms that multiply a household by itself (a
  jackknife).
- A promotion affects all buyers of a product at once, so resampling households would give far too narrow an interval.
  The interval comes from a permutation test instead, on "pretend resets" in which the product ids are shuffled. A sway
  is in the interval if its residuals match the real reset's prediction no better than chance, as judged by the pretend
  ones.

Each scan is fitted in this way. A scan is recommended only if its sway is clearly above 0 and it fits clearly better
than the others.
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
"""An interval for the sway (the fraction of purchases that order affects) is sought within ± this value.

An interval that reaches either limit is unbounded on that side. The limits lie outside 0 to 1 so that an interval can
show how little the data say, or that the data contradict the model.
"""
_STEPS_TO_ONE = 500
_MOST_STEPS = _STEPS_TO_ONE * FURTHEST_SWAY
_SWAYS_TRIED = [step / _STEPS_TO_ONE for step in range(_MOST_STEPS, -_MOST_STEPS - 1, -1)]
_STRIDE = 25
"""To find an end of a confidence interval, every `_STRIDE`th of `_SWAYS_TRIED` is tested, and then one gap in full."""
_CLEARLY_BETTER = 2.7
"""A scan (an order of looking at the shelf) is recommended only if it fits the sales better than every rival by this.

The test is: its explained sum of squares - the rival's > this * the variance of the noise. By chance, a wrong scan
gains such a lead over the right one at most one time in twenty.
"""


@dataclass(frozen=True, kw_only=True)
class ScanMeasurement(Record):
    """Holds the estimated sway, which is the fraction of purchases that the shelf's order can change.

    The estimate comes from the sales before and after a shelf was rearranged, and assumes one scan: one order in which
    shoppers look over the shelf.
    """

    finding: Finding
    """It is "sway" if the sway's interval lies above 0, "contrary" if it lies below 0, and otherwise "unclear"."""
    sway: Estimate | None
    """The estimated fraction of purchases that the order can change, with its interval. Both may lie outside 0 to 1.

    It is None if the model predicts no detectable change in sales.
    """
    next_sway: Decimal | None
    """The estimate, rounded and capped at 1, to pass as `--sway` to the next plan. None unless `finding` is "sway"."""


@dataclass(frozen=True, kw_only=True)
class Measurement(ScanMeasurement):
    """Says which assumptions about shoppers best explain the sales before and after shelves were rearranged.

    The inherited `finding`, `sway` and `next_sway` assume the scan `ends`, in which shoppers walk in from the ends of
    the aisle. `by_scan` has the same three fields for every scan.
    """

    resets: int
    products: int
    """How many products were compared, added up over all the rearranged shelves."""
    products_left_out: int
    """How many products were not compared, because they were listed only before the rearrangement or only after it."""
    scan: str | None = None
    """The name of the best-fitting scan (the order in which shoppers look), or None if no scan clearly fits best."""
    by_scan: Mapping[str, ScanMeasurement] = field(default_factory=dict)
    """The result under each scan (each order in which shoppers may look), by the scan's name.

    The intervals are widened by a Bonferroni correction, so that they hold jointly with 90% confidence.
    """

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"by_scan": {scan: found.to_dict() for scan, found in self.by_scan.items()}}


def measure(resets: Sequence[Reset], *, left_share: Number = "0.5", eye_level: int | None = None) -> Measurement:
    """Estimates how a shelf's order affects purchases, from the sales before and after each rearrangement in `resets`.

    The result has the sway (the fraction of purchases that the order can change) under each scan (each order in which
    shoppers may look), and names the scan that clearly fits best, if any. The resets are pooled, each weighted by the
    inverse variance of the changes in its products' shares of the sales.
    """
    assumed = {scan: Assumptions(left_share=left_share, scan=scan, eye_level=eye_level) for scan in SCANS}
    if not resets:
        raise InvalidInput.at("resets", "give at least one reset")
    changes = [RealChange(reset, f"reset {number}") for number, reset in enumerate(resets, start=1)]
    ids = sorted({product for change in changes for product in change.ids})
    rng = random.Random(0)
    # Stores share their promotions, so each shuffle of the ids applies to all resets. The first is the identity.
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
    """Returns, for each scan (order of looking) in `assumed`, one `Fit` for each shuffle of the ids in `renamings`.

    Each `Fit` is summed over `changes`, which has an item for each rearranged shelf.
    """
    sums = {scan: [Fit(0, 0, 0)] * len(renamings) for scan in assumed}
    for change in changes:
        numberings = list(map(change.renamed, renamings))
        for scan, assumptions in assumed.items():
            fits = map(Prediction(change, assumptions).fit, numberings)
            sums[scan] = [Fit(*map(math.fsum, zip(*pair, strict=True))) for pair in zip(sums[scan], fits, strict=True)]
    return sums


def _measured(fits: Sequence[Fit], risk: float) -> ScanMeasurement:
    """Returns the estimated sway (the fraction of purchases that order affects), with its interval and finding.

    `fits[0]` is for the real rearrangement, and the rest are for the shuffles of the permutation test. `risk` is the
    probability that the interval misses the true sway.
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
        """Returns the lower (`side` = -1) or upper (`side` = 1) end of the interval around `estimate`.

        The end is the furthest value that `is_plausible` accepts, or `estimate` itself if it accepts none.
        """
        sways = [side * sway for sway in _SWAYS_TRIED if sway > side * estimate]
        stride = next((index for index in range(0, len(sways), _STRIDE) if is_plausible(sways[index])), len(sways))
        return next(filter(is_plausible, sways[max(0, stride - _STRIDE) : stride + 1]), estimate)

    estimate = real.real / real.expected
    low, high = end(-1), end(1)
    return Estimate.of(estimate, min(low, FURTHEST_SWAY), max(high, -FURTHEST_SWAY))


def _clearly_best(fits: Mapping[str, Sequence[Fit]], by_scan: Mapping[str, ScanMeasurement]) -> str | None:
    """Returns the name of the scan (the order of looking) that explains the real changes in sales clearly best.

    Returns None if no scan leads clearly, or if the leader's `finding` is not "sway".
    """
    reals = {scan: real for scan, (real, *_) in fits.items()}
    explained = {scan: real.misfit(0) ** 2 if real.real > 0 else 0.0 for scan, real in reals.items()}
    best = max(explained, key=explained.__getitem__)
    if by_scan[best].finding != "sway":
        return None
    sway = reals[best].real / reals[best].expected
    noise = fmean(fit.misfit(sway) ** 2 for fit in fits[best][1:])
    # On a single level, two scans can give the same order of spots, and then either name will do.
    rivals = [explained[scan] for scan in fits if fits[scan] != fits[best]]
    return best if explained[best] - max(rivals, default=0) > _CLEARLY_BETTER * noise else None
