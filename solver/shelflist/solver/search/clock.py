"""Clocks that say how long a query may still run, in seconds or in steps.

The solving methods report their *work* in units that each take a few nanoseconds. A *step* is 1,000 units. A
`StepClock` measures time by the reported work alone, so decisions that depend on it are the same on every run.
"""

import time
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

WORK_A_STEP = 1000
WORK_A_SECOND = 10**9


class Stop(Protocol):
    """A flag, such as a `threading.Event`, that the caller sets to end a search early with the best result so far."""

    def is_set(self) -> bool: ...


class OutOfTime(Exception):
    """Raised when the time or the steps allowed run out before an answer is found."""


@dataclass(slots=True)
class Meter:
    """Counts the work that a query has done so far. All the clocks of one query share one meter."""

    work: int = 0
    cut_short: bool = False
    """Whether the time limit, or a request to stop, ended a search before it had used up its `max_steps`."""


@dataclass(frozen=True)
class Clock:
    """A deadline in real time, which a request to stop can bring forward."""

    deadline: float
    stop: Stop | None = None
    meter: Meter = field(default_factory=Meter)

    def now(self) -> float:
        return time.monotonic()

    @property
    def left(self) -> float:
        return self.deadline - self.now()

    @property
    def over(self) -> bool:
        return self.left <= 0 or (self.stop is not None and self.stop.is_set())

    def spend(self, work: int) -> None:
        self.meter.work += work

    def within(self, seconds: float) -> Self:
        return replace(self, deadline=min(self.deadline, self.now() + seconds))


@dataclass(frozen=True, kw_only=True)
class StepClock(Clock):
    """A deadline measured in work done instead of real time. `now` counts each unit of work as one nanosecond."""

    real: Clock
    """The query's limit in real time, which ends the search even if steps are left."""

    @classmethod
    def of(cls, steps: int, real: Clock) -> Self:
        return cls(steps * WORK_A_STEP / WORK_A_SECOND, real=real)

    def now(self) -> float:
        return self.meter.work / WORK_A_SECOND

    @property
    def over(self) -> bool:
        if self.left > 0 and self.real.over:
            self.meter.cut_short = True
        return self.left <= 0 or self.meter.cut_short
