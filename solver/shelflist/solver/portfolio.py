"""Which methods work on a component, and with what share of the cores. It goes by the component's structure."""

from collections.abc import Sequence
from functools import cache, partial
from math import factorial

from shelflist.encodings.encoding import estimated_size
from shelflist.model.options import Options
from shelflist.model.reduced import Reduced
from shelflist.solver.branching import Tree
from shelflist.solver.clock import Clock
from shelflist.solver.costs import cost_shift
from shelflist.solver.engine_runs import MaxSatRun
from shelflist.solver.kernels.subsets import state_count
from shelflist.solver.scheduler import Task
from shelflist.solver.searches import LocalSearch, enumeration, subset_programme
from shelflist.solver.standing import Standing

_INSTANT_STATES = 2**16
_INSTANT_ENUMERATION = 1_000_000
_SECONDS_A_STATE = 3e-8
_MAXSAT_DELAY = 0.15
"""What the other methods settle within this many seconds never pays for starting a process."""
_MOST_MAXSAT_CLAUSES = 4_000_000


def instant_method(standing: Standing) -> Task | None:
    """An exact method that takes a few milliseconds at most, if there is one."""
    reduced = standing.reduced
    if (state_count(reduced) or _INSTANT_STATES + 1) <= _INSTANT_STATES:
        return Task(standing, subset_programme(standing))
    if reduced.size <= 8:
        effort = 1 + len(reduced.first_of) + 3 * len(reduced.cycles) + len(reduced.restrictions)
        slow_otherwise = reduced.size <= 6 or reduced.restrictions
        if slow_otherwise and factorial(reduced.size) * effort <= _INSTANT_ENUMERATION and not cost_shift(reduced):
            return Task(standing, enumeration(standing))
    return None


def plan(standings: Sequence[Standing], options: Options, cores: int, clock: Clock) -> list[Task]:
    if options.engine != "auto":
        return [Task(each, MaxSatRun(each, options.engine, options.seed, alone=True).steps()) for each in standings]
    portfolio = _Portfolio(options.seed, cores, clock)
    return [task for standing in standings for task in portfolio.tasks(standing)]


class _Portfolio:
    def __init__(self, seed: int, cores: int, clock: Clock) -> None:
        self._seed, self._cores, self._clock = seed, cores, clock
        self._maxsat_runs: list[MaxSatRun] = []
        self._large_tables: list[Standing] = []

    def tasks(self, standing: Standing) -> list[Task]:
        tree = Tree(standing, self._clock)
        tasks = [self._search(standing, 0), Task(standing, tree.grow())]
        for core in range(1, self._cores):
            tasks += self._search(standing, core), Task(standing, tree.help(), lambda _: tree.needs_helpers)
        if states := state_count(standing.reduced):
            tasks.append(self._subsets(standing, states))
        if estimated_size(standing.reduced) <= _MOST_MAXSAT_CLAUSES:
            tasks.append(self._maxsat(standing))
        return tasks

    def _search(self, standing: Standing, core: int) -> Task:
        search = LocalSearch(standing, self._seed * 1024 + core)

        def share(elapsed: float) -> float:
            if core:
                return 0.02 if elapsed > 0.1 else 0  # Enough to take up any core that is idle.
            return max(0.06, min(1, (3 * search.seconds_at_last_gain + 0.005) / (search.seconds + 1e-9)))

        return Task(standing, search.steps(), share)

    def _subsets(self, standing: Standing, states: int) -> Task:
        self._large_tables.append(standing)

        def share(elapsed: float) -> float:
            # One table at a time bounds the memory. Branching gets a head start, because it often ends sooner.
            its_turn = next(other for other in self._large_tables if other is standing or not other.settled) is standing
            return 8 if its_turn and elapsed > states * _SECONDS_A_STATE / 4 else 0

        return Task(standing, subset_programme(standing), share)

    def _maxsat(self, standing: Standing) -> Task:
        run = MaxSatRun(standing, "pysat", self._seed, alone=False)
        self._maxsat_runs.append(run)
        suited = cache(partial(_has_few_weights, standing.reduced))

        def share(elapsed: float) -> float:
            if elapsed < _MAXSAT_DELAY:
                return 0
            if not run.active and sum(other.active for other in self._maxsat_runs) >= self._cores:
                return 0
            keeps_up = run.bound and standing.ceiling() - run.bound <= 1.1 * (standing.ceiling() - standing.bound)
            return 4 if suited() or keeps_up else 0.3 if elapsed < 2 else 0.04

        return Task(standing, run.steps(), share, run.rest)


def _has_few_weights(reduced: Reduced) -> bool:
    """With few distinct costs, each core pays off whole literals, and MaxSAT is at its best."""
    profits = reduced.profits
    return len({g.weight * (profits[g.products[0]] - profits[p]) for g in reduced.groups for p in g.products}) <= 24
