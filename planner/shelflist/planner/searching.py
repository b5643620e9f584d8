"""Runs the solver searches that a plan needs, and divides the plan's time limit among them.

The reported gain comes from *steady* searches. A steady search proves no bound and stops after a fixed number of steps,
so it finds the same shelf on any machine and under any load. If the time limit stops one early, the plan says so.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Protocol

from shelflist.model import Options, Problem, Solution

TEST_ENDS = 0.65
"""The cross-validation must end by this fraction of the time limit. Any time left over goes to the later searches."""
CHART_ENDS = 0.85
"""The searches under alternative caps on moves or changes must end by this fraction of the plan's time limit."""
_LAST_ENDS = 0.95
"""The last search must end by this fraction of the time limit, which leaves room for it to overrun a little."""
_SEARCH_PER_BUILD = 2
"""A search gets at least this * (the seconds that building the problem took), so that setup cannot use all its time."""
_SHORTEST_SEARCH = 0.05
_LEEWAY = 1.5
"""A search may take this * (time left / searches left), up to all the time left, to absorb a brief slowdown."""
_SLOWEST_STEP = 1e-5
"""When the full duration of an interrupted search is extrapolated, a step counts as at most this many seconds.

A search that was interrupted during its setup would otherwise seem far slower than it is.
"""
_LEAST_RAISE = 1.5
"""When a plan suggests a longer time limit, the new limit is at least this many times the old one."""
_SAFETY = 1.25
"""A time limit that a plan suggests is at least this many times what its searches seem to need."""


class Solve(Protocol):
    """A function that solves a problem, such as `shelflist.solver.solve` or the `solve` method of a `Client`."""

    def __call__(
        self,
        problem: Problem,
        options: Options | None = None,
        *,
        on_progress: Callable[[Solution], object] | None = None,
        stop: threading.Event | None = None,
    ) -> Solution: ...


def steps_for(problem: Problem) -> int:
    """Returns how many steps to search this problem for: enough to come within a few percent of a long search's gain.

    The counts were measured on grocery logs. They grow fastest with the number of products on a fixture with several
    levels, and slowest under a cap on changes, where the search space is smallest.
    """
    size = len(problem.products)
    if problem.current_levels is not None:
        return max(20_000, 10 * size**2)
    if any(constraint.kind == "changes" for constraint in problem.constraints):
        return max(15_000, 100 * size)
    return max(15_000, size**2)


class Searches:
    """Runs one plan's searches within its time limit, and records whether that limit cut any of them short."""

    def __init__(self, options: Options, solve: Solve | None, stop: threading.Event | None) -> None:
        self.started = time.monotonic()
        self._options, self._solve, self._stop = options, solve or _embedded(), stop
        self._ready = time.monotonic()
        self._shortest = _SHORTEST_SEARCH
        self._reserve = 0.0
        self._slowest_search = 0.0
        """The duration in seconds of the slowest fixed-step search, extrapolated if that search was cut short."""
        self._was_cut_short = False

    def problem_is_built(self) -> None:
        """Records how long the problem took to build, as an estimate of each search's time for setup and evaluation."""
        self._reserve = time.monotonic() - self._ready
        self._shortest = max(_SHORTEST_SEARCH, _SEARCH_PER_BUILD * self._reserve)

    def deadlines(self, count: int, share: float, least: int = 1) -> Iterator[float]:
        """Yields a `time.monotonic` deadline for each of up to `count` searches, to be run one after another.

        All the deadlines fall within the first `share` of the time limit. The first `least` are yielded even if time
        has run out, and the others only while there is time. The iteration ends as soon as the `stop` event is set.
        """
        end = self.started + share * self._options.time_limit
        for taken in range(count):
            now = time.monotonic()
            if self._stop and self._stop.is_set():
                return
            if taken >= least and now + self._shortest > end:
                self._was_cut_short = True
                return
            yield now + (end - now) * min(1, _LEEWAY / (count - taken))

    def steadily(self, problem: Problem, start: Sequence[str] | None, end: float) -> Solution:
        """Searches for a fixed number of steps, and records whether the deadline `end` cut the search short."""
        steps, began = self._options.max_steps or steps_for(problem), time.monotonic()
        found = self._for_steps(problem, start, end, steps)
        seconds = time.monotonic() - began
        if found.cut_short and not (self._stop and self._stop.is_set()):
            self._was_cut_short = True
            done = found.steps or 0
            seconds += (steps - done) * min(_SLOWEST_STEP, seconds / max(1, done))
        self._slowest_search = max(self._slowest_search, seconds + self._reserve)
        return found

    def tidied(self, problem: Problem, shelf: Sequence[str]) -> Solution:
        """Returns a solution made from `shelf` by returning to today's places the products that need not move.

        It runs a one-step search, since every search ends with that clean-up. The reported gain does not depend on this
        search, so the plan gives no warning if it is cut short.
        """
        return self._for_steps(problem, shelf, self._last_end(), steps=1)

    def with_proof(
        self, problem: Problem, start: Sequence[str] | None, on_progress: Callable[[Solution], object] | None
    ) -> Solution:
        """Searches for a better shelf and a bound, with the caller's own options and all the time that is left."""
        options = replace(self._options, time_limit=self._seconds_until(self._last_end()))
        if start is not None and options.engine == "auto":
            options = replace(options, start=tuple(start))
        return self._solve(problem, options, on_progress=on_progress, stop=self._stop)

    def time_limit_needed(self, test_searches: int, chart_searches: int) -> int | None:
        """Returns a rounded estimate of a sufficient time limit in seconds, or None if no search was cut short.

        The arguments are the numbers of searches for the cross-validation and for the chart of gain against work.
        """
        if not self._was_cut_short:
            return None
        searches = max(test_searches / TEST_ENDS, (test_searches + chart_searches) / CHART_ENDS)
        seconds = max(_LEAST_RAISE * self._options.time_limit, _SAFETY * self._slowest_search * searches)
        # The limit is rounded up to a multiple of 5 below 100 seconds, of 50 below 1,000, and so on.
        step = 5 * 10 ** max(0, math.floor(math.log10(seconds)) - 1)
        return int(step * math.ceil(seconds / step))

    def _for_steps(self, problem: Problem, start: Sequence[str] | None, end: float, steps: int) -> Solution:
        options = replace(
            self._options,
            time_limit=self._seconds_until(end),
            engine="auto",
            formula="cores",
            max_steps=steps,
            shelves_only=True,
            start=None if start is None else tuple(start),
        )
        return self._solve(problem, options, stop=self._stop)

    def _last_end(self) -> float:
        return self.started + _LAST_ENDS * self._options.time_limit - self._reserve

    def _seconds_until(self, end: float) -> float:
        return max(self._shortest, end - time.monotonic())


def _embedded() -> Solve:
    from shelflist.solver import solve  # Importing a log, or planning through a server, need not load the solver.

    return solve
