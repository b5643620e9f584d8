"""One plan of a chain: what is sent off to be made, and what comes back."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from shelflist.model import InvalidInput, Options
from shelflist.planner import Assumptions, Category, Limits, Plan, plan_category
from shelflist.report.page import plan_page
from shelflist.report.plan_words import PlanWords
from shelflist.report.spreadsheet import plan_csv


class Key(NamedTuple):
    """Names a plan. A name is empty where the chain is not split that way."""

    store: str
    category: str

    def __str__(self) -> str:
        if self.store and self.category:
            return f"{self.category}, store {self.store}"
        return f"Store {self.store}" if self.store else self.category or "No category"


@dataclass(frozen=True)
class Settings:
    """What all the plans of a chain share."""

    assumptions: Assumptions = field(default_factory=Assumptions)
    limits: Limits = field(default_factory=Limits)
    options: Options = field(default_factory=lambda: Options(shelves_only=True, workers=1))
    name: str | None = None
    """Heads every report."""
    borrow: bool = False
    """Each plan's buyers are smoothed with households of the other stores."""


@dataclass(frozen=True)
class Outcome:
    key: Key
    result: dict[str, Any]
    """What `plan --json` prints, or else `error` and `invalid`."""
    table_warnings: tuple[str, ...] = ()
    gain_warnings: tuple[str, ...] = ()
    page: str | None = None
    table: str | None = None
    """The report and the CSV file, if there is a shelf."""

    @classmethod
    def of_error(cls, key: Key, error: Exception | str) -> "Outcome":
        return cls(key, {"error": str(error), "invalid": isinstance(error, InvalidInput)})


@dataclass(frozen=True)
class Job:
    key: Key
    category: Category
    settings: Settings
    table_warnings: tuple[str, ...] = ()
    """What the table reader doubted about its rows."""

    def run(self, make_plan: Callable[..., Plan] = plan_category) -> Outcome:
        """Makes the plan and its reports. `make_plan` may be a client's `plan`."""
        settings = self.settings
        try:
            plan = make_plan(self.category, settings.assumptions, settings.options, **asdict(settings.limits))
        except InvalidInput as error:
            return Outcome.of_error(self.key, error)
        if plan.solution.shelf is None:
            return Outcome(self.key, plan.to_dict(), self.table_warnings)
        doubts = tuple(warning.replace("`", "") for warning in PlanWords(plan).gain.warnings())
        return Outcome(self.key, plan.to_dict(), self.table_warnings, doubts, plan_page(plan), plan_csv(plan))
