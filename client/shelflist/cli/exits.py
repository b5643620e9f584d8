"""The command's exit codes, and which result leads to which."""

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
    """Returns the exit code of a batch or a chain, given how many of its results had each outcome. The worst wins."""
    if counts["failed"]:
        return Exit.FAILURE
    if counts["invalid"]:
        return Exit.BAD_INPUT
    return Exit.OUT_OF_TIME if counts["unknown"] else Exit.ANSWERED
