"""Estimates the gain on households that a plan was not made from.

A plan overestimates its gain on its own households. So they are dealt into groups, called folds. A shelf is planned
without each fold, under the same constraints, and priced on that fold alone. Folds by date would shorten every
household's history, and halve the estimate.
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
"""A what-if about the entrances shifts at least this share of all shoppers from one end to the other."""


@dataclass(frozen=True)
class WhatIf(Record):
    """A what-if is the held-out gain that a plan's shelf would have under another sway or share from the left."""

    sway: Decimal
    left_share: Decimal
    gain: Decimal


class HeldOut:
    """Deals the households into groups, called folds, and adds up what each gains on a shelf planned without it."""

    def __init__(
        self, pricing: Pricing, households: Sequence[Household], units: Sequence[Decimal], assumptions: Assumptions
    ) -> None:
        self._pricing, self._households, self._units, self._assumptions = pricing, households, units, assumptions
        self._choosers = [index for index, household in enumerate(households) if household.layers]
        random.Random(0).shuffle(self._choosers)
        self.folds = [self._choosers[first::FOLDS] for first in range(min(FOLDS, len(self._choosers)))]
        self._gains: list[float] = []

    def sales_without(self, fold: Sequence[int]) -> tuple[list[Household], list[Decimal]]:
        """Returns the households whose indexes are not in `fold`, and each product's units without those in `fold`."""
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
        """Says whether the gain has been tested on every group of held-out households."""
        return len(self._gains) == len(self._choosers)

    def gain_on_all(self, layout: Layout) -> Estimate:
        """Returns a layout's gain on all households. That is fair only for a layout that was not made from them."""
        return _as_estimate(self._pricing.gains(layout, self._assumptions))

    def gain(self, layout: Layout) -> Estimate | None:
        """Returns the gain to expect of the layout that was planned from all households, or None if it is untested.

        The estimate is the gain on the held-out folds. If this layout gains less than that even on its own households,
        as when its search was cut short, the lower gain is returned. A layout that changes nobody's profit gains 0.
        """
        own = self._pricing.gains(layout, self._assumptions)
        if not any(own):
            return _as_estimate(own)
        if not self._gains:
            return None
        held_out = [gain * len(self._choosers) / len(self._gains) for gain in self._gains]
        return _as_estimate(min(held_out, own, key=sum))

    def what_ifs(self, layout: Layout, gain: Estimate) -> tuple[WhatIf, ...]:
        """Returns the layout's gain at half and double the sway, and with more shoppers from the other end.

        The layout is priced on all households, because a fold's shelf may be its mirror image. That overestimates it,
        so the excess over the held-out `gain` is taken off, in proportion to the purchases that the order can change.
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
        """Returns the gain to expect of the layout under each scan, given its held-out `gain` under the planned scan.

        Pricing on all households overestimates the gain. Under another scan, that excess is taken off in proportion to
        how much of the gain remains there.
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
