"""The options that say how a query is solved."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias, get_args

from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_SEED, MAX_STEPS, MAX_TIME_LIMIT, MAX_WORKERS

EngineName: TypeAlias = Literal["auto", "pysat", "z3"]
ENGINE_NAMES: tuple[EngineName, ...] = get_args(EngineName)
FormulaName: TypeAlias = Literal["cores", "cnf", "pb"]
FORMULA_NAMES: tuple[FormulaName, ...] = get_args(FormulaName)
_ENGINES_FOR = {"cnf": ("pysat", "z3"), "pb": ("z3",)}


@dataclass(frozen=True, slots=True)
class Options:
    """The settings of one query, such as its time limit and engine. A bad value raises InvalidInput."""

    time_limit: float = 10.0
    """The seconds that one query may take, including the time to prepare the problem for the search."""
    engine: EngineName = "auto"
    """Which solver answers the query. "auto" lets Shelflist pick its methods; "pysat" or "z3" uses only that one."""
    seed: int = 0
    workers: int | None = None
    """How many cores one query may keep busy. None means all that the process may use."""
    formula: FormulaName = "cores"
    """How the engine "pysat" or "z3" encodes the goal of maximising profit.

    "cores" is core-guided MaxSAT, in which each unsatisfiable core lowers the upper bound on profit. "cnf" encodes "the
    profit is at least X" as clauses. "pb", which needs "z3", encodes it as a pseudo-Boolean inequality.
    """
    max_steps: int | None = None
    """Stops the search after this many steps. A step is a fixed amount of work, which takes a few microseconds.

    The same count and seed give the same result, unless the search is cut short, as by `time_limit`.
    """
    shelves_only: bool = False
    """If true, the solver only looks for good shelves, on one core, and spends no time on proving a bound.

    The result's `upper_bound` is then valid but may be loose, and the result has no `constraint_cost`.
    """
    start: tuple[str, ...] | None = None
    """A shelf for the search to start from, as product ids. The shelf that is returned earns at least as much.

    A start that breaks a constraint is ignored.
    """

    def __post_init__(self) -> None:
        check = Checker()
        limit: object = float(self.time_limit) if isinstance(self.time_limit, Decimal) else self.time_limit
        if isinstance(limit, int | float) and not isinstance(limit, bool) and 0 < limit <= MAX_TIME_LIMIT:
            object.__setattr__(self, "time_limit", float(limit))
        else:
            check.fail("time_limit", f"expected seconds above 0 and up to {MAX_TIME_LIMIT:,}, got {shown(limit)}")
        check.one_of("engine", self.engine, "engine", ENGINE_NAMES)
        formula = check.one_of("formula", self.formula, "formula", FORMULA_NAMES)
        if formula in _ENGINES_FOR and self.engine not in _ENGINES_FOR[formula]:
            engines = " or ".join(_ENGINES_FOR[formula])
            check.fail("formula", f"{formula} needs the engine {engines}, not {shown(self.engine)}")
        if type(self.seed) is not int or not 0 <= self.seed <= MAX_SEED:
            check.fail("seed", f"expected a whole number from 0 to 2^63 - 1, got {shown(self.seed)}")
        if self.workers is not None and (type(self.workers) is not int or not 1 <= self.workers <= MAX_WORKERS):
            check.fail("workers", f"expected a whole number from 1 to {MAX_WORKERS}, got {shown(self.workers)}")
        if self.max_steps is not None and (type(self.max_steps) is not int or not 1 <= self.max_steps <= MAX_STEPS):
            check.fail("max_steps", f"expected a whole number from 1 to 2^53, got {shown(self.max_steps)}")
        if type(self.shelves_only) is not bool:
            check.fail("shelves_only", f"expected true or false, got {shown(self.shelves_only)}")
        for name in ("max_steps", "shelves_only"):
            if getattr(self, name) and self.engine != "auto":
                check.fail(name, f"it steers the local search, which the engine {shown(self.engine)} skips")
        if self.start is not None:
            object.__setattr__(self, "start", check.products("start", self.start))
        check.finish()
