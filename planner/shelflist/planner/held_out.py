"""The gain on households that a plan was not made from.

A plan flatters itself on its own households. So they are dealt into folds; a shelf is planned without each fold, under
the same rules, and priced on that fold alone. Folds by date would shorten every household's history, and halve the
estimate.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from shelflist.model import Problem
from shelflist.model.money import EXACT
from shelflist.model.results import Record
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.buyers import with_buyers
from shelflist.planner.gains import Estimate, Pricing, margin, rounded
from shelflist.planner.households import Household
from shelflist.planner.rule_of_thumb import dearest_at_the_ends

FOLDS = 4
_OTHER_END = Decimal("0.2")
"""How many more of the shoppers enter from the other end, at least, in a what-if."""


@dataclass(frozen=True)
class WhatIf(Record):
    """The held-out gain of the same shelf, had an assumption been different."""

    sway: Decimal
    left_share: Decimal
    gain: Decimal


class HeldOut:
    def __init__(
        self, problem: Problem, households: Sequence[Household], units: Sequence[Decimal], assumptions: Assumptions
    ) -> None:
        self._problem, self._households, self._units, self._assumptions = problem, households, units, assumptions
        self._pricing = Pricing(problem, households, units)
        self._choosers = [index for index, household in enumerate(households) if household.layers]
        random.Random(0).shuffle(self._choosers)
        self.folds = [fold for first in range(FOLDS) if (fold := self._choosers[first::FOLDS])]
        self._gains: list[float] = []
        self.rule_of_thumb = self._as_estimate(
            self._pricing.gains(dearest_at_the_ends(problem, assumptions), assumptions)
        )
        """That shelf is not made from any household, so all of them are held out."""

    def problem_without(self, fold: Sequence[int]) -> Problem:
        units = [float(sold) for sold in self._units]
        for household in map(self._households.__getitem__, fold):
            for product, bought in household.units.items():
                units[product] -= bought * household.stands_for
        held = set(fold)
        others = [household for index, household in enumerate(self._households) if index not in held]
        return with_buyers(self._problem, others, [rounded(max(0, sold)) for sold in units], self._assumptions)

    def price(self, fold: Sequence[int], shelf: Sequence[str]) -> None:
        """Takes the shelf that was planned without this fold."""
        gains = self._pricing.gains(shelf, self._assumptions)
        self._gains += [gains[index] for index in fold]

    def is_complete(self) -> bool:
        return len(self._gains) == len(self._choosers)

    def gain(self, shelf: Sequence[str]) -> Estimate | None:
        """What to expect of the shelf planned from all households. None when no fold was priced.

        The folds speak for the method. If this shelf does worse than they did even on its own households, as when its
        search was cut short, that lower gain is all that it may claim.
        """
        own = self._pricing.gains(shelf, self._assumptions)
        if not any(own):
            return self._as_estimate(own)
        if not self._gains:
            return None
        held_out = [gain * len(self._choosers) / len(self._gains) for gain in self._gains]
        return self._as_estimate(min(held_out, own, key=sum))

    def what_ifs(self, shelf: Sequence[str], gain: Estimate) -> tuple[WhatIf, ...]:
        """This very shelf is priced, since a fold's may be its mirror image, and then loses its self-flattery."""
        pricing = self._pricing
        if not (walking := pricing.walking_units(self._assumptions)):
            return ()
        flattery = (sum(pricing.gains(shelf, self._assumptions)) - float(gain.estimate)) / walking
        return tuple(
            WhatIf(
                other.sway,
                other.left_share,
                rounded(sum(pricing.gains(shelf, other)) - flattery * pricing.walking_units(other)),
            )
            for other in _alternatives(self._assumptions)
        )

    @staticmethod
    def _as_estimate(gains: Sequence[float]) -> Estimate:
        total, half_width = sum(gains), margin(gains)
        return Estimate.of(total, total - half_width, total + half_width)


def _alternatives(given: Assumptions) -> Iterator[Assumptions]:
    yield replace(given, sway=EXACT.divide(given.sway, 2))
    if given.sway < 1:
        yield replace(given, sway=min(Decimal(1), 2 * given.sway))
    if 2 * given.left_share >= 1:
        yield replace(given, left_share=min(1 - given.left_share, given.left_share - _OTHER_END))
    if 2 * given.left_share <= 1:
        yield replace(given, left_share=max(1 - given.left_share, given.left_share + _OTHER_END))
