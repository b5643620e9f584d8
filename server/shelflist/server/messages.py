"""What the serving process and a worker say to each other about a request."""

from typing import NamedTuple

from shelflist.model import Decision, Solution, Violation
from shelflist.model.results import Record

WANTS_SEARCH = "wants search"
"""The worker then waits for an Allowance, or for STOP to give the job back."""
STOP = "stop"


class Request(NamedTuple):
    rpc: str
    payload: bytes
    carrier: bytes
    """The request that holds the problem: this one, or in a batch an earlier one."""


class Outcome(NamedTuple):
    """A response, or the mistakes in its request, with what the metrics count."""

    payload: bytes = b""
    violations: tuple[Violation, ...] = ()
    status: str = "invalid"
    method: str = ""
    gap: float | None = None

    @classmethod
    def of(cls, payload: bytes, result: Record) -> "Outcome":
        if isinstance(result, Decision):
            return cls(payload, status=result.answer, method=result.method)
        if isinstance(result, Solution):
            gap = float(result.gap / abs(result.profit)) if result.gap is not None and result.profit else None
            return cls(payload, status=result.status, method=result.method, gap=gap)
        return cls(payload, status="answered")


class Progress(NamedTuple):
    update: bytes
    """The message that a streaming call sends now."""
    fallback: Outcome | None
    """A new answer to give, should this worker die or the deadline come."""


class Allowance(NamedTuple):
    """What a worker that has a search slot may use."""

    seconds: float
    cores: int
    requests: int
    """How many more it may answer, the one that asked included."""
