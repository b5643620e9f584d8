"""A batch over streams that may break, one to each replica.

Each query goes to the lane that holds the fewest, and is kept until it is answered. When a stream breaks, its queries
are dealt out again. The batch fails only when every replica has failed too often in a row.
"""

import queue
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress

from shelflist.client.calls import pause_after
from shelflist.client.errors import Overloaded, TooLarge, Unavailable
from shelflist.client.lanes import Entry, Event, Lane, Metadata
from shelflist.client.replicas import Replica, Replicas
from shelflist.model import Query, Reply
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.results import RESULT_TYPES, read_result

# Both are for each replica.
_MOST_QUERIES_HELD = 512
_MOST_BUYERS_HELD = 500_000
_SECONDS_BETWEEN_ROUNDS = 0.05
"""How soon a lane whose rest is over, or a new replica, gets queries."""


class RemoteBatch:
    """One thread reads the queries, so a source that waits for replies, such as a pipe, cannot block them."""

    def __init__(self, replicas: Replicas, metadata: Metadata, retries: int) -> None:
        self._replicas, self._metadata, self._retries = replicas, metadata, retries
        self._events: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._lock = threading.Condition()
        self._lanes: dict[Replica, Lane] = {}
        self._streaming: set[Lane] = set()
        self._unsent: deque[Entry] = deque()
        self._suspects: set[str] = set()
        """The keys of queries among which one is too large. Each is sent alone until that one is found."""
        self._queries_held = self._buyers_held = 0
        self._all_read = self._closed = False
        self._source_error: BaseException | None = None

    def replies(self, queries: Iterable[Query]) -> Iterator[Reply]:
        self._follow_replicas()
        threading.Thread(target=self._read, args=[queries], daemon=True).start()
        try:
            while not self._all_read or self._queries_held or self._streaming:
                event = None
                with suppress(queue.Empty):
                    event = self._events.get(timeout=_SECONDS_BETWEEN_ROUNDS)
                with self._lock:
                    reply = self._handle(*event) if event else None
                    if self._unsent:
                        self._follow_replicas()
                        self._deal()
                if reply is not None:
                    yield reply
            if self._source_error is not None:
                raise self._source_error
        finally:
            with self._lock:
                self._closed = True
                self._lock.notify()
                for lane in list(self._streaming):
                    self._end_stream(lane)

    def _read(self, queries: Iterable[Query]) -> None:
        previous = None
        try:
            for number, query in enumerate(queries):
                buyers = 0 if query.problem is previous else len(query.problem.buyers)
                previous = query.problem
                with self._lock:
                    self._unsent.append(Entry(str(number), query, buyers))
                    self._queries_held += 1
                    self._buyers_held += buyers
                    self._follow_replicas()
                    self._deal()
                    if self._is_full(1):
                        self._lock.wait_for(lambda: self._closed or not self._is_full(0.75))
                    if self._closed:
                        return
        except BaseException as error:
            self._source_error = error
        with self._lock:
            self._all_read = True
            self._stop_sending_if_done()
        self._events.put(None)

    def _is_full(self, share: float) -> bool:
        share *= len(self._lanes)
        return self._queries_held >= share * _MOST_QUERIES_HELD or self._buyers_held >= share * _MOST_BUYERS_HELD

    def _follow_replicas(self) -> None:
        if (current := self._replicas.current()) != list(self._lanes):
            for replica in self._lanes.keys() - current:
                self._lanes[replica].stop_sending()
            self._lanes = {each: self._lanes.get(each) or Lane(each, self._metadata, self._events) for each in current}

    def _deal(self) -> None:
        while self._unsent and not self._closed and (lane := self._lane_for(self._unsent[0].query)):
            goes_alone = self._unsent[0].key in self._suspects
            if not lane.is_streaming:
                lane.send(self._unsent.popleft())
                self._streaming.add(lane)
                self._replicas.begin_call(lane.replica)
            elif not goes_alone:
                lane.send(self._unsent.popleft())
            if goes_alone:
                lane.stop_sending()
        self._stop_sending_if_done()

    def _lane_for(self, query: Query) -> Lane | None:
        ready = [lane for lane in self._lanes.values() if lane.takes_queries]
        if len(self._lanes) > 1:
            ready = [lane for lane in ready if lane.keeps_pace(query.options.time_limit)]
        return min(ready, key=lambda lane: (len(lane.unanswered), lane.failures), default=None)

    def _stop_sending_if_done(self) -> None:
        if self._all_read and not self._unsent:
            for lane in self._streaming:
                lane.stop_sending()

    def _handle(self, lane: Lane, content: pb.BatchResponse | Exception) -> Reply | None:
        if not isinstance(content, Exception):
            return _reply(self._release(lane.note_reply(content.id)), content)
        unanswered = self._end_stream(lane)
        if not unanswered:  # The server may end an idle stream.
            return None
        if isinstance(content, TooLarge) and len(unanswered) == 1:
            self._suspects.clear()
            return Reply(self._release(unanswered[0]).id, error=str(content), invalid=True)
        if isinstance(content, TooLarge):
            self._suspects.update(entry.key for entry in unanswered)
        else:
            self._note_failure(lane, content)
        self._unsent.extendleft(reversed(unanswered))
        return None

    def _note_failure(self, lane: Lane, error: Exception) -> None:
        if not isinstance(error, Unavailable | Overloaded):
            raise error
        lane.rests_until = time.monotonic() + pause_after(error, lane.failures)
        lane.failures += 1
        if not self._streaming and all(each.failures > self._retries for each in self._lanes.values()):
            raise error

    def _end_stream(self, lane: Lane) -> list[Entry]:
        self._streaming.remove(lane)
        self._replicas.end_call(lane.replica)
        return lane.end_stream()

    def _release(self, entry: Entry) -> Query:
        self._queries_held -= 1
        self._buyers_held -= entry.buyers
        self._suspects.discard(entry.key)
        if not self._is_full(0.75):
            self._lock.notify()
        return entry.query


def _reply(query: Query, response: pb.BatchResponse) -> Reply:
    outcome = response.WhichOneof("outcome") or "error"
    if outcome == "error":
        return Reply(query.id, error=response.error.message, invalid=bool(response.error.violations))
    return Reply(query.id, read_result(RESULT_TYPES[outcome], getattr(response, outcome)))
