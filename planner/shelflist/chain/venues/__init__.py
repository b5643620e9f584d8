"""This package holds the venues, which are the places where a chain's plans can run.

Start reading at `Venue` below. `cores` runs plans on this machine, `servers` on Shelflist servers, and `cluster` on
Dask. Each is imported only where it is used.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol

from shelflist.chain.jobs import Job, Outcome


class Venue(Protocol):
    """A venue is a place that makes several of a chain's plans at a time."""

    def capacity(self) -> int:
        """Returns how many jobs should be under way now."""

    def start(self, job: Job) -> Future[Outcome]:
        """Starts a job, and returns the future of its outcome.

        A plan that fails still gives an outcome; an exception means that the venue itself is lost.
        """

    def close(self) -> None:
        """Gives up the jobs that are under way."""


def on_a_thread(run: Callable[[Job], Outcome], job: Job) -> Future[Outcome]:
    """Calls `run(job)` on a new thread, which unlike an executor's does not keep the program from ending."""
    future: Future[Outcome] = Future()

    def wait() -> None:
        try:
            future.set_result(run(job))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=wait, daemon=True).start()
    return future
