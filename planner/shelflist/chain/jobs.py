"""Defines a job, which is one plan of a chain that is still to be made, and the outcome that comes back from it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from shelflist.model import InvalidInput, Options
from shelflist.planner import Assumptions, Category, Limits, Plan, plan_category
from shelflist.report.page import plan_page
from shelflist.report.plan_words import PlanWords
from shelflist.report.spreadsheet import plan_csv


class Key(NamedTuple):
    """Identifies one plan of a chain. `store` is "" if plans are not made per store, and likewise `category`."""

    store: str
    category: str

    def __str__(self) -> str:
        if self.store and self.category:
            return f"{self.category}, store {self.store}"
        return f"Store {self.store}" if self.store else self.category or "No category"


@dataclass(frozen=True)
class Settings:
    """Holds the settings that all the plans of a chain share."""

    assumptions: Assumptions = field(default_factory=Assumptions)
    limits: Limits = field(default_factory=Limits)
    options: Options = field(default_factory=lambda: Options(shelves_only=True, workers=1))
    name: str | None = None
    """The name that begins the title of every report."""
    borrow: bool = False
    """If true, each plan also learns from households of the other stores."""


@dataclass(frozen=True)
class Outcome:
    """An outcome is what comes back for one plan of a chain: its result and reports, or an error."""

    key: Key
    result: dict[str, Any]
    """The fields that `plan --json` prints.

    If planning failed, there are only `error` (the message) and `invalid` (true if the input was at fault).
    """
    table_warnings: tuple[str, ...] = ()
    gain_warnings: tuple[str, ...] = ()
    page: str | None = None
    """The plan's HTML report, or None if planning failed or found no shelf."""
    table: str | None = None
    """The plan's CSV text, or None if planning failed or found no shelf."""

    @classmethod
    def of_error(cls, key: Key, error: Exception | str) -> "Outcome":
        return cls(key, {"error": str(error), "invalid": isinstance(error, InvalidInput)})


@dataclass(frozen=True)
class Job:
    key: Key
    category: Category
    settings: Settings
    table_warnings: tuple[str, ...] = ()
    """The warnings from reading this store's and category's rows of the input tables."""

    def run(self, make_plan: Callable[..., Plan] = plan_category) -> Outcome:
        """Makes the plan and its reports. To plan on a server, pass a client's `plan` method as `make_plan`."""
        settings = self.settings
        try:
            plan = make_plan(self.category, settings.assumptions, settings.options, **asdict(settings.limits))
        except InvalidInput as error:
            return Outcome.of_error(self.key, error)
        if plan.solution.shelf is None:
            return Outcome(self.key, plan.to_dict(), self.table_warnings)
        doubts = tuple(warning.replace("`", "") for warning in PlanWords(plan).gain.warnings())
        return Outcome(self.key, plan.to_dict(), self.table_warnings, doubts, plan_page(plan), plan_csv(plan))
