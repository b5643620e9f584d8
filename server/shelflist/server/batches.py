"""Answers the queries of one Batch call.

Queries go to a worker process in *chunks* of up to 128, because a round trip to a worker costs more than a cheap query.
When the worker reaches a query that needs a search, the rest of the chunk normally returns to the waiting list and
forms a new chunk, so that searches run in parallel. To bound memory, reading from the caller pauses while too many
queries or bytes are held.
"""

import asyncio
import time
from collections import deque
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from shelflist.server.dispatch import Dispatcher, Run
from shelflist.server.envelopes import read_envelope
from shelflist.server.jobs import LARGEST_PROBLEM_KEPT, MOST_REPLY_BYTES, failed_query
from shelflist.server.messages import Outcome, Request
from shelflist.server.receiving import ignore_failure
from shelflist.server.refusals import TOO_LATE, Oversized, Refusal
from shelflist.workers.processes import OutOfMemory, WorkerFailed

_MOST_QUERIES_IN_A_CHUNK = 128
_MOST_QUERIES_HELD = 1024
_MOST_BYTES_HELD = 32 * 2**20
_MOST_CRASHES = 3
_LARGEST_WITHOUT_A_PROBLEM = 4 * 2**20
"""A batch request of at least this many bytes is assumed to contain a problem, and not to reuse the previous one.

That saves parsing the request to read `same_problem`.
"""
_SECONDS_BETWEEN_LOOKS_AT_DRAINING = 0.25


class _Waiting(NamedTuple):
    """A query that has no answer yet, with the number of times that a worker has failed while holding it."""

    request: Request
    crashes: int = 0


class BatchStream:
    """Reads the queries of one Batch call, has workers answer them, and yields the outcomes.

    Queries go to a worker in lists called chunks, of which up to `most_chunks` run at once.
    """

    def __init__(self, dispatcher: Dispatcher, most_chunks: int, deadline: float, draining: Callable[[], bool]) -> None:
        self._deadline = deadline
        self._dispatcher, self._most_chunks, self._draining = dispatcher, most_chunks, draining
        self._waiting: deque[_Waiting] = deque()
        self._outcomes: deque[Outcome] = deque()
        self._running: set[asyncio.Task[None]] = set()
        self._searching: set[asyncio.Task[None]] = set()
        self._queries_held = self._bytes_held = self._reply_bytes = 0
        self._changed, self._has_room = asyncio.Event(), asyncio.Event()
        self.complete = self.oversized = self._closed = False
        self._last_active = time.monotonic()

    @property
    def idle_since(self) -> float | None:
        """The monotonic time since which the batch has been idle, or None while any of its queries is running."""
        return None if any(not task.done() for task in self._running) else self._last_active

    @property
    def idle_seconds(self) -> float:
        since = self.idle_since
        return 0 if since is None else time.monotonic() - since

    async def outcomes(self, next_payload: Callable[[], Awaitable[bytes | None]]) -> AsyncGenerator[Outcome, None]:
        """Yields an outcome for each query. `next_payload` returns the next query's bytes, or None after the last.

        If the server is shutting down or a read fails, the generator ends early and `self.complete` stays false.
        """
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
                    for _ in range(min(len(self._outcomes), _MOST_QUERIES_IN_A_CHUNK // 2)):
                        self._reply_bytes -= len(self._outcomes[0].payload)
                        yield self._outcomes.popleft()
                        self._queries_held -= 1
                        self._last_active = time.monotonic()
                    self._has_room.set()
                elif not self._running and (self._draining() or (reader.done() and not self._waiting)):
                    self.complete = reader.done() and not self._waiting and not reader.exception()
                    return
                else:
                    # Python 3.11's `wait_for` would lose a cancellation that comes together with the event.
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_SECONDS_BETWEEN_LOOKS_AT_DRAINING):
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
        """Reads the caller's queries into `_waiting`, and pauses while the batch holds too many queries or bytes."""
        problem_payload = b""
        try:
            while not self._closed:
                payload = await next_payload()
                if payload is None or self._closed:
                    return
                if len(payload) >= _LARGEST_WITHOUT_A_PROBLEM or not read_envelope(payload).same_problem:
                    problem_payload = payload
                self._waiting.append(_Waiting(Request("Batch", payload, problem_payload)))
                self._queries_held += 1
                self._bytes_held += len(payload)
                self.note_activity()
                while not self._closed and self._is_full():
                    self._has_room.clear()
                    await self._has_room.wait()
        except Oversized:
            self.oversized = True
        finally:
            problem_payload = payload = b""  # An exception's traceback keeps this frame, and would keep the messages.

    def _is_full(self) -> bool:
        return self._queries_held >= _MOST_QUERIES_HELD or self._bytes_held >= _MOST_BYTES_HELD

    def note_activity(self, finished_task: object = None) -> None:
        """Resets the batch's idle timer and wakes the loop in `outcomes`.

        `finished_task` is ignored. It lets this method serve as a task's done callback.
        """
        self._last_active = time.monotonic()
        self._changed.set()

    def _start_chunk(self) -> None:
        """Sends a chunk (a list) of waiting queries to a worker, or does nothing if the batch must wait.

        It must wait during a shutdown, while its unsent replies reach `MOST_REPLY_BYTES`, while `most_chunks` chunks
        are running, or while a running chunk has not yet asked to search.
        """
        # One chunk of cheap work at a time leaves the other quick workers to other callers.
        if (
            self._waiting
            and self._running == self._searching
            and len(self._running) < self._most_chunks
            and self._reply_bytes < MOST_REPLY_BYTES
            and not self._draining()
        ):
            chunk = deque([self._waiting.popleft()])
            # A query whose worker has crashed gets a chunk to itself, to find out which query is the cause.
            while (
                self._waiting
                and len(chunk) < _MOST_QUERIES_IN_A_CHUNK
                and not (chunk[0].crashes or self._waiting[0].crashes)
            ):
                chunk.append(self._waiting.popleft())
            task = asyncio.create_task(self._run(chunk))
            self._running.add(task)
            task.add_done_callback(self.note_activity)

    async def _run(self, unanswered: deque[_Waiting]) -> None:
        """Has a worker answer one chunk of queries. Those left unanswered go back to the front of the waiting list."""
        task = asyncio.current_task()
        assert task is not None

        def answered(outcomes: list[Outcome]) -> None:
            for outcome in outcomes:
                self._bytes_held -= len(unanswered.popleft().request.payload)
                self._reply_bytes += len(outcome.payload)
                self._outcomes.append(outcome)
            self._changed.set()

        def hand_back_the_rest() -> None:
            # The query that needs a search stays in this chunk. So do the next queries on the same problem, if no
            # other chunk could run beside this one, or if the problem is too large for a worker to cache.
            problem, staying = unanswered[0].request.problem_payload, 1
            if self._most_chunks == 1 or len(problem) >= LARGEST_PROBLEM_KEPT:
                staying = len(list(takewhile(lambda waiting: waiting.request.problem_payload == problem, unanswered)))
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
            answered([failed_query(waiting.request, TOO_LATE.message) for waiting in unanswered])
        except WorkerFailed as failure:
            if run.fallback is not None:
                answered([run.fallback])
            elif len(unanswered) == 1 and (
                isinstance(failure, OutOfMemory) or unanswered[0].crashes >= _MOST_CRASHES - 1
            ):
                answered([failed_query(unanswered[0].request, Refusal.of_failure(failure).message)])
            else:
                # Any of them may be the cause, so each is tried again alone.
                unanswered = deque(waiting._replace(crashes=waiting.crashes + 1) for waiting in unanswered)
        while unanswered:
            self._waiting.appendleft(unanswered.pop())
