"""Runs a chain's plans on a Dask cluster, as one task each. Dask itself reruns the tasks of a lost worker."""

import pickle
import time
from concurrent.futures import CancelledError, Future
from typing import Any

from distributed import KilledWorker

from shelflist.chain.jobs import Job, Outcome
from shelflist.chain.venues.cores import Cores
from shelflist.cluster.connection import connect

_SECONDS_BETWEEN_COUNTS = 2
_TASKS_FOR_A_THREAD = 2
"""This many plans are submitted for each Dask thread, so that the next is ready when one ends.

A plan's time limit does not run while the plan is queued.
"""
_this_machine = Cores()
"""The pool of processes in which a Dask worker's threads run plans, since threads of one process would share a core."""


class Cluster:
    def __init__(self, scheduler: str) -> None:
        self._scheduler, self._client = scheduler, connect(scheduler)
        self._tasks: set[Any] = set()
        """The tasks under way are kept here, because Dask cancels a task that nothing refers to."""
        self._threads, self._count_again_at = 0, 0.0

    def capacity(self) -> int:
        if time.monotonic() >= self._count_again_at:
            try:
                self._threads = sum(self._client.nthreads().values())
            except (OSError, RuntimeError):
                raise self._lost() from None
            self._count_again_at = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return _TASKS_FOR_A_THREAD * self._threads

    def start(self, job: Job) -> Future[Outcome]:
        future: Future[Outcome] = Future()

        def collect(task: Any) -> None:
            try:
                future.set_result(task.result())
            except KilledWorker:
                future.set_result(Outcome.of_error(job.key, "every Dask worker that tried this plan died"))
            except CancelledError:
                future.set_exception(self._lost())
            except Exception as error:
                future.set_exception(RuntimeError(f"a Dask worker cannot plan; has it this Shelflist? ({error!r})"))
            self._tasks.discard(task)
            task.release()

        # The job is pickled so that Dask does not search it for the keys of other tasks.
        task = self._client.submit(_plan, pickle.dumps(job), pure=False)
        self._tasks.add(task)
        task.add_done_callback(collect)
        return future

    def close(self) -> None:
        self._client.close()

    def _lost(self) -> ConnectionError:
        return ConnectionError(f"lost the Dask scheduler at {self._scheduler}")


def _plan(job: bytes) -> Outcome:
    return _this_machine.run(pickle.loads(job))
