"""When to try again. No call changes anything on the server, so every one is safe to repeat."""

import random
import time

from shelflist.client.errors import Overloaded, Unavailable


class Retries:
    def __init__(self, limit: int, timeout: float | None = None) -> None:
        self._limit = limit
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self.failures = 0

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0, self._deadline - time.monotonic())

    def wait_or_raise(self, error: Exception) -> None:
        if not isinstance(error, Unavailable | Overloaded) or self.failures >= self._limit:
            raise error from None
        # Jitter keeps clients that were refused together from coming back together.
        pause = max(error.retry_after, min(5, 0.1 * 2**self.failures)) * random.uniform(1, 1.3)
        if self.seconds_left is not None and pause >= self.seconds_left:
            raise error from None
        self.failures += 1
        time.sleep(pause)
