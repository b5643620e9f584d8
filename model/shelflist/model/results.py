"""The results of solving, deciding, evaluating and classifying a problem."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from shelflist.model.fixture import Levels
from shelflist.model.money import EXACT, money_text, tidy

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
Answer: TypeAlias = Literal["yes", "no", "unknown"]
Complexity: TypeAlias = Literal["polynomial", "np-hard"]


class Record:
    """The base class of the results."""

    def to_dict(self) -> dict[str, Any]:
        """Returns the result as `--json` prints it: amounts are decimal strings, and None fields are left out."""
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
    """The profit that the constraints cost: the best profit without them, minus the best profit with them.

    The cost lies between `at_least` and `at_most`.
    """

    at_least: Decimal
    at_most: Decimal
    exact: bool
    """Whether the best profits with and without the constraints are both proved, so `at_least` equals `at_most`."""
    unconstrained_profit: Decimal
    """The profit of the best shelf found when the constraints are ignored."""
    unconstrained_upper_bound: Decimal


@dataclass(frozen=True, kw_only=True)
class Solution(Record):
    """The best shelf that `solve` found, with a proven bound on what any shelf can earn."""

    status: Status
    """How the search ended.

    It is `optimal` when `profit` equals `upper_bound`, and `feasible` when a better shelf may exist. It is `infeasible`
    when the constraints conflict, and `unknown` when no shelf was found in time. In those two cases `shelf` is None.
    """
    shelf: tuple[str, ...] | None = None
    profit: Decimal | None = None
    upper_bound: Decimal | None = None
    """A proven limit on the profit of any shelf that obeys the constraints.

    It is None if the constraints conflict, or if the query was stopped before it had any answer.
    """
    current_profit: Decimal | None = None
    """What today's shelf earns, or None if the problem does not give it."""
    fast_path: bool = False
    method: str = ""
    seconds: float = 0.0
    conflict: tuple[int, ...] | None = None
    """The indexes of some constraints that cannot hold together, when the status is `infeasible`."""
    explanation: str | None = None
    """A sentence that says why the constraints conflict, or why a solving engine could not do its work."""
    constraint_cost: ConstraintCost | None = None
    conflict_is_minimal: bool | None = None
    """True if the constraints in `conflict` could hold once any one of them is dropped.

    False if time ran out before that was known, and None if there is no conflict.
    """
    levels: Levels | None = None
    """The product ids on each shelf board, top board first, or None if the problem has no `current_levels`.

    With levels, `shelf` lists the products of all boards in the order in which a buyer from the left meets them.
    """
    moves: int | None = None
    """How many products must be lifted and put back elsewhere to turn today's shelf into this one.

    The other products may slide along. It is None if the problem does not give today's shelf.
    """
    changes: int | None = None
    """How many products stand at another place than today, if the problem gives today's shelf."""
    steps: int | None = None
    """How many steps (fixed amounts of work) the search made. None without the option `max_steps` or `shelves_only`."""
    cut_short: bool | None = None
    """Whether the time limit or a request to stop ended the search before it had made `Options.max_steps` steps.

    It is None if `max_steps` was not set.
    """
    certified_bound: Decimal | None = None
    """The upper bound on profit that the certificate (a proof file, written on request) proves.

    It is None if no certificate was requested, or if the certificate proves that no shelf obeys the constraints.
    """

    @property
    def gain(self) -> Decimal | None:
        """How much more the shelf earns than today's, or None if either profit is unknown."""
        return _difference(self.profit, self.current_profit)

    @property
    def gap(self) -> Decimal | None:
        """`upper_bound` minus `profit`: the most that a better shelf could add. None if either is unknown."""
        return _difference(self.upper_bound, self.profit)

    def decision(self, min_profit: Decimal, seconds: float | None = None) -> "Decision":
        """Returns the answer, as far as this solution shows it, to whether some shelf earns at least `min_profit`."""
        refuted = self.status == "infeasible" or (self.upper_bound is not None and self.upper_bound < min_profit)
        reached = self.profit is not None and self.profit >= min_profit
        answer: Answer = "unknown"
        if refuted:
            answer = "no"
        elif reached:
            answer = "yes"
        return Decision(
            answer=answer,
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
    """The answer to whether some shelf earns at least `min_profit`."""

    answer: Answer
    """The answer is `yes` if a shelf that earns enough was found, `no` if none can exist, and else `unknown`."""
    min_profit: Decimal
    shelf: tuple[str, ...] | None = None
    """For the answer `yes`, a shelf that earns enough. For `unknown`, the best shelf found, if any. For `no`, None."""
    profit: Decimal | None = None
    upper_bound: Decimal | None = None
    fast_path: bool = False
    method: str = ""
    seconds: float = 0.0
    conflict: tuple[int, ...] | None = None
    """The indexes of some constraints that cannot hold together, when that is why the answer is `no`."""
    explanation: str | None = None
    conflict_is_minimal: bool | None = None
    """True if the constraints in `conflict` could hold once any one of them is dropped.

    False if time ran out before that was known, and None if there is no conflict.
    """
    levels: Levels | None = None
    """The product ids on each shelf board, top board first, or None if the problem has no `current_levels`.

    With levels, `shelf` lists the products of all boards in the order in which a buyer from the left meets them.
    """
    moves: int | None = None
    """How many products must be lifted and put back elsewhere to turn today's shelf into this one.

    The other products may slide along. It is None if the problem does not give today's shelf.
    """
    changes: int | None = None
    """How many products stand at another place than today, if the problem gives today's shelf."""
    steps: int | None = None
    """How many steps (fixed amounts of work) the search made. None without the option `max_steps` or `shelves_only`."""
    cut_short: bool | None = None
    """Whether the time limit or a request to stop ended the search before it had made `Options.max_steps` steps.

    It is None if `max_steps` was not set.
    """
    certified_bound: Decimal | None = None
    """The upper bound on profit that the certificate (a proof file, written on request) proves.

    It is None if no certificate was requested, or if the certificate proves that no shelf obeys the constraints.
    """


@dataclass(frozen=True, kw_only=True)
class Sales(Record):
    """One product's sales on a shelf: how many shoppers from each side take it, and the profit that they bring."""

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
    """What one given shelf earns, who buys what on it, and which constraints it breaks."""

    shelf: tuple[str, ...]
    profit: Decimal
    sales: tuple[Sales, ...]
    """What each product sells, in the order of `shelf`."""
    choices: tuple[str, ...]
    """The product that each buyer takes, in the problem's order of buyers."""
    broken_constraints: tuple[int, ...] = ()
    current_profit: Decimal | None = None
    method: str = "choice rules"
    seconds: float = 0.0
    levels: Levels | None = None
    """The product ids on each shelf board, top board first, or None if the problem has no `current_levels`.

    With levels, `shelf` lists the products of all boards in the order in which a buyer from the left meets them.
    """
    moves: int | None = None
    """How many products must be lifted and put back elsewhere to turn today's shelf into this one.

    The other products may slide along. It is None if the problem does not give today's shelf.
    """
    changes: int | None = None
    """How many products stand at another place than today, if the problem gives today's shelf."""

    @property
    def gain(self) -> Decimal | None:
        return _difference(self.profit, self.current_profit)


@dataclass(frozen=True, kw_only=True)
class Classification(Record):
    """Says whether a problem is polynomial or NP-hard, and which buyers make it hard."""

    complexity: Complexity
    description: str
    """The kind of problem, described in words."""
    theorems: tuple[int, ...]
    """The numbers of the theorems that apply, from Yang and Dimitrov's "The Complexity of Shelflisting"."""
    fast_path: bool
    hard_buyers: tuple[int, ...] = ()
    """The indexes of the buyers who make the problem hard.

    Shelflist first puts as many products in order as it can in polynomial time. The profit from these buyers depends on
    the order of the remaining products, which only a search can decide.
    """
    component_sizes: tuple[int, ...] = ()
    """The sizes of the sets of products that need a search, largest first. Each set can be ordered independently."""
