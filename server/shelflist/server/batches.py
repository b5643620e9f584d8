"""One Batch stream. Cheap queries go to workers in chunks; searches run side by side, up to the server's slots."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from shelflist.server.dispatch import Dispatcher, Run
from shelflist.server.envelopes import read_envelope
from shelflist.server.intake import ignore_failure
from shelflist.server.jobs import LARGEST_PROBLEM_KEPT, MOST_REPLY_BYTES, batch_error
from shelflist.server.messages import Outcome, Request
from shelflist.server.refusals import Oversized
from shelflist.workers.processes import OutOfMemory, WorkerFailed

_CHUNK = 128
_MOST_QUERIES_HELD = 1024
_MOST_BYTES_HELD = 32 * 2**20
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
        self._held = self._bytes_held = self._reply_bytes = 0
        self._changed, self._has_room = asyncio.Event(), asyncio.Event()
        self.complete = self.oversized = self._closed = False
        self._last_active = time.monotonic()

    @property
    def idle_since(self) -> float | None:
        """Says since when the stream has only waited for its caller to send or read. It is None while at work."""
        return None if any(not task.done() for task in self._running) else self._last_active

    async def outcomes(self, next_payload: Callable[[], Awaitable[bytes | None]]) -> AsyncGenerator[Outcome, None]:
        """Yields an outcome for each query. It ends early, with `complete` false, when the server drains."""
        reader = asyncio.create_task(self._read(next_payload))
        reader.add_done_callback(ignore_failure)
        reader.add_done_callback(self.note_activity)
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
                        self._reply_bytes -= len(self._outcomes[0].payload)
                        yield self._outcomes.popleft()
                        self._held -= 1
                        self._last_active = time.monotonic()
                    self._has_room.set()
                elif not self._running and (self._draining() or (reader.done() and not self._waiting)):
                    self.complete = reader.done() and not self._waiting and not reader.exception()
                    return
                else:
                    # Python 3.11's `wait_for` would lose a cancellation that comes together with the event.
                    with suppress(TimeoutError):
                        async with asyncio.timeout(0.25):
                            await self._changed.wait()
        finally:
            # The reader is left to end with the call: gRPC does not free a message that arrives for a cancelled read.
            self._closed = True
            self._has_room.set()
            for task in self._running:
                task.cancel()
            for held in (self._waiting, self._outcomes, self._running, self._searching):
                held.clear()

    async def _read(self, next_payload: Callable[[], Awaitable[bytes | None]]) -> None:
        carrier = b""
        try:
            while not self._closed and (payload := await next_payload()) is not None and not self._closed:
                if len(payload) >= _LARGEST_WITHOUT_A_PROBLEM or not read_envelope(payload).same_problem:
                    carrier = payload
                self._waiting.append(_Waiting(Request("Batch", payload, carrier)))
                self._held, self._bytes_held = self._held + 1, self._bytes_held + len(payload)
                self.note_activity()
                while not self._closed and (self._held >= _MOST_QUERIES_HELD or self._bytes_held >= _MOST_BYTES_HELD):
                    self._has_room.clear()
                    await self._has_room.wait()
        except Oversized:
            self.oversized = True
        finally:
            carrier = payload = b""  # An exception's traceback keeps this frame.

    def note_activity(self, ended: object = None) -> None:
        self._last_active = time.monotonic()
        self._changed.set()

    def _start_chunk(self) -> None:
        # One chunk of cheap work at a time leaves the other quick workers to other callers.
        if (
            self._waiting
            and self._running == self._searching
            and len(self._running) < self._lanes
            and self._reply_bytes < MOST_REPLY_BYTES
            and not self._draining()
        ):
            chunk = deque([self._waiting.popleft()])
            while self._waiting and len(chunk) < _CHUNK and not (chunk[0].crashes or self._waiting[0].crashes):
                chunk.append(self._waiting.popleft())
            self._running.add(task := asyncio.create_task(self._run(chunk)))
            task.add_done_callback(self.note_activity)

    async def _run(self, unanswered: deque[_Waiting]) -> None:
        task = asyncio.current_task()
        assert task is not None

        def answered(outcomes: list[Outcome]) -> None:
            for outcome in outcomes:
                self._bytes_held -= len(unanswered.popleft().request.payload)
                self._reply_bytes += len(outcome.payload)
                self._outcomes.append(outcome)
            self._changed.set()

        def hand_back_the_rest() -> None:
            # Neighbours on the same problem stay only if no other lane could take them, or it would be read anew.
            carrier, staying = unanswered[0].request.carrier, 1
            if self._lanes == 1 or len(carrier) >= LARGEST_PROBLEM_KEPT:
                staying = len(list(takewhile(lambda waiting: waiting.request.carrier == carrier, unanswered)))
            while len(unanswered) > staying:
                self._waiting.appendleft(unanswered.pop())
            run.requests = run.requests[: len(run.outcomes) + staying]
            self._searching.add(task)
            self._changed.set()

        run = Run(
            [waiting.request for waiting in unanswered],
            self._deadline,
            may_be_refused=False,
            on_outcomes=answered,
            on_search=hand_back_the_rest,
        )
        try:
            await self._dispatcher.run(run)
        except asyncio.CancelledError:
            unanswered.clear()
            raise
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
        while unanswered:
            self._waiting.appendleft(unanswered.pop())


def public_reason(failure: WorkerFailed) -> str:
    """Returns the failure's last line, because a traceback is for the log alone."""
    return str(failure).splitlines()[-1]
