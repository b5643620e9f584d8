"""Runs a SAT engine on one independent subproblem in a child process, and relays the orders and bounds that it finds.

If `Options.engine` names an engine, no other solving method runs. With "auto", PySAT may run beside the other methods,
as `search/portfolio.py` decides.
"""

import contextlib
import logging
from collections.abc import Iterator, Sequence

from shelflist.encodings.sizes import size_of
from shelflist.model.reduced import Reduced
from shelflist.solver.engines import room
from shelflist.solver.engines.jobs import Job, minimise
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.tuning import Tuning
from shelflist.workers.processes import JobRaised, WorkerFailed

_log = logging.getLogger("shelflist.solver")
_METHODS = {"cores": "core-guided MaxSAT", "cnf": "R in the clauses", "pb": "R as a pseudo-Boolean constraint"}
_CLAUSES_AN_ENTRY = 16
"""Roughly how many clauses each pair (group of buyers, product that it may take) needs, with those added in solving."""


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    """Says whether `tuning` allows MaxSAT, and a rough estimate of the formula's size is within the limit.

    `EngineRun` counts the clauses properly before it starts the engine.
    """
    entries = sum(len(group.products) for group in reduced.groups)
    return "maxsat" in tuning.methods and entries <= tuning.most_maxsat_clauses // _CLAUSES_AN_ENTRY


class EngineRun:
    def __init__(self, component: ComponentBounds, effort: Effort) -> None:
        options = effort.options
        self._component, self._effort, self._alone = component, effort, options.engine != "auto"
        self._engine = options.engine if self._alone else "pysat"
        self._method = f"{_METHODS[options.formula]} ({self._engine})"
        self._job: Job | None = None
        self._paused = False
        self.bound = 0
        """The lower bound on lost profit that this engine alone has proved. Other methods may have a higher one."""

    @property
    def active(self) -> bool:
        return self._job is not None

    def steps(self) -> Iterator[int]:
        if not self._fits():
            return
        component, options = self._component, self._effort.options
        told = component.ceiling, component.order
        self._job = job = Job(minimise, self._engine, options.formula, component.reduced, options.seed, *told)
        try:
            while job.finished is None:
                if self._paused:
                    self._paused = False
                    job.worker.resume()
                known = component.ceiling, component.order
                if known != told:
                    told = known
                    job.worker.send(told)
                self._take(job.receive(0.005))
                yield 0  # The child process counts no work, so a search by steps leaves this method out.
        except WorkerFailed as failure:
            if self._alone and (component.order is None or not isinstance(failure, JobRaised)):
                self._effort.explain(room.why_stopped(self._engine, failure))
            else:
                _log.warning("%s stopped: %s", self._method, failure)
        finally:
            # A worker that has just proved the last bound is about to finish, and worth keeping warm.
            with contextlib.suppress(WorkerFailed):
                while self.bound >= component.ceiling and job.finished is None:
                    if job.receive(0.05) is None:
                        break
            self._job = None
            job.close()

    def rest(self) -> None:
        """Pauses the engine's process. It resumes when the generator from `steps()` is next advanced."""
        if self._job is not None:
            self._paused = True
            self._job.worker.pause()

    def _fits(self) -> bool:
        reduced, most = self._component.reduced, room.most_clauses(self._engine)
        if not self._alone:
            most = min(most, self._effort.tuning.most_maxsat_clauses)
            return not size_of(reduced, most=most).excess(most)
        size = size_of(reduced, with_sum=self._effort.options.formula == "cnf", most=most)
        if reason := room.why_too_large(self._engine, size):
            self._effort.explain(reason)
        return not reason

    def _take(self, message: int | Sequence[int] | None) -> None:
        if isinstance(message, int):
            self.bound = message
            self._component.prove(message, self._method)
        elif message is not None:
            self._component.offer(message, self._method)
