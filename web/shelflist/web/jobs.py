"""Runs work that is too slow for a request, such as reading a log or planning, in a background thread."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from shelflist.model import Solution
from shelflist.report.pictures import Picture


class BestShelf(NamedTuple):
    solution: Solution
    picture: Picture


@dataclass(frozen=True)
class Status:
    doing: str
    share: float | None = None
    """The fraction of the work that is done, from 0 to 1, or None if that is unknown."""
    best: BestShelf | None = None
    time_limit: float | None = None
    """The job should end about this many seconds after its start."""


class Stopped(Exception):
    """This exception ends a background job that the user stopped before it had a result."""


class Job:
    """Runs `work(job)` in a background thread.

    `work` should keep `job.status` up to date, and should end soon after `job.stop` is set.
    """

    def __init__(self, doing: str, work: Callable[["Job"], None]) -> None:
        self.status, self.stop = Status(doing), threading.Event()
        self._started = time.monotonic()
        self._thread = threading.Thread(target=work, args=[self], daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def end_if_stopped(self) -> None:
        if self.stop.is_set():
            raise Stopped

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)
