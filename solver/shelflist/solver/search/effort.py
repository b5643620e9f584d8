"""Defines `Effort`, which tells every solving method what a query asks for and how much time it may take."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from shelflist.model.options import Options
from shelflist.solver.search.clock import Clock
from shelflist.solver.search.tuning import Tuning


@dataclass(frozen=True)
class Effort:
    options: Options
    tuning: Tuning
    clock: Clock
    allowed: int | None = None
    """For a `decide` query, the largest loss (profit short of the ideal) that counts as "yes". None means optimise."""
    report: Callable[[], None] = lambda: None
    """Sends progress to the caller. The search calls it now and then, from the query's own thread."""
    explain: Callable[[str], None] = lambda obstacle: None
    """A callback that gets the reason when a SAT engine cannot run or finish, so that the result can report it."""

    @property
    def is_counted(self) -> bool:
        """Whether the query has `max_steps`. The search then runs on one thread, so that it is exactly reproducible."""
        return self.options.max_steps is not None

    @property
    def is_alone(self) -> bool:
        """Whether all the work is done on the caller's thread."""
        return self.is_counted or self.options.shelves_only

    def within(self, seconds: float) -> "Effort":
        return replace(self, clock=self.clock.within(seconds))
