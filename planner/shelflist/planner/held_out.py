"""Estimates a plan's gain by cross-validation, on households that the plan was not made from.

A shelf's gain on the households that it was optimised for is too high. So the households are split into folds. For each
fold, a shelf is planned without it, under the same constraints, and evaluated on that fold alone. Splitting by date
instead would shorten every household's history, and halve the estimate.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from shelflist.model.money import EXACT
from shelflist.model.results import Record
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.gains import Estimate, Pricing, margin, rounded
from shelflist.planner.households import Household
from shelflist.planner.layout import Layout
from shelflist.planner.scans import SCANS

FOLDS = 4
_OTHER_END = Decimal("0.2")
"""A what-if mirrors `left_share`, the fraction of shoppers who enter from the left, but changes it by at least this.

So 0.8 becomes 0.2, and 0.5 becomes both 0.3 and 0.7.
"""


@dataclass(frozen=True)
class WhatIf(Record):
    """Holds the gain to expect of a plan's shelf if an assumption about shoppers were different.

    `sway` is the fraction of purchases that the shelf's order can change, and `left_share` is the fraction of shoppers
    who enter from the left.
    """

    sway: Decimal
    left_share: Decimal
    gain: Decimal


class HeldOut:
    """Cross-validates a plan: splits the households into folds, and evaluates each on a shelf made without it."""

    def __init__(
        self, pricing: Pricing, households: Sequence[Household], units: Sequence[Decimal], assumptions: Assumptions
    ) -> None:
        self._pricing, self._households, self._units, self._assumptions = pricing, households, units, assumptions
        self._choosers = [index for index, household in enumerate(households) if household.layers]
        random.Random(0).shuffle(self._choosers)
        self.folds = [self._choosers[first::FOLDS] for first in range(min(FOLDS, len(self._choosers)))]
        self._gains: list[float] = []

    def sales_without(self, fold: Sequence[int]) -> tuple[list[Household], list[Decimal]]:
        """Returns the households outside `fold`, and each product's units sold less those that `fold` bought.

        `fold` lists the indexes of households.
        """
        units = [float(sold) for sold in self._units]
        for household in map(self._households.__getitem__, fold):
            for product, bought in household.units.items():
                units[product] -= bought * household.stands_for
        held = set(fold)
        others = [household for index, household in enumerate(self._households) if index not in held]
        return others, [rounded(max(0, sold)) for sold in units]

    def price(self, fold: Sequence[int], layout: Layout) -> None:
        """Records what the households with the indexes in `fold` gain on a layout that was planned without them."""
        gains = self._pricing.gains(layout, self._assumptions)
        self._gains += [gains[index] for index in fold]

    def is_complete(self) -> bool:
        """Says whether every fold of the cross-validation has been evaluated."""
        return len(self._gains) == len(self._choosers)

    def gain_on_all(self, layout: Layout) -> Estimate:
        """Returns a layout's gain on all households. The estimate is too high if the layout was optimised for them."""
        return _as_estimate(self._pricing.gains(layout, self._assumptions))

    def gain(self, layout: Layout) -> Estimate | None:
        """Returns the gain to expect of `layout`, which was planned from all households.

        It is the lower of the cross-validated gain (extrapolated if only some folds were evaluated) and the layout's
        gain on all households, which can be lower if its search was cut short. It is 0 if the layout changes no
        household's profit, and otherwise None if no fold was evaluated.
        """
        own = self._pricing.gains(layout, self._assumptions)
        if not any(own):
            return _as_estimate(own)
        if not self._gains:
            return None
        held_out = [gain * len(self._choosers) / len(self._gains) for gain in self._gains]
        return _as_estimate(min(held_out, own, key=sum))

    def what_ifs(self, layout: Layout, gain: Estimate) -> tuple[WhatIf, ...]:
        """Returns the layout's gain under other assumptions about shoppers.

        The sway (the fraction of purchases that the order can change) is halved, and doubled up to 1. If the aisle has
        two entrances, shoppers are also shifted from one to the other.

        Each gain is computed on all households, less a correction for overfitting. The correction is (gain on all
        households - cross-validated `gain`) under the plan's own assumptions, scaled in proportion to the purchases
        that the order can change. The folds' own shelves are not used, as they may be mirror images of the layout.
        """
        pricing = self._pricing
        walking = pricing.walking_units(self._assumptions)
        if not walking:
            return ()
        overestimate = (sum(pricing.gains(layout, self._assumptions)) - float(gain.estimate)) / walking
        return tuple(
            WhatIf(
                other.sway,
                other.left_share,
                rounded(sum(pricing.gains(layout, other)) - overestimate * pricing.walking_units(other)),
            )
            for other in _alternatives(self._assumptions)
        )

    def by_scan(self, layout: Layout, gain: Estimate) -> dict[str, Decimal]:
        """Returns the gain to expect of the layout under each scan (each order in which shoppers may look at it).

        The scan that was planned for gets `gain`, the cross-validated gain. Let `own` and `other` be the gains on all
        households under that scan and under another. The other scan gets `other` less a correction for overfitting:
        max(0, own - gain) * (other / own), with the ratio clipped to between 0 and 1.
        """
        own = sum(self._pricing.gains(layout, self._assumptions))
        overestimate, gains = own - float(gain.estimate), {}
        for scan in SCANS:
            other = sum(self._pricing.gains(layout, replace(self._assumptions, scan=scan)))
            carried_over = min(1.0, max(0.0, other / own)) if own else 0.0
            gains[scan] = rounded(other - max(0.0, overestimate) * carried_over)
        return gains | {self._assumptions.scan: gain.estimate}


def _as_estimate(gains: Sequence[float]) -> Estimate:
    total, half_width = sum(gains), margin(gains)
    return Estimate.of(total, total - half_width, total + half_width)


def _alternatives(given: Assumptions) -> Iterator[Assumptions]:
    yield replace(given, sway=EXACT.divide(given.sway, 2))
    if given.sway < 1:
        yield replace(given, sway=min(Decimal(1), 2 * given.sway))
    if not SCANS[given.scan].both_ways:
        return
    if 2 * given.left_share >= 1:
        yield replace(given, left_share=min(1 - given.left_share, given.left_share - _OTHER_END))
    if 2 * given.left_share <= 1:
        yield replace(given, left_share=max(1 - given.left_share, given.left_share + _OTHER_END))
