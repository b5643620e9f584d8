"""When to try again. No call changes anything on the server, so every one is safe to repeat."""

import random
import time
from collections.abc import Callable
from typing import TypeVar

import grpc

from shelflist.client.errors import Overloaded, Unavailable, typed
from shelflist.client.replicas import Replica, Replicas

T = TypeVar("T")
_LONGEST_PAUSE_SECONDS = 5


def call_with_retries(
    replicas: Replicas, call: Callable[[Replica, float | None], T], retries: int, timeout: float | None
) -> T:
    """Gives `call` a replica and the seconds left. A failed call goes to the other replicas before it pauses."""
    deadline = None if timeout is None else time.monotonic() + timeout
    pauses = 0
    failed: set[Replica] = set()
    while True:
        with replicas.least_busy(avoiding=failed) as replica:
            try:
                return call(replica, None if deadline is None else max(0, deadline - time.monotonic()))
            except grpc.RpcError as failure:
                error = typed(failure, replica.address)
        if not isinstance(error, Unavailable | Overloaded):
            raise error
        replica.rest()
        failed.add(replica)
        if failed.issuperset(replicas.current()):
            pause = pause_after(error, pauses)
            if pauses >= retries or (deadline is not None and time.monotonic() + pause >= deadline):
                raise error
            time.sleep(pause)
            pauses += 1
            failed.clear()


def pause_after(error: Unavailable | Overloaded, earlier_pauses: int) -> float:
    """Returns the seconds to wait. Chance keeps clients that were refused together from coming back together."""
    doubling = min(_LONGEST_PAUSE_SECONDS, 0.1 * 2.0 ** min(earlier_pauses, 10))
    return max(error.retry_after, doubling) * random.uniform(1, 1.3)
