"""The exit codes of `shelflist`, and which result leads to which code."""

from collections import Counter
from enum import IntEnum


class Exit(IntEnum):
    ANSWERED = 0
    FAILURE = 1
    BAD_INPUT = 2
    OUT_OF_TIME = 3
    INFEASIBLE = 4
    NOT_PROVED = 5
    INTERRUPTED = 130


def exit_for_status(status: str) -> Exit:
    """Returns the exit code for a solution's status."""
    return {"infeasible": Exit.INFEASIBLE, "unknown": Exit.OUT_OF_TIME}.get(status, Exit.ANSWERED)


def exit_for_outcomes(counts: Counter[str]) -> Exit:
    """Returns the exit code for a run with many results, given the number of results with each outcome.

    Any "failed" result gives FAILURE. Otherwise any "invalid" gives BAD_INPUT, and otherwise any "unknown" gives
    OUT_OF_TIME. With none of these, the code is ANSWERED.
    """
    if counts["failed"]:
        return Exit.FAILURE
    if counts["invalid"]:
        return Exit.BAD_INPUT
    return Exit.OUT_OF_TIME if counts["unknown"] else Exit.ANSWERED
