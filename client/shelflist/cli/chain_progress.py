"""Reports the progress of `shelflist plan --folder` on standard error."""

import time

from shelflist.chain import Outcome
from shelflist.chain.folder import SUMMARY
from shelflist.chain.venues import Venue
from shelflist.cli.plain_text import say, warn
from shelflist.cli.progress import Update
from shelflist.report.words import plural

_SECONDS_BETWEEN_LINES = 15
"""When standard error is not a terminal, a line of progress is printed this often."""
_MOST_MESSAGES = 10
"""At most this many errors, and as many warnings, are printed. The folder of results has them all."""


class ChainProgress:
    """Shows how many of a retail chain's plans are done and how long the rest will take.

    It also prints the first few errors and warnings.
    """

    def __init__(self, wanted: int, kept: int, venue: Venue, update: Update | None) -> None:
        self._wanted, self._kept, self._venue, self._update = wanted, kept, venue, update
        self._done = self._errors = 0
        self._warnings: set[str] = set()
        self._started = self._printed_at = time.monotonic()
        earlier = f", of which {kept:,} are kept from an earlier run" if kept else ""
        say(f"The chain has {plural(wanted, 'plan')}{earlier}.")

    def show(self, outcome: Outcome | None) -> None:
        """Counts the finished plan `outcome`, and refreshes the progress line. With None, it only refreshes."""
        if outcome is not None:
            self._done += 1
            self._print_messages(outcome)
        if self._update:
            self._update(self._progress_text(), (self._kept + self._done) / self._wanted)
        elif time.monotonic() > self._printed_at + _SECONDS_BETWEEN_LINES:
            say(self._progress_text())
            self._printed_at = time.monotonic()

    def finish(self) -> None:
        if self._errors > _MOST_MESSAGES:
            say(f"{self._errors - _MOST_MESSAGES:,} more errors are in {SUMMARY}.")
        say(f"Made {plural(self._done - self._errors, 'plan')} in {_duration(time.monotonic() - self._started)}.")

    def _print_messages(self, outcome: Outcome) -> None:
        if "error" in outcome.result:
            self._errors += 1
            if self._errors <= _MOST_MESSAGES:
                say(f"error: {outcome.key}: {'; '.join(outcome.result['error'].splitlines())}")
        for warning in outcome.table_warnings:
            if warning not in self._warnings and len(self._warnings) < _MOST_MESSAGES:
                self._warnings.add(warning)
                warn(warning)

    def _progress_text(self) -> str:
        text = f"{self._kept + self._done:,} of {self._wanted:,} plans"
        if not self._venue.capacity():
            return f"{text}, waiting for a worker"
        if self._done == self._errors:
            return text
        to_go = self._wanted - self._kept - self._done
        return f"{text}, about {_duration((time.monotonic() - self._started) / self._done * to_go)} left"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
