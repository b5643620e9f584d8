"""Reads a batch's queries ahead on a separate thread, so that results keep flowing while the input is blocked."""

import threading
from collections import deque
from collections.abc import Iterable, Sequence

from shelflist.model import Query

MOST_QUERIES = 2000
_MOST_PROBLEMS = 250
_MOST_BUYERS = 50_000
_MOST_CHUNKS_READY = 2


class _Chunk:
    """Gathers the queries for one Dask task, up to limits on the numbers of queries, problems and buyers.

    Consecutive queries on the same problem object count that problem and its buyers once, since it is sent once.
    """

    def __init__(self) -> None:
        self.queries: list[Query] = []
        self._problems = self._buyers = 0

    def has_room_for(self, query: Query) -> bool:
        return len(self.queries) < MOST_QUERIES and (
            self._continues(query) or (self._problems < _MOST_PROBLEMS and self._buyers < _MOST_BUYERS)
        )

    def add(self, query: Query) -> None:
        if not self._continues(query):
            self._problems, self._buyers = self._problems + 1, self._buyers + len(query.problem.buyers)
        self.queries.append(query)

    def _continues(self, query: Query) -> bool:
        return bool(self.queries) and query.problem is self.queries[-1].problem


class Backlog:
    """Holds the queries that have been read and not yet sent to the cluster, in chunks of a bounded size."""

    def __init__(self, queries: Iterable[Query]) -> None:
        self._ready: deque[list[Query]] = deque()
        self._filling = _Chunk()
        self._room = threading.Condition()
        self._all_read = self._closed = False
        self._source_error: BaseException | None = None
        threading.Thread(target=self._read, args=[queries], daemon=True).start()

    @property
    def exhausted(self) -> bool:
        """Whether every query has been read and taken."""
        with self._room:
            return self._all_read and not self._ready

    def take(self, most: int, *, even_short: bool) -> list[Query]:
        """Removes and returns up to `most` of the next queries, or an empty list if no chunk of queries is ready.

        With `even_short`, the chunk that is still being filled counts as ready.
        """
        with self._room:
            if not self._ready and even_short:
                self._seal()
            if not self._ready:
                return []
            queries = self._ready.popleft()
            self.put_back(queries[most:])
            self._room.notify()
            return queries[:most]

    def put_back(self, queries: Sequence[Query]) -> None:
        if queries:
            with self._room:
                self._ready.appendleft(list(queries))

    def raise_source_error(self) -> None:
        """Raises the exception that ended the reading of the queries, if there was one."""
        if self._source_error is not None:
            raise self._source_error

    def close(self) -> None:
        with self._room:
            self._closed = True
            self._room.notify()

    def _read(self, queries: Iterable[Query]) -> None:
        try:
            for query in queries:
                with self._room:
                    if not self._filling.has_room_for(query):
                        self._seal()
                        self._room.wait_for(lambda: self._closed or len(self._ready) < _MOST_CHUNKS_READY)
                    if self._closed:
                        return
                    self._filling.add(query)
        except BaseException as error:
            self._source_error = error
        with self._room:
            self._seal()
            self._all_read = True

    def _seal(self) -> None:
        if self._filling.queries:
            self._ready.append(self._filling.queries)
            self._filling = _Chunk()
