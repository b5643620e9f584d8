"""A SAT engine at work on a component, in a child process. Beside other methods it is PySAT, core by core."""

import contextlib
import logging
from collections.abc import Iterator, Sequence

from shelflist.encodings.sizes import estimated_size
from shelflist.model.options import Options
from shelflist.model.reduced import Reduced
from shelflist.solver.engines.jobs import Job, minimise
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.tuning import Tuning
from shelflist.workers.processes import WorkerFailed

_log = logging.getLogger("shelflist.solver")
_METHODS = {"cores": "core-guided MaxSAT", "cnf": "R in the clauses", "pb": "R as a pseudo-Boolean constraint"}


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    """Every problem whose formula is not too large."""
    return "maxsat" in tuning.methods and estimated_size(reduced) <= tuning.most_maxsat_clauses


class EngineRun:
    def __init__(self, component: ComponentBounds, options: Options) -> None:
        self._component, self._options, self._alone = component, options, options.engine != "auto"
        self._engine = options.engine if self._alone else "pysat"
        self._method = f"{_METHODS[options.formula]} ({self._engine})"
        self._job: Job | None = None
        self._paused = False
        self.bound = 0
        """What this method has proved by itself."""

    @property
    def active(self) -> bool:
        return self._job is not None

    def steps(self) -> Iterator[None]:
        component = self._component
        told = component.ceiling, component.order
        self._job = job = Job(
            minimise, self._engine, self._options.formula, component.reduced, self._options.seed, *told
        )
        try:
            while job.finished is None:
                if self._paused:
                    self._paused = False
                    job.worker.resume()
                if told != (known := (component.ceiling, component.order)):
                    job.worker.send(told := known)
                self._take(job.receive(0.005))
                yield
        except WorkerFailed as failure:
            if self._alone and component.order is None:
                raise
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
        if self._job is not None:
            self._paused = True
            self._job.worker.pause()

    def _take(self, message: int | Sequence[int] | None) -> None:
        if isinstance(message, int):
            self.bound = message
            self._component.prove(message, self._method)
        elif message is not None:
            self._component.offer(message, self._method)
