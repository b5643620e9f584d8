"""From a product list and a purchase log to a problem, and on to a plan."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from shelflist.files.tables import Reading, StoreSales, read_products, read_sales
from shelflist.model import Options, Problem, Solution
from shelflist.model.bulk import collection_paused
from shelflist.model.money import Number
from shelflist.planner.assumptions import DEFAULT_SWAY, Assumptions
from shelflist.planner.buyers import with_buyers
from shelflist.planner.held_out import HeldOut
from shelflist.planner.households import Panel
from shelflist.planner.moves import caps_to_try, gain_by_moves
from shelflist.planner.results import Plan, Till
from shelflist.planner.rule_of_thumb import or_rule_of_thumb
from shelflist.planner.unsold import with_unsold_placed
from shelflist.planner.walking import empty_problem

Files = str | Path | Sequence[str | Path]

_PLAIN = Reading(levels=None)
_FOLDS_SHARE = 0.35
"""Of the time limit, at most. The folds need good shelves but no proof; what they leave goes to the plan itself."""
_CAPS_SHARE = 0.2
"""Of the time limit, at most, for the gain against moves."""
_RESERVE_SHARE = 0.03
"""Of the time limit, for a search that ends a little late."""
_SEARCH_PER_BUILD = 2
"""A search needs this many times as long as its problem took to build, or it may end before it has begun."""
_SHORTEST_SEARCH = 0.05


class Solve(Protocol):
    """`shelflist.solver.solve`, or a `Client`'s."""

    def __call__(
        self,
        problem: Problem,
        options: Options | None = None,
        *,
        on_progress: Callable[[Solution], object] | None = None,
        stop: threading.Event | None = None,
    ) -> Solution: ...


@dataclass(frozen=True)
class Progress:
    folds_done: int
    folds: int
    best: Solution | None = None
    """Once the folds are over, the best shelf so far."""
    cap: int | None = None
    """Between the folds and the plan's own search, the cap on moves that is being tried."""


@dataclass(frozen=True)
class Category:
    """A shelf and its sales, in one store or in all together."""

    shelf: Problem
    """The products, the rules and the current shelf. Its buyers play no part."""
    sales: StoreSales

    def problem(self, assumptions: Assumptions) -> Problem:
        """With buyers whose current shelf sells exactly the log's units. The same log gives the same problem."""
        with collection_paused():
            return with_buyers(self.shelf, Panel.of(self.sales).households, self.sales.units, assumptions)


def read_category(
    products: str | Path,
    purchases: Files,
    *,
    store: str | None = None,
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
) -> Category:
    listed = read_products(str(products), reading, _columns(block_by))
    (sales,) = read_sales(purchases, listed, reading, store=store)
    return Category(empty_problem(listed, name), sales)


def read_stores(
    products: str | Path,
    purchases: Files,
    *,
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
) -> Iterator[Category]:
    """The category in each store of the log."""
    listed = read_products(str(products), reading, _columns(block_by))
    for sales in read_sales(purchases, listed, reading, per_store=True):
        title = f"{name}, store {sales.store}" if name else f"Store {sales.store}"
        yield Category(empty_problem(listed, title), sales)


def plan(
    products: str | Path,
    purchases: Files,
    *,
    sway: Number = DEFAULT_SWAY,
    left_share: Number = "0.5",
    max_moves: int | None = None,
    store: str | None = None,
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
    options: Options | None = None,
    solve: Solve | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Reads the two tables, as a fixture if the list has a level column, and plans as `plan_category` does."""
    assumptions, reading = Assumptions(sway, left_share), replace(reading, levels=reading.levels or None)
    category = read_category(products, purchases, store=store, block_by=block_by, name=name, reading=reading)
    return plan_category(
        category, assumptions, options, max_moves=max_moves, solve=solve, on_progress=on_progress, stop=stop
    )


def plan_category(
    category: Category,
    assumptions: Assumptions,
    options: Options | None = None,
    *,
    max_moves: int | None = None,
    solve: Solve | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """The best shelf found and the gain to expect of it, all within the time limit.

    With `solve=client.solve`, every search runs on the server. Setting `stop` ends it with the best so far.
    """
    options, started = options or Options(), time.monotonic()
    solve, report = solve or _embedded(), on_progress or (lambda _: None)
    with collection_paused():
        panel, units = Panel.of(category.sales), category.sales.units
        held_out = HeldOut(category.shelf.with_max_moves(max_moves), panel.households, units, assumptions)
        priced = time.monotonic()
        uncapped = with_buyers(category.shelf, panel.households, units, assumptions)
        problem = uncapped.with_max_moves(max_moves)
    shortest = max(_SHORTEST_SEARCH, _SEARCH_PER_BUILD * (time.monotonic() - priced))
    # Pricing the final shelf and its what-ifs takes about as long as the first pricing did.
    deadline = started + options.time_limit * (1 - _RESERVE_SHARE) - (priced - started)

    def until(end: float) -> Options:
        return replace(options, time_limit=max(shortest, end - time.monotonic()))

    def finished(variant: Problem, found: Solution) -> Solution:
        return with_unsold_placed(variant, or_rule_of_thumb(variant, assumptions, found))

    def briefly(variant: Problem, end: float) -> Solution:
        # A named engine may find nothing in so short a search.
        return finished(variant, solve(variant, replace(until(end), engine="auto", formula="cores"), stop=stop))

    folds, seconds = held_out.folds, deadline - time.monotonic()
    for done, end in enumerate(_turns(len(folds), _FOLDS_SHARE * seconds, shortest, stop)):
        report(Progress(done, len(folds)))
        with collection_paused():
            without = held_out.problem_without(folds[done])
        found = briefly(without, end)
        if found.status == "infeasible":
            break
        if found.shelf:
            held_out.price(folds[done], found.shelf)

    caps, with_other_caps = caps_to_try(uncapped, max_moves, int(_CAPS_SHARE * seconds / shortest)), []
    for cap, end in zip(caps, _turns(len(caps), _CAPS_SHARE * seconds, shortest, stop), strict=False):
        report(Progress(len(folds), len(folds), cap=cap))
        with_other_caps.append(briefly(uncapped.with_max_moves(cap), end))

    report(Progress(len(folds), len(folds)))
    watch = (lambda best: report(Progress(len(folds), len(folds), best))) if on_progress else None
    solution = finished(problem, solve(problem, until(deadline), on_progress=watch, stop=stop))

    gain = held_out.gain(solution.shelf) if solution.shelf else None
    return Plan(
        problem=problem,
        solution=solution,
        assumptions=assumptions,
        till=Till.of(problem, category.sales, panel),
        held_out_gain=gain,
        fully_tested=held_out.is_complete(),
        rule_of_thumb_gain=held_out.rule_of_thumb,
        what_ifs=held_out.what_ifs(solution.shelf, gain) if solution.shelf and gain else (),
        gain_by_moves=gain_by_moves(solution, with_other_caps),
        seconds=round(time.monotonic() - started, 6),
    )


def _columns(names: Sequence[str]) -> Sequence[str]:
    """A lone name is a sequence too, but of letters."""
    return [names] if isinstance(names, str) else names


def _turns(count: int, seconds: float, shortest: float, stop: threading.Event | None) -> Iterator[float]:
    """When each turn is to end. Until stopped, the first is always taken, and the others while there is time."""
    end = time.monotonic() + seconds
    for taken in range(count):
        now = time.monotonic()
        if (stop and stop.is_set()) or (taken and now + shortest > end):
            return
        yield now + (end - now) / (count - taken)


def _embedded() -> Solve:
    from shelflist.solver import solve  # Importing a log, or planning through a server, need not load the solver.

    return solve
