"""The exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    ANSWERED = 0
    FAILURE = 1
    BAD_INPUT = 2
    OUT_OF_TIME = 3
    INFEASIBLE = 4
    NOT_PROVED = 5
    INTERRUPTED = 130
