"""A batch over a stream that may break. Queries are held until answered, and sent again on the next stream."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import grpc

from shelflist.client.errors import ServiceError, TooLarge, Unavailable
from shelflist.client.retries import Retries
from shelflist.model import Problem, Query, Reply
from shelflist.model.money import money_text
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem, options_message
from shelflist.v1.results import RESULT_TYPES, read_result

_MOST_QUERIES_HELD = 512
_MOST_BUYERS_HELD = 500_000


class RemoteBatch:
    """One thread reads the queries, so a source that waits for replies, such as a pipe, cannot block them."""

    def __init__(
        self, open_stream: Callable[[Iterator[pb.BatchRequest]], Any], typed: Callable[[Any], Exception], retries: int
    ) -> None:
        self._open_stream, self._typed, self._retries = open_stream, typed, Retries(retries)
        self._held: dict[str, tuple[Query, int]] = {}
        self._buyers_held = 0
        self._outbox: queue.SimpleQueue[tuple[str, Query] | None] = queue.SimpleQueue()
        self._room = threading.Condition()
        self._all_read = self._closed = False
        self._source_error: BaseException | None = None

    def replies(self, queries: Iterable[Query]) -> Iterator[Reply]:
        threading.Thread(target=self._read, args=[queries], daemon=True).start()
        try:
            alone = False
            while self._held or not self._all_read:
                try:
                    yield from self._stream(alone=alone)
                except TooLarge as error:
                    # The stream does not say which query broke it, so those held go alone until that one is found.
                    if alone:
                        yield Reply(self._release(next(iter(self._held))).id, error=str(error), invalid=True)
                    alone = not alone
                except ServiceError as error:
                    self._retries.wait_or_raise(error)
                alone = alone and bool(self._held)
            if self._source_error is not None:
                raise self._source_error
        finally:
            with self._room:
                self._closed = True
                self._room.notify()

    def _read(self, queries: Iterable[Query]) -> None:
        previous = None
        try:
            for number, query in enumerate(queries):
                buyers = 0 if query.problem is previous else len(query.problem.buyers)
                previous = query.problem
                with self._room:
                    self._held[str(number)] = query, buyers
                    self._buyers_held += buyers
                    self._outbox.put((str(number), query))
                    if self._is_full(1):
                        self._room.wait_for(lambda: self._closed or not self._is_full(0.75))
                    if self._closed:
                        return
        except BaseException as error:
            self._source_error = error
        with self._room:
            self._all_read = True
            self._outbox.put(None)

    def _is_full(self, share: float) -> bool:
        return len(self._held) >= share * _MOST_QUERIES_HELD or self._buyers_held >= share * _MOST_BUYERS_HELD

    def _stream(self, *, alone: bool) -> Iterator[Reply]:
        outbox: queue.SimpleQueue[tuple[str, Query] | None] = queue.SimpleQueue()
        with self._room:
            resent = [(key, query) for key, (query, _) in self._held.items()]
            for entry in resent[:1] if alone else resent:
                outbox.put(entry)
            if alone or self._all_read:
                outbox.put(None)
            self._outbox = outbox
        call = self._open_stream(_requests(iter(outbox.get, None)))
        try:
            for response in call:
                self._retries.failures = 0
                yield _reply(self._release(response.id), response)
        except grpc.RpcError as error:
            raise self._typed(error) from None
        finally:
            call.cancel()
            outbox.put(None)
        if self._held and not alone:
            raise Unavailable("the server ended the batch with queries unanswered", "UNAVAILABLE")

    def _release(self, key: str) -> Query:
        with self._room:
            query, buyers = self._held.pop(key)
            self._buyers_held -= buyers
            if not self._is_full(0.75):
                self._room.notify()
        return query


def _requests(entries: Iterator[tuple[str, Query]]) -> Iterator[pb.BatchRequest]:
    previous: Problem | None = None
    for key, query in entries:
        request = pb.BatchRequest(id=key, options=options_message(query.options))
        if query.problem is previous or query.problem == previous:
            request.same_problem = True
        else:
            fill_problem(request.problem, query.problem)
        previous = query.problem
        if query.min_profit is not None:
            request.min_profit = money_text(query.min_profit)
        elif query.shelf is not None:
            request.shelf.products.extend(query.shelf)
        yield request


def _reply(query: Query, response: pb.BatchResponse) -> Reply:
    outcome = response.WhichOneof("outcome") or "error"
    if outcome == "error":
        return Reply(query.id, error=response.error.message, invalid=bool(response.error.violations))
    return Reply(query.id, read_result(RESULT_TYPES[outcome], getattr(response, outcome)))
