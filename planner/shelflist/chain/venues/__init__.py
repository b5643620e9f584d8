"""Where a chain's plans run: `cores`, `servers` or `cluster`. Each is imported only where it is used."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol

from shelflist.chain.jobs import Job, Outcome


class Venue(Protocol):
    def capacity(self) -> int:
        """Returns how many jobs should be under way now."""

    def start(self, job: Job) -> Future[Outcome]:
        """Starts the job. A failure of its own is an outcome; an exception means that the venue is lost."""

    def close(self) -> None:
        """Gives up the jobs that are under way."""


def on_a_thread(run: Callable[[Job], Outcome], job: Job) -> Future[Outcome]:
    """Waits for a job on a thread that, unlike an executor's, does not keep the program from ending."""
    future: Future[Outcome] = Future()

    def wait() -> None:
        try:
            future.set_result(run(job))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=wait, daemon=True).start()
    return future
