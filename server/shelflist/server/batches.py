"""One Batch stream. Cheap queries go to workers in chunks; searches run side by side, up to the server's slots."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from google.protobuf.message import DecodeError

from shelflist.server.dispatch import Dispatcher, Run
from shelflist.server.jobs import Outcome, Request, batch_error
from shelflist.server.pool import OutOfMemory
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.workers.processes import WorkerFailed

_CHUNK = 128
_MOST_QUERIES_HELD = 1024
_MOST_BYTES_HELD = 64 * 2**20
_MOST_CRASHES = 3
_LARGEST_WITHOUT_A_PROBLEM = 4 * 2**20


class _Waiting(NamedTuple):
    request: Request
    crashes: int = 0


class BatchStream:
    def __init__(self, dispatcher: Dispatcher, lanes: int, deadline: float, draining: Callable[[], bool]) -> None:
        self._deadline = deadline
        self._dispatcher, self._lanes, self._draining = dispatcher, lanes, draining
        self._waiting: deque[_Waiting] = deque()
        self._outcomes: deque[Outcome] = deque()
        self._running: set[asyncio.Task[None]] = set()
        self._searching: set[asyncio.Task[None]] = set()
        self._held = self._bytes_held = 0
        self._changed, self._has_room = asyncio.Event(), asyncio.Event()
        self.complete = False

    async def outcomes(self, payloads: AsyncIterator[bytes]) -> AsyncIterator[Outcome]:
        """Ends early, with `complete` false, when the server drains."""
        reader = asyncio.create_task(self._read(payloads))
        reader.add_done_callback(lambda _: self._changed.set())
        try:
            while True:
                self._changed.clear()
                for task in [task for task in self._running if task.done()]:
                    self._running.remove(task)
                    self._searching.discard(task)
                    task.result()
                self._start_chunk()
                if self._outcomes:
                    for _ in range(min(len(self._outcomes), _CHUNK // 2)):
                        yield self._outcomes.popleft()
                        self._held -= 1
                    self._has_room.set()
                elif not self._running and (self._draining() or (reader.done() and not self._waiting)):
                    self.complete = reader.done() and not self._waiting and not reader.exception()
                    return
                else:
                    with suppress(TimeoutError):
                        await asyncio.wait_for(self._changed.wait(), 0.25)
        finally:
            for task in (reader, *self._running):
                task.cancel()

    async def _read(self, payloads: AsyncIterator[bytes]) -> None:
        carrier = b""
        async for payload in payloads:
            if not _shares_problem(payload):
                carrier = payload
            self._waiting.append(_Waiting(Request("Batch", payload, carrier)))
            self._held, self._bytes_held = self._held + 1, self._bytes_held + len(payload)
            self._changed.set()
            while self._held >= _MOST_QUERIES_HELD or self._bytes_held >= _MOST_BYTES_HELD:
                self._has_room.clear()
                await self._has_room.wait()

    def _start_chunk(self) -> None:
        # One chunk of cheap work at a time leaves the other quick workers to other callers.
        if (
            self._waiting
            and self._running == self._searching
            and len(self._running) < self._lanes
            and not self._draining()
        ):
            chunk = [self._waiting.popleft()]
            while self._waiting and len(chunk) < _CHUNK and not (chunk[0].crashes or self._waiting[0].crashes):
                chunk.append(self._waiting.popleft())
            self._running.add(task := asyncio.create_task(self._run(chunk)))
            task.add_done_callback(lambda _: self._changed.set())

    async def _run(self, chunk: list[_Waiting]) -> None:
        unanswered = deque(chunk)
        task = asyncio.current_task()
        assert task is not None

        def answered(outcomes: list[Outcome]) -> None:
            for outcome in outcomes:
                self._bytes_held -= len(unanswered.popleft().request.payload)
                self._outcomes.append(outcome)
            self._changed.set()

        def keep_one_problem() -> None:
            carrier = unanswered[0].request.carrier
            same = len(list(takewhile(lambda waiting: waiting.request.carrier == carrier, unanswered)))
            while len(unanswered) > same:
                self._waiting.appendleft(unanswered.pop())
            run.requests = run.requests[: len(run.outcomes) + same]
            self._searching.add(task)
            self._changed.set()

        requests = [waiting.request for waiting in chunk]
        run = Run(requests, self._deadline, may_be_refused=False, on_outcomes=answered, on_search=keep_one_problem)
        try:
            await self._dispatcher.run(run)
        except TimeoutError:
            answered([run.fallback] if run.fallback else [])
            too_late = "the deadline came before any answer"
            answered([Outcome(batch_error(waiting.request, too_late), status="failed") for waiting in unanswered])
        except WorkerFailed as failure:
            if run.fallback is not None:
                answered([run.fallback])
            elif len(unanswered) == 1 and (
                isinstance(failure, OutOfMemory) or unanswered[0].crashes >= _MOST_CRASHES - 1
            ):
                answered([Outcome(batch_error(unanswered[0].request, public_reason(failure)), status="failed")])
            else:
                # Any of them may be the cause, so each is tried again alone.
                unanswered = deque(waiting._replace(crashes=waiting.crashes + 1) for waiting in unanswered)
        self._waiting.extendleft(reversed(unanswered))


def public_reason(failure: WorkerFailed) -> str:
    """The last line only: a traceback is for the log."""
    return str(failure).splitlines()[-1]


def _shares_problem(payload: bytes) -> bool:
    try:
        return len(payload) < _LARGEST_WITHOUT_A_PROBLEM and pb.BatchRequest.FromString(payload).same_problem
    except DecodeError:
        return False
