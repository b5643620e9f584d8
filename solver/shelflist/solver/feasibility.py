"""Can the restrictions hold together? If so an order that obeys them, and if not a minimal conflict."""

import heapq
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from shelflist.model.reduced import Reduced, Restriction, places_in, windows
from shelflist.solver.clock import Clock, OutOfTime
from shelflist.solver.engine_runs import Job, arrange_by_sat
from shelflist.solver.kernels.annealing import RestrictedSearch
from shelflist.solver.portfolio import instant_method
from shelflist.solver.standing import Standing

_MOST_PLACE_VARIABLES = 3_000_000


@dataclass(frozen=True)
class Conflict:
    indexes: tuple[int, ...]
    minimal: bool
    """False when time ran out before every needless restriction was dropped."""


def arrange(size: int, restrictions: Sequence[Restriction], engine: str, clock: Clock) -> Sequence[int] | None:
    """An order that obeys the restrictions, or None when that is proved impossible. Raises OutOfTime."""
    start = _fill_windows(size, restrictions)
    if start is None or any(rule.kind == "apart" and 2 * len(rule.products) > size + 1 for rule in restrictions):
        return None  # Counting shows it at once, where a SAT solver would face a pigeonhole formula.
    reduced = Reduced((0,) * size, restrictions=tuple(restrictions))
    if reduced.allows(start):
        return start
    if clock.over:
        raise OutOfTime
    if engine != "auto":
        return _by_sat(reduced, engine, clock, None)
    if task := instant_method(Standing(reduced)):
        list(task.steps)
        return task.standing.order
    search = RestrictedSearch(reduced, 0, 0)
    search.start_from(_gather_blocks(start, restrictions, start))
    named = len({product for rule in restrictions for product in rule.products})
    head_start = clock.within(0.03) if named * size <= _MOST_PLACE_VARIABLES else clock
    while not search.found and not head_start.over:
        search.anneal(300_000, 1, 1)
    return search.best() if search.found else _by_sat(reduced, "pysat", clock, search)


def imitate(guide: Sequence[int], obeying: Sequence[int], reduced: Reduced) -> Sequence[int]:
    """An obeying order that resembles `guide`, where a quick repair finds one; else `obeying` itself."""
    search = RestrictedSearch(Reduced((0,) * reduced.size, restrictions=reduced.restrictions), 0, 0)
    search.start_from(_gather_blocks(obeying, reduced.restrictions, guide))
    if not search.found:
        search.anneal(1_000_000, 0.1, 0.1)
    return search.best() if search.found else obeying


def find_conflict(size: int, restrictions: Sequence[Restriction], engine: str, clock: Clock) -> Conflict:
    """Given that the restrictions cannot all hold, drops ever smaller runs of them while the rest still cannot."""
    kept = list(range(len(restrictions)))
    run = len(kept)
    try:
        while run > 1:
            run, start = (run + 1) // 2, 0
            while start < len(kept):
                rest = kept[:start] + kept[start + run :]
                if arrange(size, [restrictions[index] for index in rest], engine, clock) is None:
                    kept = rest
                else:
                    start += run
                if clock.over:
                    raise OutOfTime
    except OutOfTime:
        return Conflict(tuple(kept), minimal=len(kept) == 1)
    return Conflict(tuple(kept), minimal=True)


def _by_sat(reduced: Reduced, engine: str, clock: Clock, search: RestrictedSearch | None) -> Sequence[int] | None:
    if clock.over:
        raise OutOfTime
    with closing(Job(arrange_by_sat, engine, reduced.size, reduced.restrictions)) as job:
        while job.finished is None:
            if clock.over:
                raise OutOfTime
            if search is not None:
                search.anneal(1_000_000, 1, 1)
                if search.found:
                    return search.best()
            job.receive(0.002)
        return job.finished.value  # type: ignore[no-any-return]


def _fill_windows(size: int, restrictions: Sequence[Restriction]) -> list[int] | None:
    """An order that obeys the position rules, if any does: each place goes to the product whose window ends first."""
    first, last = windows(size, restrictions)
    waiting = sorted(range(size), key=first.__getitem__, reverse=True)
    ready: list[tuple[int, int]] = []
    order = []
    for place in range(size):
        while waiting and first[waiting[-1]] <= place:
            heapq.heappush(ready, (last[waiting[-1]], waiting.pop()))
        if not ready or ready[0][0] < place:
            return None
        order.append(heapq.heappop(ready)[1])
    return order


def _gather_blocks(order: Sequence[int], restrictions: Sequence[Restriction], guide: Sequence[int]) -> list[int]:
    """Products that a position rule names keep their places in `order`. The others follow `guide`, block by block."""
    confined = {product for rule in restrictions if rule.kind == "position" for product in rule.products}
    place, guided = places_in(order), places_in(guide)
    anchor = dict(enumerate(guided))
    for rule in restrictions:
        if rule.kind == "block":
            middle = sorted(guided[product] for product in rule.products)[len(rule.products) // 2]
            anchor.update(
                dict.fromkeys(rule.products, next((place[p] for p in rule.products if p in confined), middle))
            )
    movable = iter(sorted((product for product in guide if product not in confined), key=anchor.__getitem__))
    return [product if product in confined else next(movable) for product in order]
