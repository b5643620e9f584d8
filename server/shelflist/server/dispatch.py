"""Admission: which request runs when, and for how long.

Every request goes to a worker at once, which answers it there and then if it is cheap. A search must hold one of a
few *slots*. There are more workers than slots, so cheap requests never wait behind searches.
"""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from shelflist.server import jobs
from shelflist.server.messages import STOP, WANTS_SEARCH, Allowance, Outcome, Progress, Request
from shelflist.server.pool import Member, Pool
from shelflist.server.refusals import Overloaded
from shelflist.server.settings import Settings
from shelflist.workers.processes import Finished, WorkerFailed

_MOST_WAITING_FOR_A_WORKER = 512
_LAST_MINUTE_SECONDS = 0.03
"""The search that a request gets, without a slot, when its deadline comes while it waits."""
_OVERRUN_SECONDS = 300
"""Reading the largest problem takes less. A worker silent for this long past the time cap is stuck."""


@dataclass
class Run:
    """Requests for one worker, and what has come of them."""

    requests: Sequence[Request]
    deadline: float = math.inf
    may_be_refused: bool = True
    on_update: Callable[[bytes], object] = lambda update: None
    on_outcomes: Callable[[list[Outcome]], object] = lambda outcomes: None
    on_search: Callable[[], object] = lambda: None
    """This is called before the first search, and may shorten `requests`."""
    outcomes: list[Outcome] = field(default_factory=list)
    fallback: Outcome | None = None
    """The best answer so far to the first request that has no outcome."""
    slot_since: float | None = None


class Slots:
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
        return min(30, max(0.1, self._typical_seconds / self._count))

    async def acquire(self, run: Run) -> None:
        await self._free.acquire()
        run.slot_since = time.monotonic()
        self.busy += 1

    def release(self, run: Run) -> None:
        if run.slot_since is not None:
            self._typical_seconds += (time.monotonic() - run.slot_since - self._typical_seconds) / 5
            self.busy -= 1
            self._free.release()


class Dispatcher:
    def __init__(self, settings: Settings, pool: Pool) -> None:
        self._settings, self._pool = settings, pool
        self.slots = Slots(settings.searches)
        self.queued = 0
        self.hurry = False
        """This is set late in a drain, and whatever still searches does so only for a moment."""

    async def run(self, run: Run) -> None:
        """Runs the requests to their end. Raises Overloaded, WorkerFailed, or TimeoutError just before the deadline."""
        try:
            if run.may_be_refused and self._pool.waiting >= _MOST_WAITING_FOR_A_WORKER:
                raise Overloaded("too many requests are waiting for a worker", 0.25)
            async with asyncio.timeout(None if run.deadline == math.inf else _usable(run.deadline, 0.02)):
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
        self.queued += run.may_be_refused
        try:
            patience = None if run.deadline == math.inf else _usable(run.deadline, 0.1) - 0.15
            async with asyncio.timeout(patience):
                await self.slots.acquire(run)
        except TimeoutError:
            pass  # It still gets a shelf, from a moment's search.
        finally:
            self.queued -= run.may_be_refused

    async def _attempt(self, run: Run, *, must_search: bool) -> bool:
        """Gives the requests to a worker. Returns False if it met a search for which no slot was free."""
        member, declined = await self._pool.take(), False
        try:
            member.start(jobs.answer, run.requests[len(run.outcomes) :])
            while True:
                message = await self._next_message(member)
                if isinstance(message, Progress):
                    run.fallback = message.fallback or run.fallback
                    run.on_update(message.update)
                elif message == WANTS_SEARCH:
                    run.on_search()
                    if not must_search and self.slots.any_free:
                        await self.slots.acquire(run)
                    declined = not must_search and run.slot_since is None
                    member.worker.send(STOP if declined else self._allowance(run))
                else:
                    outcomes = message.value if isinstance(message, Finished) else message
                    run.outcomes += outcomes
                    run.fallback = None
                    run.on_outcomes(outcomes)
                    if isinstance(message, Finished):
                        return not declined
        finally:
            self._pool.give_back(member)

    async def _next_message(self, member: Member) -> Any:
        try:
            async with asyncio.timeout(self._settings.max_time_limit + _OVERRUN_SECONDS):
                return await member.receive()
        except TimeoutError:
            raise WorkerFailed("the worker process stopped answering") from None

    def _allowance(self, run: Run) -> Allowance:
        requests = len(run.requests) - len(run.outcomes)
        if self.hurry or run.slot_since is None:
            return Allowance(_LAST_MINUTE_SECONDS, 1, requests)
        seconds = min(self._settings.max_time_limit, _usable(run.deadline, 0.1) - 0.05)
        return Allowance(max(0.001, seconds), self._settings.cores_per_search, requests)


def _usable(deadline: float, margin: float) -> float:
    """Returns the seconds left, less a share of them (from 30 ms up to 1 s) for the answer to travel."""
    left = deadline - time.monotonic()
    return left - min(1, max(min(0.03, left / 4), margin * left))
