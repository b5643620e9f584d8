"""The types for one query of a batch and for its reply."""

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
    """One query of a batch.

    With `min_profit`, it asks whether some shelf earns at least that much. With `shelf`, it asks what that shelf earns.
    With neither, it asks for the best shelf. A query can reuse the search results of a recent query that holds the same
    Problem object, or of the previous search if their problems are equal.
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
    """The outcome of one query of a batch: its result, or else an error message."""

    id: str
    result: Solution | Decision | Evaluation | None = None
    error: str | None = None
    invalid: bool = False
    """Whether the error lies in the query itself, so that asking again cannot help."""

    def to_dict(self) -> dict[str, Any]:
        if self.result is None:
            return {"id": self.id, "error": self.error, "invalid": self.invalid}
        return {"id": self.id} | self.result.to_dict()
