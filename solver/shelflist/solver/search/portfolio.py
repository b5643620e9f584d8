"""Chooses the solving methods for each independent subproblem, and the share of CPU time that each method gets."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

from shelflist.model.reduced import Reduced
from shelflist.solver.methods import branching, engine_runs, enumeration, local_search, subsets
from shelflist.solver.search.bounds import ComponentBounds, ShelfBounds
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.scheduler import Scheduler, Task
from shelflist.solver.search.tuning import Tuning
from shelflist.workers.cores import usable_cores

_FIRST_SEARCH_WORK = 5_000_000
"""Local search keeps its full share of CPU time for this many units of work, even if it finds no better shelf."""


def search(shelf: ShelfBounds, effort: Effort) -> None:
    """Runs the solving methods, which update `shelf`, until the query in `effort` is answered or its clock runs out."""
    allowed, clock = effort.allowed, effort.clock
    if shelf.answers(allowed):
        return
    shelf.aim_at(None)
    if effort.options.engine == "auto":
        for component in shelf.components:
            if not component.is_solved and not clock.over:
                clock.spend(sum(instant_method(component, effort.tuning) or ()))
            if component.order is None:
                component.offer(component.reduced.order_from(range(component.reduced.size)), "order by profit")

    def work_on(components: Sequence[ComponentBounds], effort: Effort) -> None:
        def answered() -> bool:
            if allowed is not None:
                shelf.aim_at(allowed)
                return shelf.answers(allowed)
            return all(component.is_solved for component in components)

        if not (effort.clock.over or answered()):
            cores = 1 if effort.is_alone else effort.options.workers or usable_cores()
            Scheduler(_Portfolio(effort, cores).tasks(components), effort, answered).run(cores)

    while not (clock.over or shelf.answers(allowed)):
        unsolved = sorted((each for each in shelf.components if not each.is_solved), key=lambda each: each.reduced.size)
        if len(unsolved) <= effort.tuning.most_components_at_once:
            work_on(unsolved, effort)
            break
        for index, component in enumerate(unsolved):
            work_on([component], effort.within(clock.left / (len(unsolved) - index)))
    shelf.aim_at(None)


def instant_method(component: ComponentBounds, tuning: Tuning) -> Iterator[int] | None:
    """Returns a generator that solves the component exactly in a few milliseconds, or None if no method can."""
    reduced = component.reduced
    if subsets.supports(reduced, tuning) and subsets.states(reduced) <= tuning.instant_states:
        return subsets.steps(component)
    if enumeration.supports(reduced, tuning) and enumeration.work(reduced) <= tuning.instant_enumeration_work:
        return enumeration.steps(component)
    return None


def is_instant(shelf: ShelfBounds, tuning: Tuning) -> bool:
    """Says whether each of the shelf's independent subproblems is solved already, or can be in a few milliseconds."""
    return all(component.is_solved or instant_method(component, tuning) for component in shelf.components)


class _Portfolio:
    def __init__(self, effort: Effort, cores: int) -> None:
        self._effort, self._tuning, self._cores = effort, effort.tuning, cores
        self._maxsat_runs: list[engine_runs.EngineRun] = []
        self._exhaustive_queue: list[ComponentBounds] = []

    def tasks(self, components: Sequence[ComponentBounds]) -> list[Task]:
        if self._effort.options.engine != "auto":
            return [Task(each, engine_runs.EngineRun(each, self._effort).steps()) for each in components]
        return [task for component in components for task in self._tasks_for(component)]

    def _tasks_for(self, component: ComponentBounds) -> Iterator[Task]:
        reduced, tuning = component.reduced, self._tuning
        if local_search.supports(reduced, tuning):
            yield from (self._local_search(component, core) for core in range(self._cores))
        if self._effort.options.shelves_only:
            return
        if branching.supports(reduced, tuning):
            tree = branching.Tree(component, self._effort)
            yield Task(component, tree.grow())
            yield from (Task(component, tree.help(), lambda _: tree.needs_helpers) for _ in range(1, self._cores))
        if subsets.supports(reduced, tuning):
            seconds = subsets.states(reduced) * tuning.seconds_a_state
            yield self._exhaustive(component, subsets.steps(component), seconds)
        elif enumeration.supports(reduced, tuning):
            seconds = enumeration.work(reduced) * tuning.seconds_a_unit_of_work
            yield self._exhaustive(component, enumeration.steps(component), seconds)
        if engine_runs.supports(reduced, tuning) and not self._effort.is_counted:
            yield self._maxsat(component)

    def _local_search(self, component: ComponentBounds, core: int) -> Task:
        options, tuning = self._effort.options, self._tuning
        search = local_search.LocalSearch(component, options.seed * 1024 + core, offers_late=options.shelves_only)
        size, has_levels = component.reduced.size, component.reduced.fixture is not None

        def share(elapsed: float) -> float:
            if has_levels and size > tuning.small_fixture and elapsed > tuning.spare_search_delay:
                return tuning.fixture_search_share
            if size > tuning.short_row and elapsed > tuning.long_row_delay:
                return tuning.long_row_search_share
            if core > 0:
                return tuning.spare_search_share if elapsed > tuning.spare_search_delay else 0
            promise = (tuning.search_patience * search.work_at_last_gain + _FIRST_SEARCH_WORK) / (search.work + 1)
            return max(tuning.least_search_share, min(1, promise))

        return Task(component, search.steps(), share)

    def _exhaustive(self, component: ComponentBounds, steps: Iterator[int], seconds: float) -> Task:
        """Returns the task for an exhaustive method, whose generator `steps` should run for about `seconds`."""
        self._exhaustive_queue.append(component)

        def share(elapsed: float) -> float:
            # Their tables are large, so these methods take one component at a time.
            first_in_queue = next(
                other for other in self._exhaustive_queue if other is component or not other.is_solved
            )
            if first_in_queue is component and elapsed > seconds * self._tuning.exhaustive_delay:
                return self._tuning.exhaustive_share
            return 0

        return Task(component, steps, share)

    def _maxsat(self, component: ComponentBounds) -> Task:
        run, tuning = engine_runs.EngineRun(component, self._effort), self._tuning
        self._maxsat_runs.append(run)
        few_groups = len(component.reduced.groups) <= tuning.few_groups
        # Counting places in clauses is slow, so on a swap problem MaxSAT sits out its trial period unless `suited`.
        delay = tuning.trial_seconds if component.reduced.is_swap_problem else tuning.maxsat_delay
        distinct_costs = cache(partial(_distinct_costs, component.reduced))

        def share(elapsed: float) -> float:
            if elapsed < tuning.alone_seconds:
                return 0
            own_gap, least_gap = component.ceiling - run.bound, component.ceiling - component.bound
            suited = least_gap * tuning.finest_gap < component.ceiling or distinct_costs() <= tuning.few_weights
            if not suited and elapsed < delay:
                return 0
            cores_taken = sum(other.active for other in self._maxsat_runs) >= self._cores
            if not run.active and (cores_taken or self._effort.clock.left < tuning.maxsat_delay):
                return 0
            if suited or (run.bound and own_gap <= tuning.keeping_up * least_gap):
                return tuning.leading_maxsat_share
            if elapsed > tuning.trial_seconds:
                return tuning.trailing_maxsat_share
            return tuning.leading_maxsat_share if few_groups else tuning.trial_maxsat_share

        return Task(component, run.steps(), share, run.rest)


def _distinct_costs(reduced: Reduced) -> int:
    """Counts the distinct amounts of profit that groups of buyers can lose. They become MaxSAT's clause weights."""
    profits, costs = reduced.profits, set[int]()
    for group in reduced.groups:
        best = profits[group.products[0]]
        costs.update(group.weight * (best - profits[product]) for product in group.products)
    return len(costs)
