"""Answers the queries of a batch, sharing work among those on the same problem."""

import logging
from collections import OrderedDict

from shelflist.model.evaluation import evaluate
from shelflist.model.problem import Problem
from shelflist.model.queries import Query, Reply
from shelflist.solver.search.clock import Stop
from shelflist.solver.session import Session

_MOST_SESSIONS = 64
_MOST_BUYERS = 500_000


class Answerer:
    """Answers queries one by one. It caches search results for the latest problems only, so its memory is bounded."""

    def __init__(self) -> None:
        self._sessions: OrderedDict[int, Session] = OrderedDict()
        self._buyers = 0

    def answer(self, query: Query, stop: Stop | None = None) -> Reply:
        """Answers one query. If the solver fails, the reply carries the error and the batch can go on."""
        try:
            if query.shelf is not None:
                return Reply(query.id, evaluate(query.problem, query.shelf))
            if query.min_profit is None:
                return Reply(query.id, self.session(query.problem).solve(query.options, stop=stop))
            return Reply(query.id, self.session(query.problem).decide(query.min_profit, query.options, stop=stop))
        except (RuntimeError, MemoryError, OSError) as error:
            logging.getLogger("shelflist.solver").debug("query failed", exc_info=True)
            return Reply(query.id, error=str(error) or "out of memory")

    def session(self, problem: Problem) -> Session:
        """Returns the cached `Session` of this problem, or a new one. A full cache evicts the least recently used."""
        if id(problem) in self._sessions:
            self._sessions.move_to_end(id(problem))
            return self._sessions[id(problem)]
        latest = next(reversed(self._sessions.values()), None)
        if latest is not None and latest.problem == problem:
            return latest
        self._buyers += len(problem.buyers)
        while self._sessions and (len(self._sessions) >= _MOST_SESSIONS or self._buyers > _MOST_BUYERS):
            _, oldest = self._sessions.popitem(last=False)
            self._buyers -= len(oldest.problem.buyers)
        session = self._sessions[id(problem)] = Session(problem)
        return session
