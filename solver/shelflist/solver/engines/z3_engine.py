"""The SAT engine that runs z3's finite-domain solver. Cardinality constraints use z3's pseudo-Boolean inequalities.

z3's coefficients are 32-bit integers, so `at_most` splits a sum that would overflow them. The core-guided search never
passes its weights to z3. Clauses are passed as SMT-LIB text, which is many times faster than building terms one by one.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import z3

from shelflist.encodings import smtlib
from shelflist.encodings.formula import Clause
from shelflist.encodings.pseudo_boolean import within_coefficients

_UNLIMITED = 2**32 - 1
_LARGEST_SUM = 2**30
_CLAUSES_AT_ONCE = 50_000
_TRUE_VARIABLE = re.compile(r"\(define-fun x(\d+) \(\) Bool\s+true\)")


class Z3Engine:
    def __init__(self, variables: int, seed: int) -> None:
        self._context = z3.Context()
        self._solver = z3.SolverFor("QF_FD", ctx=self._context)
        self._solver.set("random_seed", seed % _UNLIMITED)
        self._solver.from_string("".join(map(smtlib.declaration, range(1, variables + 1))))
        self._variables = variables
        self._terms: dict[int, Any] = {}
        self._literals: dict[int, int] = {}
        self._conflicts = _UNLIMITED

    def add(self, clauses: Iterable[Clause]) -> None:
        assertions = map(smtlib.assertion, clauses)
        while text := "".join(islice(assertions, _CLAUSES_AT_ONCE)):
            self._solver.from_string(text)

    def at_least(self, literals: tuple[int, ...], count: int) -> int:
        variable = self._new_variable()
        self._solver.from_string(
            f"(assert (=> ((_ at-least {count}) {' '.join(map(smtlib.term, literals))}) x{variable}))"
        )
        return variable

    def at_most(self, weights: Mapping[int, int], limit: int) -> None:
        """Requires that the `weights` of the true literals add up to at most `limit`. `limit` must not be negative."""
        for terms, bound in within_coefficients(weights, limit, _LARGEST_SUM, self._new_variable):
            if sum(terms.values()) > bound:
                coefficients, literals = " ".join(map(str, terms.values())), " ".join(map(smtlib.term, terms))
                self._solver.from_string(f"(assert ((_ pble {bound} {coefficients}) {literals}))")

    def prefer(self, literals: Sequence[int]) -> None:
        """Does nothing, since z3's finite-domain solver takes no advice on which values to try first."""

    def solve(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        if (conflicts or _UNLIMITED) != self._conflicts:
            self._conflicts = conflicts or _UNLIMITED
            self._solver.set("max_conflicts", self._conflicts)
        terms = (z3.Ast * len(assumptions))(*(self._term(literal).ast for literal in assumptions))
        outcome = z3.Z3_solver_check_assumptions(self._context.ref(), self._solver.solver, len(terms), terms)
        if outcome == z3.Z3_L_UNDEF and conflicts is None:
            raise RuntimeError(f"z3 gave up: {self._solver.reason_unknown()}")
        return None if outcome == z3.Z3_L_UNDEF else bool(outcome == z3.Z3_L_TRUE)

    def model(self) -> set[int]:
        return set(map(int, _TRUE_VARIABLE.findall(self._solver.model().sexpr())))

    def core(self) -> list[int]:
        return [self._literals[term.get_id()] for term in self._solver.unsat_core()]

    def close(self) -> None:
        self._solver.reset()

    def _new_variable(self) -> int:
        self._variables += 1
        self._solver.from_string(smtlib.declaration(self._variables))
        return self._variables

    def _term(self, literal: int) -> Any:
        if literal not in self._terms:
            variable = z3.Bool(f"x{abs(literal)}", self._context)
            self._terms[literal] = variable if literal > 0 else z3.Not(variable)
            self._literals[self._terms[literal].get_id()] = literal
        return self._terms[literal]
