"""A plan: the shelf, and what may be said of it."""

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
    """What the log measured."""

    profit: Decimal
    units: Decimal
    units_without_household: Decimal
    households: int
    choosers: int
    """The households that bought two products or more."""
    unsold: int
    """How many of the listed products sold nothing."""
    by_basket: bool
    """The log names no households, so each basket stands for one."""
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
    """Gains are over the log's period, against the current shelf, or without one against the average order."""

    problem: Problem
    solution: Solution
    """Its profit, bound and gain hold in the model that the shelf was made from."""
    assumptions: Assumptions
    till: Till
    held_out_gain: Estimate | None
    """The gain to expect. None without a shelf, or when there was no time to test it."""
    fully_tested: bool
    """False when there was time to hold out only some of the households, which widens the range."""
    rule_of_thumb_gain: Estimate
    """The gain of the most profitable products placed where they are met first, under the same constraints."""
    what_ifs: tuple[WhatIf, ...]
    gain_by_moves: tuple[MovesGain, ...]
    """By rising moves, the plan itself included. Empty in a swap plan, and without a current shelf."""
    seconds: float
    limits: Limits = field(default_factory=Limits)
    planogram: Planogram | None = None
    """Today's spots, in a swap plan and in a sliding plan that keeps to bays."""
    spots: tuple[PlannedSpot, ...] = ()
    """In a swap plan, what is to stand in each of the planogram's spots."""
    slides: int | None = None
    """In a sliding plan with a current shelf, how many products are not lifted but slide along."""
    by_scan: Mapping[str, Decimal] = field(default_factory=dict)
    """For each scan, this shelf's estimated gain if shoppers look that way."""
    gain_by_changes: tuple[ChangesGain, ...] = ()
    """In a swap plan, the gain by rising changes, the plan itself included."""
    leading_product: LeadingProduct | None = None
    """The product that most of the gain rests on, if there is one."""
    time_limit_needed: int | None = None
    """Set when the clock cut short a search behind the claimed gain: a time limit that would not."""
    by_hand: bool = False
    """A person changed the shelf after it was planned, so no held-out test speaks for it."""

    @property
    def handled(self) -> int | None:
        """How many products staff must handle: those that change spots, or those that are lifted."""
        return self.solution.changes if self.limits.swap else self.solution.moves

    @property
    def broken_today(self) -> tuple[int, ...]:
        """The indexes of the constraints that today's shelf breaks."""
        today = self.problem.current_order
        return broken_constraints(self.problem, today) if today else ()

    @property
    def advice(self) -> Advice:
        """`reset` needs a reason: a gain that the test shows, or a constraint that today's shelf breaks."""
        has_reason = self.verdict == "gain" or self.broken_today or self.problem.current_order is None
        return "reset" if self.solution.shelf and has_reason and self.handled != 0 else "keep"

    @property
    def verdict(self) -> Verdict:
        """`gain` or `loss` only when the whole range lies on that side of zero. `none`: no change was found."""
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
            "held_out_gain": self.held_out_gain and self.held_out_gain.to_dict(),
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
            "leading_product": self.leading_product and self.leading_product.to_dict(),
            "time_limit_needed": self.time_limit_needed,
        }
        return self.solution.to_dict() | {name: value for name, value in fields.items() if value is not None}
