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
    """A venue is a backend that runs several planning jobs at a time: local processes, servers or a Dask cluster."""

    def capacity(self) -> int:
        """Returns how many jobs should be in progress at once. The number may change during a run."""

    def start(self, job: Job) -> Future[Outcome]:
        """Starts a job, and returns the future of its outcome.

        If only this plan fails, the outcome holds the error. An exception in the future means that the backend itself
        has failed, as when the connection to a cluster is lost.
        """

    def close(self) -> None:
        """Abandons the jobs in progress."""


def on_a_thread(run: Callable[[Job], Outcome], job: Job) -> Future[Outcome]:
    """Calls `run(job)` on a new daemon thread, and returns the future of its result.

    An executor is not used, because its threads would keep the program from exiting.
    """
    future: Future[Outcome] = Future()

    def wait() -> None:
        try:
            future.set_result(run(job))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=wait, daemon=True).start()
    return future
