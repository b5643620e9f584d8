"""Works out how much memory one query may count on."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_CONTAINER_LIMITS = Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes")
_cap = sys.maxsize


def usable_memory() -> int:
    """Returns the bytes of memory that one query may use.

    That is the smallest of four limits: half the machine's memory, the container's limit, the process's `ulimit`, and
    any cap set by `keep_within`.
    """
    return min(_cap, *_limits_of_the_machine(), *_limits_of_the_process())


def keep_within(cap: int) -> None:
    """Records that this process will be killed if it uses over `cap` bytes, so that `usable_memory` reports no more."""
    global _cap
    _cap = cap


@cache
def _limits_of_the_machine() -> list[int]:
    import psutil  # Only a query that starts an engine needs it.

    limits = [psutil.virtual_memory().total // 2]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(path.read_text()))
    return limits


def _limits_of_the_process() -> list[int]:
    if sys.platform == "win32":
        return []
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return [limit for limit in limits if limit != resource.RLIM_INFINITY]
