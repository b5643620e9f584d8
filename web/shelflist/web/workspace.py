"""Holds the user's work, with a method for each user action. The state is server-side, so it survives a page reload."""

import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import TypeVar

from shelflist.model import InvalidInput
from shelflist.planner import Category
from shelflist.web.choices import LABELS, Choices
from shelflist.web.drafts import Draft, History
from shelflist.web.jobs import Job, Stopped
from shelflist.web.loading import Loaded, load
from shelflist.web.planning import NoShelfObeys, Recipe, Solver, make_plan
from shelflist.web.sources import Sources, column_name
from shelflist.web.uploads import File, Uploads

MOST_LOG_FILES = 100
_EXAMPLE_NAME = "Yogurt (made-up example)"
_SECONDS_TO_STOP = 3
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Failure:
    messages: tuple[str, ...]
    is_for_pins: bool = False
    """True if planning failed because no shelf obeys the constraints, such as pinned products and `max_changes`."""

    @classmethod
    def of(cls, error: Exception, sources: Sources) -> "Failure":
        if not isinstance(error, InvalidInput):
            logging.getLogger(__name__).error("error: %s", error)
            return cls((sources.in_own_names(str(error) or type(error).__name__),))
        labelled = (replace(each, path=LABELS.get(each.path, each.path)) for each in error.violations)
        return cls(tuple(sources.in_own_names(str(each)) for each in labelled), isinstance(error, NoShelfObeys))


class Workspace:
    """Holds the user's tables, planning options and plans. Callers must hold `lock` to read or change it.

    `edit`, `undo` and `redo` return a sentence to announce to the user.
    """

    def __init__(self, uploads: Uploads, solver: Solver) -> None:
        self.lock = threading.RLock()
        self.uploads, self._solver = uploads, solver
        self.sources, self.choices, self.history = Sources(), Choices(), History()
        self.loaded: Loaded | None = None
        """The result of the last finished read of the tables, or None.

        While the same files are read again with other options, the old result is kept for display.
        """
        self.reading: Job | None = None
        self.planning: Job | None = None
        self.reading_failure: Failure | None = None
        self.planning_failure: Failure | None = None

    @property
    def category(self) -> Category | None:
        """The products and sales to plan from, or None unless the current tables have been read without an error."""
        return self.loaded.category if self.loaded and self.loaded.sources is self.sources else None

    def take_example(self) -> None:
        self.start_over()
        self.read(Sources(File.of_example("products.csv"), (File.of_example("purchases.csv"),)))

    def start_over(self) -> None:
        self._abandon_planning()
        self.choices, self.history = Choices(), History()
        self.read(Sources())

    def set_products(self, file: File) -> None:
        self.read(replace(self.sources, products=file))

    def add_purchases(self, file: File, *, replacing: bool) -> None:
        kept = () if replacing else self.sources.purchases
        if len(kept) >= MOST_LOG_FILES:
            self.uploads.discard(file)
            raise InvalidInput.at("", f"A log may have up to {MOST_LOG_FILES} files. Put them in a zip archive.")
        self.read(replace(self.sources, purchases=(*kept, file)))

    def remove(self, file: File) -> None:
        sources = self.sources
        purchases = tuple(other for other in sources.purchases if other is not file)
        self.read(
            replace(sources, products=None if file is sources.products else sources.products, purchases=purchases)
        )

    def exchange_tables(self) -> None:
        """Swaps the product list and the purchase log, for a user who uploaded each as the other.

        It does nothing unless there is a product list and exactly one log file.
        """
        if self.sources.products and len(self.sources.purchases) == 1:
            self.read(replace(self.sources, products=self.sources.purchases[0], purchases=(self.sources.products,)))

    def read(self, sources: Sources) -> None:
        """Starts to read these tables in the background, and stops any reading that is under way."""
        if self.reading:
            self.reading.stop.set()
        for file in set(self.sources.files) - set(sources.files):
            self.uploads.discard(file)
        if sources.files != self.sources.files:
            self.loaded = None
        self.sources, self.reading, self.reading_failure = sources, None, None

        def finish(job: Job, result: Loaded | Failure | None) -> None:
            if job is self.reading:
                self.reading, self.loaded = None, result if isinstance(result, Loaded) else None
                self.reading_failure = result if isinstance(result, Failure) else None

        if sources.products:
            self.reading = self._started("Reading the tables", lambda job: load(sources, job), finish)

    def plan(self) -> None:
        """Starts planning in the background, with the form's options. Products that the user has pinned stay pinned."""
        self._plan(self.choices, self.draft().pins if self.history.current else {})

    def plan_again(self, max_changes: str | None = None) -> None:
        """Starts planning in the background, with the options of the plan on display and the user's current pins.

        A pin fixes a product in place. `max_changes`, if given, replaces the option of that name.
        """
        draft = self.draft()
        choices = draft.planned.recipe.choices
        if max_changes is not None:
            choices = choices.with_field("max_changes", max_changes)
        self._plan(choices, draft.pins)
        self.choices = replace(choices, name=self.choices.name)

    def stop(self) -> None:
        if self.planning:
            self.planning.stop.set()

    def draft(self) -> Draft:
        if self.history.current is None:
            raise InvalidInput.at("", "There is no plan yet.")
        return self.history.current

    def edit(self, draft: Draft) -> str:
        self.planning_failure = None
        self.history.add(draft)
        return draft.deed

    def undo(self) -> str:
        self.planning_failure = None
        return self.history.undo()

    def redo(self) -> str:
        self.planning_failure = None
        return self.history.redo()

    def default_name(self) -> str:
        settings, products = self.sources.settings, self.sources.products
        file_name = ""
        if products is not None:
            file_name = _EXAMPLE_NAME if products.is_example else PurePath(products.name).stem
        name = settings.get("category") or file_name
        return f"{name}, store {settings['store']}" if "store" in settings else name

    def close(self) -> None:
        jobs = [job for job in (self.reading, self.planning) if job]
        for job in jobs:
            job.stop.set()
        for job in jobs:
            job.wait(_SECONDS_TO_STOP)

    def _plan(self, choices: Choices, pins: Mapping[str, str]) -> None:
        loaded, category = self.loaded, self.category
        if loaded is None or category is None:
            raise InvalidInput.at("", "The tables are not ready to plan from.")
        # What was chosen for earlier tables may name a column or a product that these do not have.
        header = loaded.tables[0].header
        if choices.block_by not in (column_name(header, column) for column in range(len(header))):
            choices = replace(choices, block_by="")
        ids = {spot.product for spot in category.today.spots} if category.today else set()
        pins = {product: owner for product, owner in pins.items() if {product, owner} <= ids}
        choices = replace(choices, name=choices.name or self.default_name())
        choices = replace(choices, scan=choices.scan or Choices().scan) if ids else choices.without_spots()
        if mistakes := choices.mistakes():
            raise InvalidInput.at("", " ".join(f"{LABELS[name]}: {message}." for name, message in mistakes.items()))
        recipe = Recipe(self.sources, choices, pins, self._solver)

        def finish(job: Job, result: Draft | Failure | None) -> None:
            if job is self.planning:
                self.planning, self.planning_failure = None, result if isinstance(result, Failure) else None
                if isinstance(result, Draft):
                    self.history.add(result)

        self._abandon_planning()
        self.planning = self._started("Starting", lambda job: Draft.of(make_plan(recipe, loaded, job)), finish)

    def _abandon_planning(self) -> None:
        self.stop()
        self.planning, self.planning_failure = None, None

    def _started(
        self, doing: str, work: Callable[[Job], _Result], finish: Callable[[Job, _Result | Failure | None], None]
    ) -> Job:
        """Starts `work` as a background job, and returns the job. `doing` is its first status text.

        When `work` ends, `finish` is called with `lock` held. It gets the job and either the result, a `Failure`, or
        None if the job was stopped before it had a result.
        """
        sources = self.sources

        def run(job: Job) -> None:
            result: _Result | Failure | None
            try:
                result = work(job)
            except Stopped:
                result = None
            except Exception as error:
                result = None if job.stop.is_set() else Failure.of(error, sources)
            with self.lock:
                finish(job, result)

        return Job(doing, run)
