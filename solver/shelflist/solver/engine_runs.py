"""Runs the SAT engines in worker processes, because neither they nor their encoding can be interrupted reliably."""

import contextlib
import logging
import os
import queue
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from shelflist.model.reduced import Reduced, Restriction
from shelflist.solver.standing import Standing
from shelflist.workers.processes import Channel, Finished, Worker, WorkerFailed

_log = logging.getLogger("shelflist.solver")
_MOST_IDLE = 2
_idle: list[Worker] = []
_idle_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


class Job:
    """One job on a warm worker. Closing it early kills the worker; a finished one is kept for reuse."""

    def __init__(self, function: Any, *arguments: Any) -> None:
        with _idle_lock:
            _idle[:] = [worker for worker in _idle if worker.alive]
            self.worker = _idle.pop() if _idle else Worker()
        self.finished: Finished | None = None
        self.worker.start(function, *arguments)

    def receive(self, timeout: float) -> Any:
        message = self.worker.receive(timeout)
        if isinstance(message, Finished):
            self.finished = message
            return None
        return message

    def close(self) -> None:
        with _idle_lock:
            if self.finished is not None and len(_idle) < _MOST_IDLE:
                self.worker.resume()
                _idle.append(self.worker)
            else:
                self.worker.kill()


class MaxSatRun:
    def __init__(self, standing: Standing, engine: str, seed: int, *, alone: bool) -> None:
        self._standing, self._engine, self._seed, self._alone = standing, engine, seed, alone
        self._method = f"core-guided MaxSAT ({engine})"
        self._job: Job | None = None
        self._paused = False
        self.bound = 0
        """What this method has proved by itself."""

    @property
    def active(self) -> bool:
        return self._job is not None

    def steps(self) -> Iterator[None]:
        standing = self._standing
        told = standing.ceiling(), standing.order
        self._job = job = Job(_minimise, self._engine, standing.reduced, self._seed, *told)
        try:
            while job.finished is None:
                if self._paused:
                    self._paused = False
                    job.worker.resume()
                if told != (known := (standing.ceiling(), standing.order)):
                    job.worker.send(told := known)
                self._take(job.receive(0.005))
                yield
        except WorkerFailed as failure:
            if self._alone and standing.order is None:
                raise
            _log.warning("%s stopped: %s", self._method, failure)
        finally:
            # A worker that has just proved the last bound is about to finish, and worth keeping warm.
            with contextlib.suppress(WorkerFailed):
                while self._alone and standing.settled and job.finished is None and job.receive(0.05) is not None:
                    pass
            self._job = None
            job.close()

    def rest(self) -> None:
        if self._job is not None:
            self._paused = True
            self._job.worker.pause()

    def _take(self, message: int | Sequence[int] | None) -> None:
        if isinstance(message, int):
            self.bound = message
            self._standing.prove(message, self._method)
        elif message is not None:
            self._standing.offer(message, self._method)


class _ChannelLink:
    def __init__(self, channel: Channel, reduced: Reduced, ceiling: int, hint: Sequence[int] | None) -> None:
        self._channel, self._reduced, self._ceiling, self._hint = channel, reduced, ceiling, hint

    def offer(self, order: Sequence[int]) -> None:
        # One at or above the ceiling may still be the best shelf to show beside an `unknown`.
        self._ceiling = min(self._ceiling, self._reduced.loss(order))
        self._channel.send(order)

    def prove(self, bound: int) -> None:
        self._channel.send(bound)

    def ceiling(self) -> int:
        with contextlib.suppress(queue.Empty):
            while True:
                ceiling, self._hint = self._channel.inbox.get_nowait()
                self._ceiling = min(self._ceiling, ceiling)
        return self._ceiling

    def hint(self) -> Sequence[int] | None:
        return self._hint


def _minimise(
    channel: Channel, engine: str, reduced: Reduced, seed: int, ceiling: int, hint: Sequence[int] | None
) -> None:
    from shelflist.solver.engines import load_engine
    from shelflist.solver.engines.core_guided import minimise

    minimise(load_engine(engine), reduced, _ChannelLink(channel, reduced, ceiling, hint), seed)


def arrange_by_sat(channel: Channel, engine: str, size: int, restrictions: Sequence[Restriction]) -> list[int] | None:
    from shelflist.encodings.places import Places
    from shelflist.solver.engines import load_engine

    places = Places(size, restrictions)
    with contextlib.closing(load_engine(engine)(places.formula.variables, 0)) as solver:
        solver.add(places.formula.clauses)
        return places.order(solver.model()) if solver.solve([]) else None
