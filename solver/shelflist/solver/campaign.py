"""The work on one reduced problem: its layout, what is known of each component, and the runs that improve on that."""

from collections.abc import Callable, Sequence
from functools import partial

from shelflist.model.options import Options
from shelflist.model.reduced import Reduced, places_in
from shelflist.solver.clock import Clock
from shelflist.solver.split import Component, Layout
from shelflist.solver.standing import Standing
from shelflist.workers.cores import usable_cores

_MOST_AT_ONCE = 8


class Campaign:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._components = [piece for piece in layout if isinstance(piece, Component)]
        self._standings = [Standing(component.reduced) for component in self._components]

    @classmethod
    def of_whole(cls, reduced: Reduced) -> "Campaign":
        return cls([Component(tuple(range(reduced.size)), reduced)])

    @property
    def fast_path(self) -> bool:
        return not self._standings

    @property
    def has_order(self) -> bool:
        return all(standing.order is not None for standing in self._standings)

    @property
    def loss(self) -> int:
        return sum(standing.loss for standing in self._standings)

    @property
    def bound(self) -> int:
        return sum(standing.bound for standing in self._standings)

    @property
    def method(self) -> str:
        names = [name for standing in self._standings for name in (standing.found_by, standing.proved_by) if name]
        return " + ".join(dict.fromkeys(names)) if self._standings else "fast path"

    def order(self) -> list[int]:
        standings, order = iter(self._standings), []
        for piece in self._layout:
            order += [piece] if isinstance(piece, int) else [piece.products[p] for p in next(standings).order or ()]
        return order

    def offer(self, order: Sequence[int], method: str) -> None:
        """Gives each component its products in this order, which loses no more than the order itself does."""
        place = places_in(order)
        for component, standing in zip(self._components, self._standings, strict=True):
            places = [place[product] for product in component.products]
            standing.offer(sorted(range(len(places)), key=places.__getitem__), method)

    def adopt_bound(self, bound: int, method: str) -> None:
        """For a campaign of one component."""
        (standing,) = self._standings
        standing.prove(bound, method)

    def answers(self, allowed: int | None) -> bool:
        """Whether the least loss is known, or known to be within or past `allowed`."""
        if allowed is not None and self.bound > allowed:
            return True
        return self.has_order and self.loss <= (self.bound if allowed is None else allowed)

    def has_instant_methods(self) -> bool:
        from shelflist.solver.portfolio import instant_method

        return all(standing.settled or instant_method(standing) for standing in self._standings)

    def run(self, options: Options, clock: Clock, allowed: int | None, report: Callable[[], None]) -> None:
        """Works until `answers(allowed)`, or the clock runs out."""
        if self.answers(allowed):
            return
        from shelflist.solver.portfolio import instant_method, plan
        from shelflist.solver.scheduler import Scheduler

        if options.engine == "auto":
            for standing in self._standings:
                if not standing.settled and not clock.over and (task := instant_method(standing)):
                    list(task.steps)
                if standing.order is None:
                    standing.offer(range(standing.reduced.size), "order by profit")
            if self.answers(allowed):
                return
        cores = options.workers or usable_cores()

        def work_on(standings: Sequence[Standing], clock: Clock) -> None:
            def answered() -> bool:
                return all(standing.settled for standing in standings) if allowed is None else self.answers(allowed)

            Scheduler(plan(standings, options, cores, clock), clock, answered).run(cores, report)

        try:
            for standing in self._standings:
                standing.too_much = None if allowed is None else partial(self._too_much, standing, allowed)
            while len(unsettled := self._unsettled()) > _MOST_AT_ONCE and not (clock.over or self.answers(allowed)):
                # Taking turns by the millisecond would finish none, so each gets its share of the time in one piece.
                for index, standing in enumerate(unsettled):
                    if not clock.over and (allowed is None or not self.answers(allowed)):
                        work_on([standing], clock.within(clock.left / (len(unsettled) - index)))
            if not (clock.over or self.answers(allowed)):
                work_on(unsettled, clock)
        finally:
            for standing in self._standings:
                standing.too_much = None

    def _unsettled(self) -> list[Standing]:
        return sorted((each for each in self._standings if not each.settled), key=lambda each: each.reduced.size)

    def _too_much(self, standing: Standing, allowed: int) -> int:
        return allowed + 1 - sum(other.bound for other in self._standings if other is not standing)
