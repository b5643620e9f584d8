"""Writes the linear OPB format of the Pseudo-Boolean Competition. It has no negated literals, so ¬x becomes 1 - x."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from shelflist.encodings.encoding import Encoding
from shelflist.encodings.formula import Clause

# These are the largest magnitudes of a transitivity clause, and of the inequality that fixes a variable to 1.
_TRANSITIVITY_MAGNITUDE = 4
_FIXED_VARIABLE_MAGNITUDE = 2


class _Sum(NamedTuple):
    """A weighted sum of literals, rewritten as a constant plus a coefficient for each variable."""

    coefficients: dict[int, int]
    constant: int

    @classmethod
    def of(cls, weighted_literals: Iterable[tuple[int, int]]) -> "_Sum":
        coefficients: dict[int, int] = {}
        constant = 0
        for literal, weight in weighted_literals:
            coefficients[abs(literal)] = coefficients.get(abs(literal), 0) + (weight if literal > 0 else -weight)
            constant += weight if literal < 0 else 0
        return cls(coefficients, constant)


def lines(
    encoding: Encoding, legend: Iterable[str], allowed: int | None, *, short_header: bool = False
) -> Iterator[str]:
    """Yields the lines of an OPB file that minimises the formula's cost, or requires it to be at most `allowed`.

    `legend` is written as comments. With `short_header`, the header has only the counts of variables and constraints,
    as in the Pseudo-Boolean Competitions up to 2016.
    """
    one = encoding.formula.variables + 1  # This variable is fixed to 1, and carries the loss's constant term.
    coefficients, constant = _Sum.of(encoding.formula.losses.items())
    if allowed is None:
        loss = {one: constant} | coefficients
        loss_inequalities = 0
    else:
        loss = {one: allowed + 1 - constant} | {variable: -weight for variable, weight in coefficients.items()}
        loss_inequalities = 1
    magnitude = max(
        sum(map(abs, loss.values())) + loss_inequalities,  # The right side of that inequality is 1.
        max(map(_magnitude, encoding.formula.clauses), default=0),
        _TRANSITIVITY_MAGNITUDE if encoding.ordering.transitivity_count else _FIXED_VARIABLE_MAGNITUDE,
    )
    constraints = encoding.clause_count + 1 + loss_inequalities
    counts = f"* #variable= {one} #constraint= {constraints}"
    yield f"{counts}\n" if short_header else f"{counts} #equal= 0 intsize= {magnitude.bit_length()}\n"
    yield from (f"* {line}\n" for line in legend)
    yield f"min: {_terms(loss)} ;\n" if allowed is None else f"{_terms(loss)} >= 1 ;\n"
    yield f"+1 x{one} >= 1 ;\n"
    for clause in encoding.clauses():
        coefficients, constant = _sum_of(clause)
        yield f"{_terms(coefficients)} >= {1 - constant} ;\n"


def _sum_of(clause: Clause) -> _Sum:
    return _Sum.of([(literal, 1) for literal in clause])


def _magnitude(clause: Clause) -> int:
    """Writes a clause as a linear inequality, and returns the sum of the absolute values of its integers.

    The field `intsize` in an OPB file's header must have enough bits for that sum.
    """
    coefficients, constant = _sum_of(clause)
    return sum(map(abs, coefficients.values())) + abs(1 - constant)


def _terms(coefficients: dict[int, int]) -> str:
    return " ".join([f"{weight:+} x{variable}" for variable, weight in coefficients.items()])
