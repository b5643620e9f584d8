"""Runs a batch of queries on one or more servers (replicas), over gRPC streams that may break.

Each server has a `Lane`, which is a stream with the queries sent on it. A query goes to the lane with the fewest
unanswered queries, and is kept until it is answered. When a stream breaks, its unanswered queries are distributed
again. The batch gives up on unreachable servers only when every server has failed too many times in succession.
"""

import queue
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress

from shelflist.client.calls import pause_after
from shelflist.client.errors import Overloaded, TooLarge, Unavailable
from shelflist.client.lanes import Entry, Event, Lane
from shelflist.client.replicas import Metadata, Replica, Replicas
from shelflist.model import Query, Reply
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.results import RESULT_TYPES, read_result

# Reading pauses at either limit below (per replica), and resumes once both counts are under this fraction of theirs.
_SHARE_TO_RESUME_AT = 0.75
_MOST_QUERIES_HELD = 512
_MOST_BUYERS_HELD = 500_000
_SECONDS_BETWEEN_ROUNDS = 0.05
"""Unsent queries are offered to the servers at least this often, so that a new or recovered server soon gets some."""


class RemoteBatch:
    """Sends one batch's queries to the replicas, and yields the replies.

    The queries are read on a separate thread, so a source that pauses, such as a pipe, does not hold up the replies.
    """

    def __init__(self, replicas: Replicas, metadata: Metadata, retries: int) -> None:
        self._replicas, self._metadata, self._retries = replicas, metadata, retries
        self._events: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._lock = threading.Condition()
        self._lanes: dict[Replica, Lane] = {}
        self._streaming: set[Lane] = set()
        self._unsent: deque[Entry] = deque()
        self._maybe_too_large: set[str] = set()
        """The ids of the queries that were unanswered when a stream ended with TooLarge.

        Each is resent on a stream of its own, to find out which one is too large.
        """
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
                        self._lock.wait_for(lambda: self._closed or not self._is_full(_SHARE_TO_RESUME_AT))
                    if self._closed:
                        return
        except BaseException as error:
            self._source_error = error
        with self._lock:
            self._all_read = True
            self._stop_sending_if_done()
        self._events.put(None)

    def _is_full(self, share: float) -> bool:
        """Says whether the batch holds at least the fraction `share` of the unanswered work that it may keep in memory.

        For each server, it may keep `_MOST_QUERIES_HELD` queries and `_MOST_BUYERS_HELD` buyers in their problems.
        Reaching `share` of either limit is enough.
        """
        share *= len(self._lanes)
        return self._queries_held >= share * _MOST_QUERIES_HELD or self._buyers_held >= share * _MOST_BUYERS_HELD

    def _follow_replicas(self) -> None:
        """Creates a lane (a stream) for each new server, and stops sending to servers that are no longer listed."""
        current = self._replicas.current()
        if current != list(self._lanes):
            for replica in self._lanes.keys() - current:
                self._lanes[replica].stop_sending()
            self._lanes = {each: self._lanes.get(each) or Lane(each, self._metadata, self._events) for each in current}

    def _deal(self) -> None:
        """Sends the unsent queries in order, until none is left or no server's stream can take the next one."""
        while self._unsent and not self._closed:
            lane = self._lane_for(self._unsent[0].query)
            if lane is None:
                break
            goes_alone = self._unsent[0].key in self._maybe_too_large
            if not lane.is_streaming:
                lane.send(self._unsent.popleft())
                self._streaming.add(lane)
                self._replicas.begin_call(lane.replica)
            elif not goes_alone:
                lane.send(self._unsent.popleft())
            if goes_alone:  # It has a stream to itself, or waits until this stream has ended.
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
        """Handles `content`: a response on one server's stream (`lane`), or the exception that ended that stream.

        Returns the `Reply` for a response, or an error `Reply` for a query that proved too large. Otherwise it queues
        the stream's unanswered queries to be sent again, and returns None.
        """
        if not isinstance(content, Exception):
            return _reply(self._release(lane.note_reply(content.id)), content)
        unanswered = self._end_stream(lane)
        if not unanswered:  # The server may end an idle stream.
            return None
        if isinstance(content, TooLarge) and len(unanswered) == 1:
            self._maybe_too_large.clear()
            return Reply(self._release(unanswered[0]).id, error=str(content), invalid=True)
        if isinstance(content, TooLarge):
            self._maybe_too_large.update(entry.key for entry in unanswered)
        else:
            self._note_failure(lane, content)
        self._unsent.extendleft(reversed(unanswered))
        return None

    def _note_failure(self, lane: Lane, error: Exception) -> None:
        """Records that one server's stream (`lane`) failed, and sets how long to wait before reopening it.

        Raises `error` unless it is Unavailable or Overloaded. Raises those too once no stream is open and every server
        has used up its retries.
        """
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
        """Subtracts an answered query from the counts of queries and buyers held in memory, and returns the query."""
        self._queries_held -= 1
        self._buyers_held -= entry.buyers
        self._maybe_too_large.discard(entry.key)
        if not self._is_full(_SHARE_TO_RESUME_AT):
            self._lock.notify()
        return entry.query


def _reply(query: Query, response: pb.BatchResponse) -> Reply:
    outcome = response.WhichOneof("outcome") or "error"
    if outcome == "error":
        return Reply(query.id, error=response.error.message, invalid=bool(response.error.violations))
    return Reply(query.id, read_result(RESULT_TYPES[outcome], getattr(response, outcome)))
