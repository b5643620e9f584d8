"""The answers. `to_dict` gives each as `--json` prints it: amounts as decimal strings, absent fields left out."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from shelflist.model.fixture import Levels
from shelflist.model.money import EXACT, money_text, tidy

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
Answer: TypeAlias = Literal["yes", "no", "unknown"]
Complexity: TypeAlias = Literal["polynomial", "np-hard"]


class Record:
    def to_dict(self) -> dict[str, Any]:
        return {name: _plain(value) for name, value in vars(self).items() if value is not None}


def _plain(value: object) -> Any:
    if isinstance(value, Decimal):
        return money_text(value)
    if isinstance(value, tuple):
        return list(map(_plain, value) if value and isinstance(value[0], Record | tuple) else value)
    return value.to_dict() if isinstance(value, Record) else value


def _difference(a: Decimal | None, b: Decimal | None) -> Decimal | None:
    return None if a is None or b is None else tidy(EXACT.subtract(a, b))


@dataclass(frozen=True, kw_only=True)
class ConstraintCost(Record):
    """What the constraints cost: the best profit without them, less the best profit with them."""

    at_least: Decimal
    at_most: Decimal
    exact: bool
    """Both optima are proved, so `at_least` equals `at_most`."""
    unconstrained_profit: Decimal
    """What the best shelf found earns when the constraints are set aside."""
    unconstrained_upper_bound: Decimal


@dataclass(frozen=True, kw_only=True)
class Solution(Record):
    status: Status
    """`optimal` exactly when `profit` equals `upper_bound`. `infeasible` and `unknown` come without a shelf."""
    shelf: tuple[str, ...] | None = None
    profit: Decimal | None = None
    upper_bound: Decimal | None = None
    """No shelf that obeys the constraints earns more. None when infeasible, or stopped before any answer."""
    current_profit: Decimal | None = None
    """What the problem's `current_shelf` earns, if it has one."""
    fast_path: bool = False
    method: str = ""
    seconds: float = 0.0
    conflict: tuple[int, ...] | None = None
    """When infeasible: the indexes of a minimal set of constraints that cannot hold together."""
    explanation: str | None = None
    """The conflict in words, or why an engine could not do its work."""
    constraint_cost: ConstraintCost | None = None
    conflict_is_minimal: bool | None = None
    """With a conflict: false when time ran out before it was cut down."""
    levels: Levels | None = None
    """On a fixture: its levels from the top. `shelf` is then the walking order."""
    moves: int | None = None
    """With a current shelf: how many products are lifted."""
    changes: int | None = None
    """With a current shelf: how many products stand somewhere else than today."""
    steps: int | None = None
    """With `max_steps` or `shelves_only`: how many steps the search made."""
    cut_short: bool | None = None
    """With `max_steps`: true when the time limit or a request to stop ended the search before its count did."""
    certified_bound: Decimal | None = None
    """With a certificate: the bound that it proves. None if it proves that no shelf obeys the constraints."""

    @property
    def gain(self) -> Decimal | None:
        """The profit over the current shelf's."""
        return _difference(self.profit, self.current_profit)

    @property
    def gap(self) -> Decimal | None:
        """The most that a better shelf could add."""
        return _difference(self.upper_bound, self.profit)

    def decision(self, min_profit: Decimal, seconds: float | None = None) -> "Decision":
        """Returns what this solution says about reaching `min_profit`."""
        refuted = self.status == "infeasible" or (self.upper_bound is not None and self.upper_bound < min_profit)
        reached = self.profit is not None and self.profit >= min_profit
        return Decision(
            answer="no" if refuted else "yes" if reached else "unknown",
            min_profit=min_profit,
            shelf=None if refuted else self.shelf,
            profit=None if refuted else self.profit,
            upper_bound=self.upper_bound,
            fast_path=self.fast_path,
            method=self.method,
            seconds=self.seconds if seconds is None else seconds,
            conflict=self.conflict,
            explanation=self.explanation,
            conflict_is_minimal=self.conflict_is_minimal,
            levels=None if refuted else self.levels,
            moves=None if refuted else self.moves,
            changes=None if refuted else self.changes,
            steps=self.steps,
            cut_short=self.cut_short,
        )

    def to_dict(self) -> dict[str, Any]:
        gain = self.gain
        return super().to_dict() | ({} if gain is None else {"gain": money_text(gain)})


@dataclass(frozen=True, kw_only=True)
class Decision(Record):
    answer: Answer
    """`yes` with a shelf that shows it, `no` only when proved, else `unknown`."""
    min_profit: Decimal
    shelf: tuple[str, ...] | None = None
    """With `yes` the witness, with `unknown` the best shelf found, with `no` none."""
    profit: Decimal | None = None
    upper_bound: Decimal | None = None
    fast_path: bool = False
    method: str = ""
    seconds: float = 0.0
    conflict: tuple[int, ...] | None = None
    """When the answer is `no` because the constraints cannot hold: a minimal set of them."""
    explanation: str | None = None
    conflict_is_minimal: bool | None = None
    """With a conflict: false when time ran out before it was cut down."""
    levels: Levels | None = None
    """On a fixture: its levels from the top. `shelf` is then the walking order."""
    moves: int | None = None
    """With a current shelf: how many products are lifted."""
    changes: int | None = None
    """With a current shelf: how many products stand somewhere else than today."""
    steps: int | None = None
    """With `max_steps` or `shelves_only`: how many steps the search made."""
    cut_short: bool | None = None
    """With `max_steps`: true when the time limit or a request to stop ended the search before its count did."""
    certified_bound: Decimal | None = None
    """With a certificate: the bound that it proves. None if it proves that no shelf obeys the constraints."""


@dataclass(frozen=True, kw_only=True)
class Sales(Record):
    """What one product sells: the weight of its buyers from each side, and the profit they bring."""

    product: str
    place: int
    from_left: Decimal
    from_right: Decimal
    profit: Decimal

    @property
    def buyers(self) -> Decimal:
        return tidy(EXACT.add(self.from_left, self.from_right))


@dataclass(frozen=True, kw_only=True)
class Evaluation(Record):
    shelf: tuple[str, ...]
    profit: Decimal
    sales: tuple[Sales, ...]
    """One entry for each place, left to right."""
    choices: tuple[str, ...]
    """The product that each buyer takes, in the problem's order of buyers."""
    broken_constraints: tuple[int, ...] = ()
    current_profit: Decimal | None = None
    method: str = "choice rules"
    seconds: float = 0.0
    levels: Levels | None = None
    """On a fixture: its levels from the top. `shelf` is then the walking order."""
    moves: int | None = None
    """With a current shelf: how many products are lifted."""
    changes: int | None = None
    """With a current shelf: how many products stand somewhere else than today."""

    @property
    def gain(self) -> Decimal | None:
        return _difference(self.profit, self.current_profit)


@dataclass(frozen=True, kw_only=True)
class Classification(Record):
    complexity: Complexity
    description: str
    """The class, in words."""
    theorems: tuple[int, ...]
    """The theorems of Yang and Dimitrov that apply."""
    fast_path: bool
    hard_buyers: tuple[int, ...] = ()
    """The indexes of the buyers whose choice is left open by the fast path."""
    component_sizes: tuple[int, ...] = ()
    """How many products each independent hard part has, largest first."""
