"""A plan: the shelf, and what may be said of it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import Any, Literal, TypeAlias

from shelflist.model import Problem, Solution
from shelflist.model.money import EXACT, money_text, tidy
from shelflist.model.results import Record
from shelflist.model.sales import StoreSales
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.gains import Estimate, rounded
from shelflist.planner.held_out import WhatIf
from shelflist.planner.households import Panel
from shelflist.planner.moves import MovesGain

Verdict: TypeAlias = Literal["gain", "loss", "unclear", "none", "untested"]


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
    """Of the most profitable products placed alternately at the two ends of their levels. It keeps to a cap on moves,
    and ignores the other rules."""
    what_ifs: tuple[WhatIf, ...]
    gain_by_moves: tuple[MovesGain, ...]
    """By rising moves, the plan itself included. Empty without a current shelf."""
    seconds: float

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
        """As `plan --json` prints it: the fields of a solution, and the plan's own."""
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
        }
        return self.solution.to_dict() | {name: value for name, value in fields.items() if value is not None}
