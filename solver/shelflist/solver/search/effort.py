"""What one query asks, and what it may spend."""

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
    """It asks whether the loss can be this low. With None it asks for the least loss."""
    report: Callable[[], None] = lambda: None
    """Called now and then, from the query's own thread."""
    explain: Callable[[str], None] = lambda obstacle: None
    """Hears why an engine could not do its work."""

    @property
    def is_counted(self) -> bool:
        """A search by steps must repeat exactly, so it runs on one thread and races no child process."""
        return self.options.max_steps is not None

    @property
    def is_alone(self) -> bool:
        """Whether all the work is done on the caller's thread."""
        return self.is_counted or self.options.shelves_only

    def within(self, seconds: float) -> "Effort":
        return replace(self, clock=self.clock.within(seconds))
