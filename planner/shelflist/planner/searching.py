"""Runs the searches behind a plan, and shares its time limit among them.

The claimed gain comes from *steady* searches. They prove nothing and stop after a count of steps, so they find the same
shelves on any machine and under any load. The clock can only cut them short, and the plan then says so.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Protocol

from shelflist.model import Options, Problem, Solution

TEST_ENDS = 0.65
"""The held-out test must be over by this share of the time limit. Time that it leaves goes to the later searches."""
CHART_ENDS = 0.85
"""The searches under other caps, which make the plan's chart, must be over by this share of the time limit."""
_LAST_ENDS = 0.95
"""The last search must be over by this share of the time limit, which leaves room for it to end a little late."""
_SEARCH_PER_BUILD = 2
"""A search needs this many times as long as its problem took to build, or it may end before it has begun."""
_SHORTEST_SEARCH = 0.05
_LEEWAY = 1.5
"""A search may take this many times its even share of the time, so that one slow moment cuts nothing short."""
_SLOWEST_STEP = 1e-5
"""A step of a search is taken to last at most this many seconds.

A search that was cut short while it was setting up would otherwise seem far slower than it is.
"""
_LEAST_RAISE = 1.5
"""A time limit that a plan suggests is at least this many times the one that was too short."""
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
    """Returns a count of steps that brings a search within a few percent of the gain that a long search finds.

    The counts were measured on grocery logs. A fixture with several levels needs the most steps, and a cap on changes
    leaves the least to decide.
    """
    size = len(problem.products)
    if problem.current_levels is not None:
        return max(20_000, 10 * size**2)
    if any(constraint.kind == "changes" for constraint in problem.constraints):
        return max(15_000, 100 * size)
    return max(15_000, size**2)


class Searches:
    """Runs one plan's searches within its time limit, and keeps track of whether the clock cut one short."""

    def __init__(self, options: Options, solve: Solve | None, stop: threading.Event | None) -> None:
        self.started = time.monotonic()
        self._options, self._solve, self._stop = options, solve or _embedded(), stop
        self._ready = time.monotonic()
        self._shortest = _SHORTEST_SEARCH
        self._reserve = 0.0
        self._slowest_search = 0.0
        """The seconds that the slowest search with a count of steps took, or would have taken if not cut short."""
        self._was_cut_short = False

    def problem_is_built(self) -> None:
        """Notes how long the problem took to build, as an estimate of the time to set up and price each search."""
        self._reserve = time.monotonic() - self._ready
        self._shortest = max(_SHORTEST_SEARCH, _SEARCH_PER_BUILD * self._reserve)

    def deadlines(self, count: int, share: float, least: int = 1) -> Iterator[float]:
        """Yields the time by which each of `count` searches must end, so that all are over by `share` of the time
        limit.

        The first `least` are always yielded, and the others only while there is time. None is yielded once the plan has
        been stopped.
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
        """Searches for a fixed count of steps, and notes if the clock reached `end` before they were done."""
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
        """Returns the shelf with the products that need not move put back, as every search does when it ends.

        The claimed gain does not rest on this search, so the plan gives no warning if the clock cuts it short.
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
        """Returns a round time limit that would be enough for these searches, or None if the clock cut none short."""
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
