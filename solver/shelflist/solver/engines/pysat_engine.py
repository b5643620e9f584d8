"""The SAT engines that run Glucose 4 and CaDiCaL through PySAT. Cardinality constraints use incremental totalizers."""

import ctypes
import errno
import random
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import pysolvers  # type: ignore[import-not-found]
from pysat.card import ITotalizer
from pysat.solvers import Cadical195, Glucose4

from shelflist.encodings.formula import Clause
from shelflist.model.writing import temporary_folder_name

_EMPTY_CLAUSE = "0"


class PySatEngine:
    """The SAT engine that runs Glucose, which is quick over many short calls."""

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
    """The SAT engine that runs CaDiCaL. It simplifies a formula as it goes, which pays on one long call."""

    def _new_solver(self) -> Any:
        return Cadical195()


class ProvingEngine(PySatEngine):
    """The SAT engine that runs CaDiCaL and records every learnt clause, so that it can prove unsatisfiability."""

    def _new_solver(self) -> Any:
        return Cadical195(with_proof=True)

    def proof(self) -> list[str]:
        """Returns the lines of a DRAT proof, after `solve` has returned False.

        Raises OSError if the proof is incomplete. CaDiCaL writes the proof to a temporary file, and neither CaDiCaL nor
        PySAT reports a failed write. A disk that was full for a moment leaves a hole in the middle, so checking that
        the proof ends in the empty clause is not enough.
        """
        pysolvers.flushpr(self._solver.prfp)
        if _has_failed(self._solver.prfp):
            cause = "part of the proof was lost there, so it is or was full"
            raise OSError(errno.ENOSPC, f"cannot write {temporary_folder_name()}: {cause}")
        lines = [line.strip() for line in self._solver.get_proof()]
        if _EMPTY_CLAUSE not in lines:
            raise OSError(errno.EIO, "the solver's proof stops short of the empty clause")
        return lines[: lines.index(_EMPTY_CLAUSE) + 1]


def _has_failed(stream: object) -> bool:
    """Asks the C library whether any write has ever failed on a `FILE *`, which PySAT holds in a capsule."""
    pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    c_library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    return bool(c_library.ferror(ctypes.c_void_p(pointer_in(stream, None))))
