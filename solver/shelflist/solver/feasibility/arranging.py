"""Finds any product order that obeys the constraints. It tries quick counting tests, then local search, then SAT."""

from collections.abc import Sequence
from contextlib import closing, suppress

from shelflist.encodings.sizes import size_of_places
from shelflist.model.reduced import Reduced, places_in
from shelflist.model.restrictions import Block, Changes, Places, tightest, tightest_cap
from shelflist.solver.engines import room
from shelflist.solver.engines.jobs import Job, arrange_by_sat
from shelflist.solver.feasibility.counting import candidate_order
from shelflist.solver.kernels.annealing import RestrictedSearch
from shelflist.solver.kernels.entries import Entries
from shelflist.solver.kernels.matching import Matching
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.clock import Clock, OutOfTime
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.portfolio import instant_method
from shelflist.workers.processes import WorkerFailed

_REPAIR_WORK = 1_000_000
"""The units of work that local search does between two checks of the clock. They take a millisecond or two."""


def arrange(reduced: Reduced, effort: Effort) -> Sequence[int] | None:
    """Returns any product order that obeys the constraints, or None if it is proved that there is none.

    Raises OutOfTime if neither is known when the clock runs out, or when the chosen SAT engine cannot run.
    """
    reduced, clock, tuning = reduced.without_buyers(), effort.clock, effort.tuning
    if (start := candidate_order(reduced)) is None:
        return None
    cap = tightest_cap(reduced.restrictions)
    guide = cap.products if cap else start
    for order in (guide, start):
        if reduced.allows(order):
            return order
    if any(isinstance(restriction, Places | Changes) for restriction in reduced.restrictions):
        start = _matched(reduced, start, clock)
        if start is None or reduced.allows(start):
            return start
    if clock.over:
        raise OutOfTime
    if effort.options.engine != "auto":
        return _by_sat(reduced, effort.options.engine, effort, None)
    component = ComponentBounds(reduced)
    if steps := instant_method(component, tuning):
        list(steps)
        return component.order
    search = RestrictedSearch(component.entries, effort.options.seed)
    search.start_from(_gather_blocks(start, reduced, guide))
    named = len({product for restriction in reduced.restrictions for product in restriction.products})
    suits_sat = named * reduced.size <= tuning.most_place_variables
    head_start = clock.within(tuning.repair_seconds) if suits_sat else clock
    while not search.found and not head_start.over:
        search.anneal(_REPAIR_WORK // 4, 1, 1)
        clock.spend(_REPAIR_WORK // 4)
    return search.best() if search.found else _by_sat(reduced, "pysat", effort, search)


def imitate(guide: Sequence[int], obeying: Sequence[int], reduced: Reduced) -> Sequence[int]:
    """Looks briefly for a product order that resembles the order `guide` and obeys the constraints.

    `obeying` is an order that is known to obey them. It is returned if the search fails.
    """
    search = RestrictedSearch(Entries(reduced.without_buyers()), 0)
    search.start_from(_gather_blocks(obeying, reduced, guide))
    if not search.found:
        search.anneal(_REPAIR_WORK, 0.1, 0.1)
    return search.best() if search.found else obeying


def _matched(reduced: Reduced, order: Sequence[int], clock: Clock) -> list[int] | None:
    """Uses bipartite matching to find an order that has every product in an allowed place and obeys any cap on changes.

    Other constraints are ignored. Returns None if there is no such order. Raises OutOfTime if `clock` runs out.
    """
    matching = Matching(reduced)
    at_home = set(matching.order())
    for product in order:
        if clock.over:
            raise OutOfTime
        if product not in at_home and not matching.add(product):
            return None
    cap, matched = tightest(Changes, reduced.restrictions), matching.order()
    return matched if cap is None or cap.holds(places_in(matched)) else None


def _by_sat(reduced: Reduced, engine: str, effort: Effort, search: RestrictedSearch | None) -> Sequence[int] | None:
    """Asks a SAT engine for a product order that obeys the constraints. Returns None if it proves that there is none.

    The local `search`, if given, runs while the engine does, unless the query has `max_steps`. It runs alone if the
    engine's formula does not fit in memory or the engine's process dies. Raises OutOfTime if no answer is reached.
    """

    def repaired(search: RestrictedSearch | None) -> Sequence[int] | None:
        if effort.clock.over:
            raise OutOfTime
        if search is None:
            return None
        search.anneal(_REPAIR_WORK, 1, 1)
        effort.clock.spend(_REPAIR_WORK)
        return search.best() if search.found else None

    if effort.clock.over:
        raise OutOfTime
    if not (obstacle := room.why_too_large(engine, size_of_places(reduced))):
        try:
            with closing(Job(arrange_by_sat, engine, reduced)) as job:
                while job.finished is None:
                    if order := repaired(None if effort.is_counted else search):
                        return order
                    job.receive(0.002)
                return job.finished.value  # type: ignore[no-any-return]
        except WorkerFailed as failure:
            obstacle = room.why_stopped(engine, failure)
    with suppress(OutOfTime):
        while search is not None:
            if order := repaired(search):
                return order
    effort.explain(obstacle)
    raise OutOfTime


def _gather_blocks(order: Sequence[int], reduced: Reduced, guide: Sequence[int]) -> list[int]:
    """Returns a starting order for local search, which follows `guide` but puts each block's products side by side.

    A product that is allowed only in certain places keeps the place that it has in `order`.
    """
    confined = reduced.confined
    place, guided = places_in(reduced.walk(order)), places_in(reduced.walk(guide))
    families: dict[tuple[int, ...], list[int]] = {}
    for restriction in reduced.restrictions:
        if isinstance(restriction, Block):
            families.setdefault(restriction.sources, []).extend(restriction.products)
    anchor = {product: (met, -1) for product, met in enumerate(guided)}
    for number, family in enumerate(families.values()):
        middle = sorted(guided[product] for product in family)[len(family) // 2]
        gathers_at = next((place[product] for product in family if product in confined), middle)
        anchor.update(dict.fromkeys(family, (gathers_at, number)))
    unconfined = [product for product in guide if product not in confined]
    movable = iter(reduced.by_stretch(sorted(unconfined, key=anchor.__getitem__)))
    return [product if product in confined else next(movable) for product in order]
