"""Whether a formula fits in memory, and the words for one that does not."""

from shelflist.encodings.sizes import Size
from shelflist.workers.memory import usable_memory
from shelflist.workers.processes import JobRaised, OutOfMemory, WorkerFailed

_BYTES_A_CLAUSE = {"pysat": 200, "z3": 900}
"""Typical, with the encoder's own copy. An engine that needs more fails in its own process."""


def most_clauses(engine: str) -> int:
    return usable_memory() // _BYTES_A_CLAUSE[engine]


def why_too_large(engine: str, size: Size) -> str | None:
    if excess := size.excess(most_clauses(engine)):
        return f"{engine} was not run: its formula would have {excess} for {usable_memory() >> 20:,} MiB of memory"
    return None


def why_stopped(engine: str, failure: WorkerFailed) -> str:
    """Raises the failure again if it is a fault of Shelflist's. A solver's C++ code may abort for want of memory."""
    if isinstance(failure, JobRaised):
        raise failure
    if isinstance(failure, OutOfMemory):
        return f"{engine} ran out of memory"
    return f"{engine} stopped, perhaps for want of memory: {failure}"
