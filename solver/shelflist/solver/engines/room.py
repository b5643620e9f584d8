"""Says whether a SAT engine's formula fits in memory, and builds the messages for when it does not."""

from shelflist.encodings.sizes import Size
from shelflist.workers.memory import usable_memory
from shelflist.workers.processes import JobRaised, OutOfMemory, WorkerFailed

_BYTES_A_CLAUSE = {"pysat": 200, "z3": 900}
"""The bytes that each SAT engine typically needs for a clause. An underestimate crashes only the engine's process."""


def most_clauses(engine: str) -> int:
    return usable_memory() // _BYTES_A_CLAUSE[engine]


def why_too_large(engine: str, size: Size) -> str | None:
    if excess := size.excess(most_clauses(engine)):
        return f"{engine} was not run: its formula would have {excess} for {usable_memory() >> 20:,} MiB of memory"
    return None


def why_stopped(engine: str, failure: WorkerFailed) -> str:
    """Returns a message that says why a SAT engine's process ended early, such as "z3 ran out of memory".

    If the cause was a Python exception in the process (a `JobRaised`), this raises `failure` instead.
    """
    if isinstance(failure, JobRaised):
        raise failure
    if isinstance(failure, OutOfMemory):
        return f"{engine} ran out of memory"
    # A solver's C++ code may simply abort when it cannot allocate.
    return f"{engine} stopped, perhaps for want of memory: {failure}"
