"""Runs a chain's plans on this machine, each in a worker process, so that a crash affects only one plan."""

import threading
from concurrent.futures import CancelledError, Future

from shelflist.chain.jobs import Job, Outcome
from shelflist.chain.venues import on_a_thread
from shelflist.workers.cores import usable_cores
from shelflist.workers.processes import Channel, JobRaised, Worker, WorkerFailed

_ATTEMPTS = 2
"""A plan is tried up to this many times if its worker process dies, since the plan may not be the cause."""


class Cores:
    def __init__(self, workers: int | None = None) -> None:
        self._capacity = workers or usable_cores()
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._is_closed = False

    def capacity(self) -> int:
        return self._capacity

    def start(self, job: Job) -> Future[Outcome]:
        return on_a_thread(self.run, job)

    def run(self, job: Job) -> Outcome:
        """Runs the job in a worker process, and waits for its outcome. Many threads may call this at once."""
        for _ in range(_ATTEMPTS):
            worker = self._take()
            try:
                worker.start(_run, job)
                outcome: Outcome = worker.receive(None).value
            except JobRaised as error:
                outcome = Outcome.of_error(job.key, f"internal error: {error}")
            except WorkerFailed as error:
                outcome = Outcome.of_error(job.key, error)
                self._release(worker, is_sound=False)
                continue
            self._release(worker, is_sound=True)
            break
        return outcome

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in (*self._idle, *self._busy):
                worker.kill()

    def _take(self) -> Worker:
        with self._lock:
            if self._is_closed:
                raise CancelledError
            self._idle = [worker for worker in self._idle if worker.alive]
            worker = self._idle.pop() if self._idle else Worker()
            self._busy.add(worker)
            return worker

    def _release(self, worker: Worker, *, is_sound: bool) -> None:
        with self._lock:
            self._busy.remove(worker)
            if is_sound:
                self._idle.append(worker)


def _run(channel: Channel, job: Job) -> Outcome:
    return job.run()
