"""The messages that the main server process and its worker processes exchange about a request."""

from typing import NamedTuple

from shelflist.model import Decision, Solution, Violation
from shelflist.model.results import Record

WANTS_SEARCH = "wants search"
"""A worker sends this to ask for permission to search. The server replies with an Allowance or with STOP."""
STOP = "stop"
"""The server sends this to make a worker end its job now, with whatever answer it has."""


class Request(NamedTuple):
    """A caller's request, still as bytes, with the name of the RPC that it is for."""

    rpc: str
    payload: bytes
    problem_payload: bytes
    """The serialised request that contains this request's problem.

    It is `payload` itself, unless a batch query reuses the problem of an earlier query.
    """


class Outcome(NamedTuple):
    """The result of one request: the serialised response, any validation errors, and a few values for the metrics."""

    payload: bytes = b""
    violations: tuple[Violation, ...] = ()
    status: str = "invalid"
    method: str = ""
    gap: float | None = None
    """The optimality gap relative to the profit: (upper bound - profit) / |profit|, or None if that is undefined."""

    @classmethod
    def of(cls, payload: bytes, result: Record) -> "Outcome":
        """Returns an outcome that holds the serialised response `payload`, with the metrics' values from `result`."""
        if isinstance(result, Decision):
            return cls(payload, status=result.answer, method=result.method)
        if isinstance(result, Solution):
            gap = float(result.gap / abs(result.profit)) if result.gap is not None and result.profit else None
            return cls(payload, status=result.status, method=result.method, gap=gap)
        return cls(payload, status="answered")


class Progress(NamedTuple):
    """A worker's report on a request that it is still answering."""

    update: bytes
    """The serialised response that a streaming call sends to its caller now. It is empty for other calls."""
    fallback: Outcome | None
    """The answer to give if the worker dies or the deadline expires. None leaves the previous fallback in force."""


class Allowance(NamedTuple):
    """The server's permission for a worker to search, with the seconds and the cores that each search may use."""

    seconds: float
    cores: int
    requests: int
    """How many more requests of its current list the worker may answer, including the one that needs the search."""
