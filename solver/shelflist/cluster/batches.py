"""Answers a batch of queries on a Dask cluster. If a worker dies, Dask itself reruns that worker's tasks.

Queries are sent in chunks, one chunk to a Dask task, because a task costs far more than a small query. A task's replies
arrive only when the task ends. So a task hands back the queries that it has not started within a second, and it aborts
a query that turns out slow, which is then rerun in a task of its own. Each new chunk has as many queries as the latest
task answered per half second, so that slow queries spread over the cluster.
"""

import queue
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, NamedTuple

from distributed import Client, KilledWorker

from shelflist.cluster.backlog import MOST_QUERIES, Backlog
from shelflist.cluster.connection import connect
from shelflist.model import Query, Reply
from shelflist.solver.answerer import Answerer

_TASK_SECONDS = 1
_SLOW_SECONDS = 0.25
_SECONDS_FOR_A_CHUNK_TO_FILL = 0.05
_SECONDS_BETWEEN_COUNTS_OF_THREADS = 2
_this_thread = threading.local()


class _Parcel:
    """Wraps a task's queries in an object that Dask does not look into. Dask would search a list for task keys."""

    def __init__(self, batch: str, queries: Sequence[Query]) -> None:
        self.batch, self.queries = batch, queries


class _Answers(NamedTuple):
    """What one Dask task returns: the replies to the queries that it finished, and the seconds that it took."""

    replies: list[Reply]
    """The replies to the task's first `len(replies)` queries, in order. The other queries are still unanswered."""
    seconds: float
    to_run_alone: int = 0
    """How many of the unanswered queries, counted from the first, must each be rerun in a Dask task of its own."""


def batch_on_dask(queries: Iterable[Query], scheduler: str) -> Iterator[Reply]:
    """Answers the queries on the Dask cluster at `scheduler`, and yields the replies in the order they finish."""
    with connect(scheduler) as client, closing(Backlog(queries)) as backlog:
        yield from _Dealer(client, backlog).replies()
        backlog.raise_source_error()


class _Dealer:
    """Submits chunks of queries as Dask tasks, collects the replies, and resubmits the queries left unanswered."""

    def __init__(self, client: Client, backlog: Backlog) -> None:
        self._client, self._backlog, self._batch = client, backlog, uuid.uuid4().hex
        self._alone: deque[Query] = deque()
        self._chunk_of: dict[Any, list[Query]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._chunk_length = MOST_QUERIES
        self._threads, self._counted_at = 0, -1.0

    def replies(self) -> Iterator[Reply]:
        while self._chunk_of or self._alone or not self._backlog.exhausted:
            future = None
            with suppress(queue.Empty):
                future = self._finished.get(timeout=_SECONDS_FOR_A_CHUNK_TO_FILL)
            replies = self._collect(future) if future else []
            self._deal(even_short_chunks=future is None)
            yield from replies

    def _deal(self, *, even_short_chunks: bool) -> None:
        if time.monotonic() > self._counted_at + _SECONDS_BETWEEN_COUNTS_OF_THREADS:
            self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
        # Quick tasks are queued in advance. A slow task is not, as it might wait behind another while a worker is free.
        most_tasks = max(1, self._threads) if self._chunk_length == 1 else 2 * self._threads + 1
        while len(self._chunk_of) < most_tasks:
            if self._alone:
                chunk = [self._alone.popleft()]
            else:
                chunk = self._backlog.take(self._chunk_length, even_short=even_short_chunks)
            if not chunk:
                return
            future = self._client.submit(_answer_some, _Parcel(self._batch, chunk), pure=False)
            self._chunk_of[future.key] = chunk
            future.add_done_callback(self._finished.put)

    def _collect(self, future: Any) -> list[Reply]:
        """Returns a finished task's replies, requeues its unanswered queries, and adjusts the size of later chunks."""
        chunk = self._chunk_of.pop(future.key)
        try:
            replies, seconds, to_run_alone = future.result()
        except KilledWorker:
            if len(chunk) == 1:
                return [Reply(chunk[0].id, error="every Dask worker that tried this query died")]
            replies, seconds, to_run_alone = _Answers([], _TASK_SECONDS, len(chunk))
        finally:
            future.release()
        rest = chunk[len(replies) :]
        self._alone += rest[:to_run_alone]
        self._backlog.put_back(rest[to_run_alone:])
        in_half_a_task = int(len(replies) * _TASK_SECONDS / 2 / max(seconds, 1e-6))
        self._chunk_length = max(1, min(MOST_QUERIES, in_half_a_task))
        return list(replies)


class _Patience:
    """A substitute for a search's `stop` event. Its `is_set` returns True from a quarter of a second after creation.

    `ran_out` is true once a call of `is_set` has returned True.
    """

    def __init__(self) -> None:
        self._until = time.monotonic() + _SLOW_SECONDS
        self.ran_out = False

    def is_set(self) -> bool:
        self.ran_out = time.monotonic() > self._until
        return self.ran_out


def _answer_some(parcel: _Parcel) -> _Answers:
    """Answers a chunk's queries on a Dask worker, until a second has passed or one query turns out slow.

    A chunk of a single query is not cut short.
    """
    began, first = time.monotonic(), parcel.queries[0].problem
    # If this thread's previous task ended on the same problem, the shelves and bounds that it found are reused.
    batch, known, answerer = getattr(_this_thread, "latest", ("", first, Answerer()))
    if batch != parcel.batch or known != first:
        known, answerer = first, Answerer()
    replies: list[Reply] = []
    for query in parcel.queries:
        if replies and time.monotonic() > began + _TASK_SECONDS:
            break
        problem = known if query.problem is first else query.problem
        _this_thread.latest = parcel.batch, problem, answerer
        # Dask runs a task on each core, so a query keeps to one unless it asks for more.
        options = replace(query.options, workers=query.options.workers or 1)
        patience = _Patience() if len(parcel.queries) > 1 else None
        reply = answerer.answer(replace(query, problem=problem, options=options), patience)
        if patience and patience.ran_out:
            return _Answers(replies, time.monotonic() - began, to_run_alone=1)
        replies.append(reply)
    return _Answers(replies, time.monotonic() - began)
