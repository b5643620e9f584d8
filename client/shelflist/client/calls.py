"""Makes single (non-batch) gRPC calls, and retries them.

No call changes anything on a server, so every call is safe to repeat.
"""

import random
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import grpc

from shelflist.client.errors import Overloaded, Unavailable, typed_error
from shelflist.client.replicas import Metadata, Replica, Replicas

T = TypeVar("T")
_LONGEST_PAUSE_SECONDS = 5
_SECONDS_BETWEEN_LOOKS_AT_STOP = 0.1


@dataclass(frozen=True)
class Calls:
    """Makes each call on the least busy server. A method's `timeout` is in seconds, and includes the retries."""

    replicas: Replicas
    metadata: Metadata
    retries: int

    def ask(self, rpc: str, request: Any, timeout: float | None) -> Any:
        """Makes a call that has one response, and returns that response."""

        def call(replica: Replica, seconds: float | None) -> Any:
            return getattr(replica.stub, rpc)(request, metadata=self.metadata, timeout=seconds)

        return self.with_retries(call, timeout)

    def follow(
        self,
        rpc: str,
        request: Any,
        receive: Callable[[Any], None],
        stop: threading.Event | None,
        timeout: float | None,
    ) -> None:
        """Hands each response of a streaming call to `receive`, until the call ends or `stop` is set."""

        def call(replica: Replica, seconds: float | None) -> None:
            stream = getattr(replica.stub, rpc)(request, metadata=self.metadata, timeout=seconds)
            if stop is not None:
                threading.Thread(target=_cancel_on, args=[stop, stream], daemon=True).start()
            try:
                for response in stream:
                    receive(response)
            except grpc.RpcError:
                if stop is None or not stop.is_set():
                    raise
            finally:
                stream.cancel()

        self.with_retries(call, timeout)

    def with_retries(self, call: Callable[[Replica, float | None], T], timeout: float | None) -> T:
        """Returns `call(replica, seconds_left)` for the least busy server (replica).

        If that server is unavailable or overloaded, the others are tried. When all have failed, this method pauses and
        tries them all again, up to `retries` times, and then raises the last error.
        """
        deadline = None if timeout is None else time.monotonic() + timeout
        pauses = 0
        failed: set[Replica] = set()
        while True:
            with self.replicas.least_busy(avoiding=failed) as replica:
                try:
                    return call(replica, None if deadline is None else max(0, deadline - time.monotonic()))
                except grpc.RpcError as failure:
                    error = typed_error(failure, replica.address)
            if not isinstance(error, Unavailable | Overloaded):
                raise error
            replica.rest()
            failed.add(replica)
            if failed.issuperset(self.replicas.current()):
                pause = pause_after(error, pauses)
                if pauses >= self.retries or (deadline is not None and time.monotonic() + pause >= deadline):
                    raise error
                time.sleep(pause)
                pauses += 1
                failed.clear()


def pause_after(error: Unavailable | Overloaded, earlier_pauses: int) -> float:
    """Returns the seconds to wait before a retry. The wait doubles with each earlier pause, up to a limit.

    It is at least `error.retry_after`, the server's suggestion. Random jitter keeps clients that were refused together
    from retrying together.
    """
    doubling = min(_LONGEST_PAUSE_SECONDS, 0.1 * 2.0 ** min(earlier_pauses, 10))
    return max(error.retry_after, doubling) * random.uniform(1, 1.3)


def _cancel_on(stop: threading.Event, stream: Any) -> None:
    while stream.is_active():
        if stop.wait(_SECONDS_BETWEEN_LOOKS_AT_STOP):
            stream.cancel()
