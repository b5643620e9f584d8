"""One replica's share of a batch: a stream that is opened when there are queries for it, and again after it breaks."""

import queue
import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import grpc

from shelflist.client.errors import Unavailable, typed
from shelflist.client.replicas import Replica
from shelflist.model import Problem, Query
from shelflist.model.money import money_text
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem, options_message

Metadata = tuple[tuple[str, str], ...]
_QUERIES_AT_FIRST = 8
_REPLIES_REMEMBERED = 256


class Entry(NamedTuple):
    """A query that has been read and not yet answered."""

    key: str
    """Its id on the wire, since the caller's ids need not differ."""
    query: Query
    buyers: int
    """What it adds to the buyers in memory. That is nothing if it shares its problem with the query before."""


class Event(NamedTuple):
    """A response on a lane's stream, or the stream's end with the reason why queries may be left unanswered."""

    lane: "Lane"
    content: pb.BatchResponse | Exception


class Lane:
    """Its stream reports to `events` from a thread of its own. All else happens under the batch's lock."""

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
        return self._outbox is not None if self.is_streaming else time.monotonic() >= self.rests_until

    def keeps_pace(self, seconds: float) -> bool:
        """Says whether it holds less than twice what it answered in these last seconds, so that none hoards queries."""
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
        """Lets the stream end once its queries are answered."""
        if self._outbox is not None:
            self._outbox.put(None)
            self._outbox = None

    def note_reply(self, key: str) -> Entry:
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
            ending = typed(error, self.replica.address)
        finally:
            self._events.put(Event(self, ending))


def _requests(entries: Iterator[Entry]) -> Iterator[pb.BatchRequest]:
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
