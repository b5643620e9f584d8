"""One question of a batch, and its reply."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from shelflist.model.errors import InvalidInput
from shelflist.model.money import parse_min_profit
from shelflist.model.options import Options
from shelflist.model.problem import Problem
from shelflist.model.results import Decision, Evaluation, Solution


@dataclass(frozen=True, slots=True)
class Query:
    """With `min_profit` it decides, with `shelf` it evaluates, with neither it solves.

    Queries that hold the same Problem object, or equal ones close together, share their work.
    """

    id: str
    problem: Problem
    min_profit: Decimal | None = None
    shelf: tuple[str, ...] | None = None
    options: Options = Options()  # noqa: RUF009

    def __post_init__(self) -> None:
        if self.min_profit is not None and self.shelf is not None:
            raise InvalidInput.at("shelf", 'give "min_profit" to decide or "shelf" to evaluate, not both')
        if self.min_profit is not None:
            object.__setattr__(self, "min_profit", parse_min_profit(self.min_profit))
        if self.shelf is not None:
            object.__setattr__(self, "shelf", self.problem.checked_shelf(self.shelf))
        elif self.options.start is not None:
            self.problem.checked_shelf(self.options.start, "start")


@dataclass(frozen=True, slots=True)
class Reply:
    """A query's result, or else the message of its error."""

    id: str
    result: Solution | Decision | Evaluation | None = None
    error: str | None = None
    invalid: bool = False
    """The error lies in the query, so asking again cannot help."""

    def to_dict(self) -> dict[str, Any]:
        if self.result is None:
            return {"id": self.id, "error": self.error, "invalid": self.invalid}
        return {"id": self.id} | self.result.to_dict()
