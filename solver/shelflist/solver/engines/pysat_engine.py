"""Glucose 4 and CaDiCaL through PySAT. Counting is pure CNF: totalizers, extended as higher counts are asked for."""

import random
from collections.abc import Iterable, Sequence
from typing import Any

from pysat.card import ITotalizer
from pysat.solvers import Cadical195, Glucose4

from shelflist.encodings.formula import Clause


class PySatEngine:
    """Glucose, which is quick over many short calls."""

    def __init__(self, variables: int, seed: int) -> None:
        self._solver = self._new_solver()
        if seed and variables:  # Glucose 4 takes no seed, so the seed chooses the values that it tries first.
            chance = random.Random(seed)
            self.prefer([chance.choice((variable, -variable)) for variable in range(1, variables + 1)])
        self._variables = variables
        self._totalizers: dict[tuple[int, ...], ITotalizer] = {}

    def _new_solver(self) -> Any:
        return Glucose4(incr=False)

    def add(self, clauses: Iterable[Clause]) -> None:
        self._solver.append_formula(clauses)

    def at_least(self, literals: tuple[int, ...], count: int) -> int:
        totalizer = self._totalizers.get(literals)
        if totalizer is None:
            totalizer = self._totalizers[literals] = ITotalizer(list(literals), count - 1, self._variables)
            self.add(totalizer.cnf.clauses)
        elif count > len(totalizer.rhs):
            known = len(totalizer.cnf.clauses)
            totalizer.increase(count - 1, self._variables)
            self.add(totalizer.cnf.clauses[known:])
        self._variables = max(self._variables, totalizer.top_id)
        return int(totalizer.rhs[count - 1])

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.set_phases(literals)

    def solve(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        if conflicts is None:
            return bool(self._solver.solve(assumptions))
        self._solver.conf_budget(conflicts)
        outcome = self._solver.solve_limited(assumptions)
        return None if outcome is None else bool(outcome)

    def model(self) -> set[int]:
        return {literal for literal in self._solver.get_model() or () if literal > 0}

    def core(self) -> list[int]:
        return self._solver.get_core() or []

    def close(self) -> None:
        self._solver.delete()
        for totalizer in self._totalizers.values():
            totalizer.delete()


class CadicalEngine(PySatEngine):
    """CaDiCaL, which simplifies a formula as it goes. That pays on an adder network."""

    def _new_solver(self) -> Any:
        return Cadical195()


class ProvingEngine(PySatEngine):
    """CaDiCaL, noting every clause that it learns."""

    def _new_solver(self) -> Any:
        return Cadical195(with_proof=True)

    def proof(self) -> list[str]:
        """After False: the lines of a DRAT proof, which end in the empty clause."""
        lines = [line.strip() for line in self._solver.get_proof()]
        return lines[: lines.index("0") + 1] if "0" in lines else [*lines, "0"]
