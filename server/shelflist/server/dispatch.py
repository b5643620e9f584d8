"""Decides which request runs when, and for how long.

Every request goes straight to a worker, which answers at once if no search is needed. A search must hold one of a few
*slots*. If none is free, the worker gives the request back, and the request waits for a slot without a worker. There
are more workers than slots, so cheap requests do not wait behind searches.
"""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from shelflist.server import jobs
from shelflist.server.messages import STOP, WANTS_SEARCH, Allowance, Outcome, Progress, Request
from shelflist.server.pool import Pool, PooledWorker
from shelflist.server.refusals import Overloaded
from shelflist.server.settings import Settings
from shelflist.workers.processes import Finished, WorkerFailed

_MOST_WAITING_FOR_A_WORKER = 512
_RETRY_SECONDS = 0.25
# Three things end in turn shortly before a call's deadline: the wait for a slot, the search, and the call itself.
# Each margin is a fraction of the time left (_SHARE_*), plus a fixed time (_SECONDS_*) for the first two.
_SHARE_KEPT_AFTER_A_SEARCH = 0.1
_SHARE_KEPT_AFTER_A_CALL = 0.02
_SECONDS_KEPT_AFTER_WAITING = 0.15
_SECONDS_KEPT_AFTER_A_SEARCH = 0.05
_LAST_MINUTE_SECONDS = 0.03
"""The time limit of a search that starts late in a shutdown, or that runs without one of the limited search slots.

A search runs without a slot when its deadline is too near to wait any longer for one.
"""
_OVERRUN_SECONDS = 300
"""A worker that sends nothing for --max-time-limit plus this many seconds is treated as stuck.

The margin is longer than it takes to parse the largest problem.
"""


@dataclass
class Run:
    """A list of requests that one worker is to answer in order, with the answers that have come so far."""

    requests: Sequence[Request]
    deadline: float = math.inf
    may_be_refused: bool = True
    """Whether to raise Overloaded when the server's queues are full. It is false for a batch, whose requests wait."""
    on_update: Callable[[bytes], object] = lambda update: None
    on_outcomes: Callable[[list[Outcome]], object] = lambda outcomes: None
    on_search: Callable[[], object] = lambda: None
    """This is called when the worker asks for permission to search. It may shorten `requests`."""
    outcomes: list[Outcome] = field(default_factory=list)
    fallback: Outcome | None = None
    """The best answer so far to the request in progress, for use if the worker dies or the deadline expires."""
    slot_since: float | None = None
    """The monotonic time at which the run got one of the limited slots for searches, or None if it has none."""


class Slots:
    """Limits how many searches run at once, and estimates how soon the next one can start."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._free = asyncio.Semaphore(count)
        self._typical_seconds = 1.0
        self.busy = 0

    @property
    def any_free(self) -> bool:
        return not self._free.locked()

    @property
    def expected_wait(self) -> float:
        """The seconds after which a refused caller should try again, judging by how long recent searches took."""
        return min(30, max(0.1, self._typical_seconds / self._count))

    async def acquire(self, run: Run) -> None:
        await self._free.acquire()
        run.slot_since = time.monotonic()
        self.busy += 1

    def release(self, run: Run) -> None:
        if run.slot_since is not None:
            # This is a moving average, in which the latest search counts for a fifth.
            self._typical_seconds += (time.monotonic() - run.slot_since - self._typical_seconds) / 5
            self.busy -= 1
            self._free.release()


class Dispatcher:
    """Gives requests to the pool's workers, and decides when a worker may start a search and for how long."""

    def __init__(self, settings: Settings, pool: Pool) -> None:
        self._settings, self._pool = settings, pool
        self.slots = Slots(settings.searches)
        self.queued = 0
        self.hurry = False
        """Set late in a shutdown. A search that starts afterwards gets a time limit of only `_LAST_MINUTE_SECONDS`."""

    async def run(self, run: Run) -> None:
        """Has a worker answer `run.requests`, and adds the answers to `run.outcomes`.

        Raises Overloaded if too many requests are waiting, WorkerFailed if the worker fails, and TimeoutError just
        before `run.deadline`.
        """
        try:
            if run.may_be_refused and self._pool.waiting >= _MOST_WAITING_FOR_A_WORKER:
                raise Overloaded("too many requests are waiting for a worker", _RETRY_SECONDS)
            async with _timeout(_usable_seconds(run.deadline, _SHARE_KEPT_AFTER_A_CALL)):
                if not await self._attempt(run, must_search=False):
                    await self._queue_for_slot(run)
                    await self._attempt(run, must_search=True)
        finally:
            run.requests = ()  # A failure's traceback can keep the run until the next garbage collection.
            self.slots.release(run)

    async def _queue_for_slot(self, run: Run) -> None:
        if run.may_be_refused and self.queued >= self._settings.queue:
            raise Overloaded(
                f"every search slot is busy and {self.queued} searches are waiting", self.slots.expected_wait
            )
        counted = 1 if run.may_be_refused else 0  # A batch's searches do not count against --queue.
        self.queued += counted
        try:
            patience = _usable_seconds(run.deadline, _SHARE_KEPT_AFTER_A_SEARCH) - _SECONDS_KEPT_AFTER_WAITING
            async with _timeout(patience):
                await self.slots.acquire(run)
        except TimeoutError:
            pass  # The request still gets a shelf, from a moment's search without a slot.
        finally:
            self.queued -= counted

    async def _attempt(self, run: Run, *, must_search: bool) -> bool:
        """Gives the run's unanswered requests to a worker, and collects the outcomes.

        Returns False if the worker stopped because a request needs a search and the most searches allowed are already
        running. Otherwise it returns True. With `must_search`, the search is never refused.
        """
        worker = await self._pool.take()
        declined = False
        try:
            worker.start(jobs.answer, run.requests[len(run.outcomes) :])
            while True:
                message = await self._next_message(worker)
                if isinstance(message, Progress):
                    run.fallback = message.fallback or run.fallback
                    run.on_update(message.update)
                elif message == WANTS_SEARCH:
                    run.on_search()
                    if not must_search and self.slots.any_free:
                        await self.slots.acquire(run)
                    declined = not must_search and run.slot_since is None
                    worker.process.send(STOP if declined else self._allowance(run))
                else:
                    outcomes = message.value if isinstance(message, Finished) else message
                    run.outcomes += outcomes
                    run.fallback = None
                    run.on_outcomes(outcomes)
                    if isinstance(message, Finished):
                        return not declined
        finally:
            self._pool.give_back(worker)

    async def _next_message(self, worker: PooledWorker) -> Any:
        try:
            async with asyncio.timeout(self._settings.max_time_limit + _OVERRUN_SECONDS):
                return await worker.receive()
        except TimeoutError:
            raise WorkerFailed("the worker process stopped answering") from None

    def _allowance(self, run: Run) -> Allowance:
        requests = len(run.requests) - len(run.outcomes)
        if self.hurry or run.slot_since is None:
            return Allowance(_LAST_MINUTE_SECONDS, 1, requests)
        usable = _usable_seconds(run.deadline, _SHARE_KEPT_AFTER_A_SEARCH) - _SECONDS_KEPT_AFTER_A_SEARCH
        seconds = min(self._settings.max_time_limit, usable)
        return Allowance(max(0.001, seconds), self._settings.cores_per_search, requests)


def _usable_seconds(deadline: float, share_kept: float) -> float:
    """Returns the seconds `left` until `deadline`, less a margin for the answer to reach the caller.

    The margin is `share_kept * left`, but at least `min(0.03, left / 4)` and at most 1 second.
    """
    left = deadline - time.monotonic()
    least_kept = min(0.03, left / 4)
    return left - min(1, max(least_kept, share_kept * left))


def _timeout(seconds: float) -> asyncio.Timeout:
    return asyncio.timeout(None if seconds == math.inf else seconds)
