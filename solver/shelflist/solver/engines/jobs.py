"""Runs the SAT engines in child processes, since neither solving nor building a formula can be reliably interrupted."""

import contextlib
import os
import queue
import threading
from collections.abc import Sequence
from typing import Any, assert_never

from shelflist.encodings.places import PlaceFormula
from shelflist.model.options import FormulaName
from shelflist.model.reduced import Reduced
from shelflist.solver.engines import core_guided, load_engine, threshold
from shelflist.workers.processes import Channel, Finished, Worker

_MOST_IDLE = 2
_idle: list[Worker] = []
_idle_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


class Job:
    """Runs one function in a child process.

    `close` kills the process, except that a few processes whose function has returned are kept for reuse.
    """

    def __init__(self, function: Any, *arguments: Any) -> None:
        with _idle_lock:
            _idle[:] = [worker for worker in _idle if worker.alive]
            self.worker = _idle.pop() if _idle else Worker()
        self.finished: Finished | None = None
        self.worker.start(function, *arguments)

    def receive(self, timeout: float) -> Any:
        """Returns the next message that the function sent, or None if none came within `timeout` seconds.

        When the function returns, this stores its result in `self.finished` and returns None.
        """
        message = self.worker.receive(timeout)
        if isinstance(message, Finished):
            self.finished = message
            return None
        return message

    def close(self) -> None:
        with _idle_lock:
            if self.finished is not None and len(_idle) < _MOST_IDLE:
                self.worker.resume()
                _idle.append(self.worker)
            else:
                self.worker.kill()


class _ChannelLink:
    """The `Link` for a SAT search in a child process. It exchanges orders and bounds with the parent over `channel`."""

    def __init__(self, channel: Channel, reduced: Reduced, ceiling: int, hint: Sequence[int] | None) -> None:
        self._channel, self._reduced, self._ceiling, self._hint = channel, reduced, ceiling, hint

    def offer(self, order: Sequence[int]) -> None:
        # An order at or above the ceiling may still be the best shelf to show beside an `unknown`.
        self._ceiling = min(self._ceiling, self._reduced.loss(order))
        self._channel.send(order)

    def prove(self, bound: int) -> None:
        self._channel.send(bound)

    def ceiling(self) -> int:
        with contextlib.suppress(queue.Empty):
            while True:
                ceiling, self._hint = self._channel.inbox.get_nowait()
                self._ceiling = min(self._ceiling, ceiling)
        return self._ceiling

    def hint(self) -> Sequence[int] | None:
        return self._hint


def minimise(
    channel: Channel,
    engine: str,
    formula: FormulaName,
    reduced: Reduced,
    seed: int,
    ceiling: int,
    hint: Sequence[int] | None,
) -> None:
    """Searches for the best product order among those that lose less profit than `ceiling`.

    Each order found and each lower bound on the loss is sent over `channel`. `hint` is the best order so far, or None.
    The parent process may send a newer `(ceiling, hint)` pair at any time.
    """
    link = _ChannelLink(channel, reduced, ceiling, hint)
    match formula:
        case "cores":
            core_guided.minimise(load_engine(engine), reduced, link, seed)
        case "cnf":
            threshold.minimise_by_clauses(load_engine(engine, for_one_formula=True), reduced, link, seed)
        case "pb":
            threshold.minimise_by_pseudo_boolean(reduced, link, seed)
        case _:
            assert_never(formula)


def arrange_by_sat(channel: Channel, engine: str, reduced: Reduced) -> list[int] | None:
    """Returns a product order that obeys the constraints, or None if the SAT solver proves that there is none."""
    places = PlaceFormula(reduced)
    with contextlib.closing(load_engine(engine)(places.formula.variables, 0)) as solver:
        solver.add(places.formula.clauses)
        return places.order(solver.model()) if solver.solve([]) else None
