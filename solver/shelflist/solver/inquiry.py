"""All that one engine has established about one problem, with and without its constraints."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from shelflist.model.options import Options
from shelflist.model.reduced import Reduced
from shelflist.solver.campaign import Campaign
from shelflist.solver.clock import Clock, OutOfTime
from shelflist.solver.split import split

if TYPE_CHECKING:
    from shelflist.solver.feasibility import Conflict

_UNCONSTRAINED_SHARE = 0.3
"""The part of the time that may go first to the problem without its constraints, for a bound and for their cost."""


class Inquiry:
    def __init__(self, reduced: Reduced, engine: str, current: Sequence[int] | None) -> None:
        self._reduced, self._engine, self._current = reduced, engine, current
        self.free = (
            Campaign(split(reduced)) if engine == "auto" else Campaign.of_whole(replace(reduced, restrictions=()))
        )
        """Without the constraints."""
        obeys = not reduced.restrictions or (self.free.fast_path and reduced.allows(self.free.order()))
        self.main = self.free if obeys else Campaign.of_whole(reduced)
        self.conflict: Conflict | None = None
        self.seconds_searched = 0.0
        if engine == "auto":
            self._offer_current()

    def answers(self, allowed: int | None) -> bool:
        return self.conflict.minimal if self.conflict else self.main.answers(allowed)

    def run(self, options: Options, clock: Clock, allowed: int | None, report: Callable[[], None]) -> None:
        """Seeks the least loss, or with `allowed` whether it can be that low."""
        if self.main is self.free:
            self.main.run(options, clock, allowed, report)
        elif self._can_obey(clock):
            report()
            if not self.main.answers(allowed):
                self._run_free(options, clock.within(clock.left * _UNCONSTRAINED_SHARE), allowed, report)
                self.main.run(options, clock, allowed, report)
            self.free.offer(self.main.order(), self.main.method)
            if allowed is None:
                self._run_free(options, clock, None, report)
        self._offer_current()
        if not self.free.has_order:
            self.free.offer(range(self._reduced.size), "order by profit")

    def _offer_current(self) -> None:
        if self._current is not None:
            self.free.offer(self._current, "current shelf")
            if self.main is not self.free and self._reduced.allows(self._current):
                self.main.offer(self._current, "current shelf")

    def _run_free(self, options: Options, clock: Clock, allowed: int | None, report: Callable[[], None]) -> None:
        self.free.run(options, clock, allowed, report)
        self.main.adopt_bound(self.free.bound, "the bound without constraints")
        if self.free.has_order and self._reduced.allows(order := self.free.order()):
            self.main.offer(order, self.free.method)
        elif self.free.has_order and options.engine == "auto" and not self.main.has_instant_methods():
            from shelflist.solver.feasibility import imitate

            self.main.offer(imitate(order, self.main.order(), self._reduced), "local search")

    def _can_obey(self, clock: Clock) -> bool:
        from shelflist.solver.feasibility import arrange, find_conflict

        if self.main.has_order:
            return True
        question = self._reduced.size, self._reduced.restrictions, self._engine, clock
        try:
            order = None if self.conflict else arrange(*question)
        except OutOfTime:
            return False
        if order is not None:
            self.main.offer(order, "constraint search")
        elif not (self.conflict and self.conflict.minimal):
            self.conflict = find_conflict(*question)
        return order is not None
