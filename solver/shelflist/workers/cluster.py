"""Batches on a Dask cluster. Dask itself reruns what a lost worker held.

Queries travel in chunks, because a task costs far more than a small query. A task hands back what it has not reached
within a second, and that is dealt out again in smaller chunks, so hard queries spread over the cluster.
"""

import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import dask.config
from distributed import Client, KilledWorker, as_completed

from shelflist.model import Query, Reply
from shelflist.solver.answerer import Answerer

_CHUNK = 250
_MOST_BUYERS_A_CHUNK = 50_000
_TASK_SECONDS = 1


def batch_on_dask(queries: Iterable[Query], scheduler: str) -> Iterator[Reply]:
    """One reply for each query, as they finish. Every worker needs the same Shelflist installed."""
    # Dask would keep the last thousand messages that it sent, queries and all, for debugging.
    with dask.config.set({"distributed.admin.low-level-log-length": 0}):
        client = Client(scheduler, timeout=10, set_as_default=False)
    with client:
        fresh, again = _chunks(iter(queries)), deque[list[Query]]()
        chunk_of: dict[object, list[Query]] = {}
        finishing = as_completed(loop=client.loop)
        threads, counted_at = 0, -1.0
        while True:
            if time.monotonic() > counted_at + 2:
                threads, counted_at = sum(client.nthreads().values()), time.monotonic()
            while len(chunk_of) < 2 * threads + 1 and (chunk := again.popleft() if again else next(fresh, None)):
                future = client.submit(_answer_some, _Parcel(chunk), pure=False)
                chunk_of[future.key] = chunk
                finishing.add(future)
            if not chunk_of:
                return
            future = next(finishing)
            chunk = chunk_of.pop(future.key)
            replies = _replies_of(future, chunk)
            yield from replies
            rest = chunk[len(replies) :]
            # With no reply at all, any one of them may be what kills workers.
            again += _chunks(iter(rest), len(replies)) if replies else ([query] for query in rest)


class _Parcel:
    """Keeps Dask from searching every query for task keys."""

    def __init__(self, queries: Sequence[Query]) -> None:
        self.queries = queries


def _answer_some(parcel: _Parcel) -> list[Reply]:
    answerer, until = Answerer(), time.monotonic() + _TASK_SECONDS
    replies: list[Reply] = []
    for query in parcel.queries:
        if replies and time.monotonic() > until and query.problem is not parcel.queries[len(replies) - 1].problem:
            break
        # Dask runs a task on each core, so a query keeps to one unless it asks for more.
        replies.append(
            answerer.answer(replace(query, options=replace(query.options, workers=query.options.workers or 1)))
        )
    return replies


def _replies_of(future: Any, chunk: Sequence[Query]) -> list[Reply]:
    try:
        return list(future.result())
    except KilledWorker:
        return [Reply(chunk[0].id, error="every Dask worker that tried this query died")] if len(chunk) == 1 else []
    finally:
        future.release()


def _chunks(queries: Iterator[Query], size: int = _CHUNK) -> Iterator[list[Query]]:
    """Neighbours on one problem stay together, so that they share their work."""
    chunk: list[Query] = []
    buyers = 0
    for query in queries:
        if not chunk or query.problem is not chunk[-1].problem:
            if len(chunk) >= size or buyers >= _MOST_BUYERS_A_CHUNK:
                yield chunk
                chunk, buyers = [], 0
            buyers += len(query.problem.buyers)
        chunk.append(query)
        if len(chunk) >= 8 * _CHUNK:
            yield chunk
            chunk, buyers = [], 0
    if chunk:
        yield chunk
