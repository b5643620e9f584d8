"""Sends one server its part of a batch, on a gRPC stream that is opened on demand and reopened after it breaks."""

import queue
import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import grpc

from shelflist.client.errors import Unavailable, typed_error
from shelflist.client.replicas import Metadata, Replica
from shelflist.model import Problem, Query
from shelflist.model.money import money_text
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem, options_message

_QUERIES_AT_FIRST = 8
_REPLIES_REMEMBERED = 256


class Entry(NamedTuple):
    """A query that has been read from the batch's input and not yet answered."""

    key: str
    """The id under which the query is sent. The caller's own ids cannot serve, since they may repeat."""
    query: Query
    buyers: int
    """How many buyers the query's problem adds to those in memory: 0 if the previous query has the same problem."""


class Event(NamedTuple):
    """A response from one server's stream, or an exception that marks the end of that stream.

    A stream that ends normally also produces an exception, which is ignored unless queries were left unanswered.
    """

    lane: "Lane"
    content: pb.BatchResponse | Exception


class Lane:
    """A batch's stream to one server, with the queries that were sent on it and are not yet answered.

    A background thread puts each response into the `events` queue. The public methods must be called while holding the
    lock of the `RemoteBatch` that owns the lane.
    """

    def __init__(self, replica: Replica, metadata: Metadata, events: queue.SimpleQueue[Event | None]) -> None:
        self.replica, self._metadata, self._events = replica, metadata, events
        self.unanswered: dict[str, Entry] = {}
        self.failures = 0
        self.rests_until = 0.0
        self._call: Any = None
        self._outbox: queue.SimpleQueue[Entry | None] | None = None
        self._reply_times: deque[float] = deque(maxlen=_REPLIES_REMEMBERED)

    @property
    def is_streaming(self) -> bool:
        return self._call is not None

    @property
    def takes_queries(self) -> bool:
        """Whether a query can be sent now: the stream is open for sending, or a new one may be opened."""
        return self._outbox is not None if self.is_streaming else time.monotonic() >= self.rests_until

    def keeps_pace(self, seconds: float) -> bool:
        """Says whether this lane's server answers fast enough to be sent another query.

        That is so if unanswered queries < `_QUERIES_AT_FIRST` + 2 × replies in the last `seconds`. A slow server
        therefore cannot hoard queries that others could answer.
        """
        while self._reply_times and self._reply_times[0] < time.monotonic() - seconds:
            self._reply_times.popleft()
        return len(self.unanswered) < _QUERIES_AT_FIRST + 2 * len(self._reply_times)

    def send(self, entry: Entry) -> None:
        if self._outbox is None:
            self._outbox = queue.SimpleQueue()
            self._call = self.replica.stub.Batch(_requests(iter(self._outbox.get, None)), metadata=self._metadata)
            threading.Thread(target=self._listen, args=[self._call], daemon=True).start()
        self.unanswered[entry.key] = entry
        self._outbox.put(entry)

    def stop_sending(self) -> None:
        """Closes the sending side of the stream, which then ends once the queries already sent are answered."""
        if self._outbox is not None:
            self._outbox.put(None)
            self._outbox = None

    def note_reply(self, key: str) -> Entry:
        """Records that the query with this key was answered, and removes and returns that query's `Entry`."""
        self.failures = 0
        self._reply_times.append(time.monotonic())
        return self.unanswered.pop(key)

    def end_stream(self) -> list[Entry]:
        """Ends the stream, if it has not ended, and returns the queries that it left unanswered."""
        self._call.cancel()
        self.stop_sending()
        left, self.unanswered, self._call = list(self.unanswered.values()), {}, None
        return left

    def _listen(self, call: Any) -> None:
        ending: Exception = Unavailable("the server ended the batch with queries unanswered", "UNAVAILABLE")
        try:
            for response in call:
                self._events.put(Event(self, response))
        except grpc.RpcError as error:
            ending = typed_error(error, self.replica.address)
        finally:
            self._events.put(Event(self, ending))


def _requests(entries: Iterator[Entry]) -> Iterator[pb.BatchRequest]:
    """Yields a BatchRequest for each query. A problem equal to the previous query's is replaced by `same_problem`."""
    previous: Problem | None = None
    for key, query, _ in entries:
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
