"""Work that takes longer than a request should: reading a log, and planning."""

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
    """How much of it is done, if that is known."""
    best: BestShelf | None = None
    time_limit: float | None = None
    """The job ends within so many seconds of its start, or about that."""


class Stopped(Exception):
    """Ends a job that has nothing to show when it is stopped."""


class Job:
    """Runs `work` in a thread of its own. The work keeps `status` up to date, and heeds `stop`."""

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
