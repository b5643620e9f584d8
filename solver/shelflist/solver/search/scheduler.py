"""Shares the CPU cores of one query among its solving methods.

A method is a generator that works for a moment between yields. For each time slice, a core runs the method that is
furthest behind its share of CPU time. The caller's thread runs the first slices itself, so small problems start no
thread.
"""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass

from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.clock import WORK_A_SECOND
from shelflist.solver.search.effort import Effort

_SHORTEST_SLICE, _LONGEST_SLICE = 0.0003, 0.02
_IDLE_SECONDS = 0.002


@dataclass(eq=False)
class Task:
    """One solving method at work on one independent subproblem.

    Advancing `steps` runs the method for a moment, and yields the units of work just done.
    """

    component: ComponentBounds
    steps: Iterator[int]
    share: Callable[[float], float] = lambda elapsed: 1
    """Returns the task's relative share of CPU time, given the seconds since the search began. With 0 it waits."""
    rest: Callable[[], None] = lambda: None
    """Called when the thread that ran this task switches away from it, so that the task can pause its child process."""
    charged: float = 0
    """The seconds that the task has run, divided by its share of CPU time. The task with the least runs next."""
    running: bool = False


class Scheduler:
    def __init__(self, tasks: Sequence[Task], effort: Effort, answered: Callable[[], bool]) -> None:
        self._tasks, self._effort, self._answered = list(tasks), effort, answered
        self._now = effort.clock.now
        self._started = self._now()
        self._charged_now = 0.0
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._errors: list[BaseException] = []

    def run(self, cores: int) -> None:
        """Runs the tasks on up to `cores` threads, until the query is answered, time runs out or all have finished."""
        threads: list[threading.Thread] = []
        try:
            task = None
            alone_seconds = math.inf if self._effort.is_alone else self._effort.tuning.alone_seconds
            while not self._is_over() and self._now() - self._started < alone_seconds:
                task = self._run_slice(task)
                self._effort.report()
            if not self._is_over():
                if task is not None:
                    task.rest()
                for _ in range(min(cores, len(self._tasks))):
                    thread = threading.Thread(target=self._keep_working, daemon=True)
                    thread.start()
                    threads.append(thread)
                while not self._ended.wait(_LONGEST_SLICE):
                    self._effort.report()
        finally:
            self._ended.set()
            for thread in threads:
                thread.join()
            for task in self._tasks:
                _close(task)
        if self._errors:
            raise self._errors[0]

    def _is_over(self) -> bool:
        with self._lock:  # `_answered` also lowers the components' cutoffs, and a race could raise one again.
            return self._ended.is_set() or not self._tasks or self._effort.clock.over or self._answered()

    def _keep_working(self) -> None:
        try:
            task = None
            while not self._is_over():
                task = self._run_slice(task)
        except BaseException as error:
            self._errors.append(error)
        self._ended.set()

    def _run_slice(self, previous: Task | None) -> Task | None:
        started = self._now()
        task, share = self._take(started - self._started, previous)
        if task is None:
            time.sleep(_IDLE_SECONDS)
            self._effort.clock.spend(int(_IDLE_SECONDS * WORK_A_SECOND))
            return None
        clock = self._effort.clock
        # Slices start short, so that every method gets an early turn on a small problem, and then grow.
        slice_seconds = min(_LONGEST_SLICE, _SHORTEST_SLICE + (started - self._started) / 8)
        until = min(clock.deadline, started + slice_seconds)
        finished = False
        for work in task.steps:
            clock.spend(work)
            if task.component.is_solved or self._now() >= until:
                break
        else:
            finished = True
        with self._lock:
            task.charged += (self._now() - started) / share
            task.running = False
            if finished:
                self._tasks.remove(task)
        return task

    def _take(self, elapsed: float, previous: Task | None) -> tuple[Task | None, float]:
        """Picks the waiting task that is furthest behind its share of CPU time, and returns it with that share.

        Returns `(None, 0)` if no task wants to run. Tasks whose subproblem is solved are closed and removed first.
        """
        with self._lock:
            for task in [task for task in self._tasks if not task.running and task.component.is_solved]:
                self._tasks.remove(task)
                _close(task)
            shares = {task: share for task in self._tasks if not task.running and (share := task.share(elapsed))}
            chosen = min(shares, key=lambda task: task.charged, default=None)
            if previous is not None and previous is not chosen and not previous.running:
                previous.rest()
            if chosen is None:
                return None, 0
            # Time spent waiting earns no credit, or a late starter would shut the others out.
            chosen.charged = self._charged_now = max(chosen.charged, self._charged_now)
            chosen.running = True
            return chosen, shares[chosen]


def _close(task: Task) -> None:
    if isinstance(task.steps, Generator):
        task.steps.close()
