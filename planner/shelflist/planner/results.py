"""Defines a plan, which is the planner's result: a shelf, its estimated gains, and the advice that follows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, localcontext
from typing import Any, Literal, TypeAlias

from shelflist.model import Problem, Solution
from shelflist.model.constraints import broken_constraints
from shelflist.model.money import EXACT, money_text, tidy
from shelflist.model.planogram import Planogram
from shelflist.model.results import Record
from shelflist.model.sales import StoreSales
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.caps import ChangesGain, MovesGain
from shelflist.planner.gains import Estimate, rounded
from shelflist.planner.held_out import WhatIf
from shelflist.planner.households import Panel
from shelflist.planner.leading import LeadingProduct
from shelflist.planner.limits import Limits
from shelflist.planner.spots import PlannedSpot

Verdict: TypeAlias = Literal["gain", "loss", "unclear", "none", "untested"]
Advice: TypeAlias = Literal["reset", "keep"]


@dataclass(frozen=True, kw_only=True)
class Till(Record):
    """Holds the totals of the purchase log. They are measured, and rest on no assumption."""

    profit: Decimal
    units: Decimal
    units_without_household: Decimal
    households: int
    choosers: int
    """How many households bought two different products or more."""
    unsold: int
    """How many of the listed products sold nothing."""
    by_basket: bool
    """True if the log has no customer ids, so that each basket is treated as one household."""
    first_day: date | None
    last_day: date | None

    @classmethod
    def of(cls, problem: Problem, sales: StoreSales, panel: Panel) -> "Till":
        with localcontext(EXACT):
            profits = (product.profit * sold for product, sold in zip(problem.products, sales.units, strict=True))
            profit, units = sum(profits, Decimal(0)), sum(sales.units, Decimal(0))
        return cls(
            profit=tidy(profit),
            units=tidy(units),
            units_without_household=rounded(max(0, float(units) - panel.units)),
            households=len(sales.households),
            choosers=panel.choosers,
            unsold=sales.units.count(0),
            by_basket=sales.by_basket,
            first_day=sales.first_day,
            last_day=sales.last_day,
        )

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict()
        return {name: value.isoformat() if isinstance(value, date) else value for name, value in fields.items()}


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A plan is a proposed shelf with the gain (the extra profit) to expect of it.

    Every gain is for a period as long as the purchase log's. It is relative to the current shelf or, if that is
    unknown, to the average over all possible orders of the products.
    """

    problem: Problem
    solution: Solution
    """The solver's result, with the shelf.

    Its profit, bound and gain hold only for the buyers that the shelf was optimised for. The gain to expect in the
    store is `held_out_gain`.
    """
    assumptions: Assumptions
    till: Till
    held_out_gain: Estimate | None
    """The gain to expect, cross-validated on households that the plan was not made from.

    It is None if no shelf was found, if there was no time to cross-validate, or if a person has edited the shelf.
    """
    fully_tested: bool
    """False if the cross-validation covered only some of the households, or none, as when time ran out.

    The interval of `held_out_gain` is then wider.
    """
    rule_of_thumb_gain: Estimate
    """The gain from simply putting the most profitable products where shoppers look first, within the constraints."""
    what_ifs: tuple[WhatIf, ...]
    gain_by_moves: tuple[MovesGain, ...]
    """The gains of this shelf and of alternatives, by rising number of products to lift.

    It is empty in a swap plan, and if today's shelf is unknown.
    """
    seconds: float
    limits: Limits = field(default_factory=Limits)
    planogram: Planogram | None = None
    """Today's spots, in a swap plan and in a sliding plan that keeps products in their bays. Otherwise it is None."""
    spots: tuple[PlannedSpot, ...] = ()
    """In a swap plan, what is to stand in each of the planogram's spots."""
    slides: int | None = None
    """In a sliding plan with a current shelf, how many products are not lifted but slide along."""
    by_scan: Mapping[str, Decimal] = field(default_factory=dict)
    """This shelf's estimated gain under each scan (an order in which shoppers may look), by name, such as "centre"."""
    gain_by_changes: tuple[ChangesGain, ...] = ()
    """In a swap plan, the gains of this shelf and of alternatives, by rising number of spots that may change."""
    leading_product: LeadingProduct | None = None
    """The one product that brings most of the gain, or None if no product does."""
    time_limit_needed: int | None = None
    """An estimate of a sufficient time limit, in seconds, or None if the user's time limit cut no search short.

    The last search, which proves a bound in whatever time is left, does not count.
    """
    by_hand: bool = False
    """True if a person changed the shelf after it was planned, so that its gain is not tested."""

    @property
    def handled(self) -> int | None:
        """Returns how many products change spots or are lifted, or None if today's shelf is unknown."""
        return self.solution.changes if self.limits.swap else self.solution.moves

    @property
    def broken_today(self) -> tuple[int, ...]:
        """Returns the indexes of the constraints that today's shelf breaks."""
        today = self.problem.current_order
        return broken_constraints(self.problem, today) if today else ()

    @property
    def advice(self) -> Advice:
        """Returns "reset" if the store should rearrange the shelf as planned, and otherwise "keep".

        "reset" needs a planned shelf that differs from today's, and a reason: `verdict` is "gain", or today's shelf
        breaks a constraint or is unknown.
        """
        has_reason = self.verdict == "gain" or self.broken_today or self.problem.current_order is None
        return "reset" if self.solution.shelf and has_reason and self.handled != 0 else "keep"

    @property
    def verdict(self) -> Verdict:
        """Returns what `held_out_gain`, the gain estimated by cross-validation, shows.

        It is "gain" or "loss" if the whole interval lies on that side of zero, and "unclear" if the interval includes
        zero. It is "none" if no change of profit was found, and "untested" if `held_out_gain` is None.
        """
        gain = self.held_out_gain
        if gain is None:
            return "untested"
        if gain.low > 0:
            return "gain"
        if gain.high < 0:
            return "loss"
        could_matter = self.till.choosers and self.assumptions.sway and self.solution.gain != 0
        return "unclear" if gain.low < gain.high or could_matter else "none"

    def to_dict(self) -> dict[str, Any]:
        """Returns what `plan --json` prints: the fields of a solution, and the plan's own."""
        fields = {
            "seconds": self.seconds,
            "verdict": self.verdict,
            "held_out_gain": self.held_out_gain.to_dict() if self.held_out_gain else None,
            "fully_tested": self.fully_tested,
            "rule_of_thumb_gain": self.rule_of_thumb_gain.to_dict(),
            "what_ifs": [what_if.to_dict() for what_if in self.what_ifs],
            "gain_by_moves": [point.to_dict() for point in self.gain_by_moves],
            "sway": money_text(self.assumptions.sway),
            "left_share": money_text(self.assumptions.left_share),
            "till": self.till.to_dict(),
            "advice": self.advice,
            "scan": self.assumptions.scan,
            "eye_level": self.assumptions.eye_level,
            "by_scan": {scan: money_text(gain) for scan, gain in self.by_scan.items()},
            "spots": [spot.to_dict() for spot in self.spots] or None,
            "gain_by_changes": [point.to_dict() for point in self.gain_by_changes] if self.limits.swap else None,
            "slides": self.slides,
            "leading_product": self.leading_product.to_dict() if self.leading_product else None,
            "time_limit_needed": self.time_limit_needed,
        }
        return self.solution.to_dict() | {name: value for name, value in fields.items() if value is not None}
