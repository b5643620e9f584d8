"""How long a query may still run."""

import time
from dataclasses import dataclass, replace
from typing import Protocol


class Stop(Protocol):
    """A request to answer now, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class OutOfTime(Exception):
    pass


@dataclass(frozen=True, slots=True)
class Clock:
    deadline: float
    stop: Stop | None = None

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def over(self) -> bool:
        return self.left <= 0 or (self.stop is not None and self.stop.is_set())

    def within(self, seconds: float) -> "Clock":
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))
