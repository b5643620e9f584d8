"""The linear OPB format of the Pseudo-Boolean Competition. It has no negated literals, so ¬x is written 1 - x."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from shelflist.encodings.encoding import Encoding
from shelflist.encodings.formula import Clause

_MAGNITUDE_OF_A_TRIANGLE = 4


class _Sum(NamedTuple):
    coefficients: dict[int, int]
    """The coefficient of each variable."""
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
    """Yields the file. A short header has only the two counts, as in the competitions up to 2016."""
    one = encoding.formula.variables + 1  # Fixed to 1, it carries the constant.
    coefficients, constant = _Sum.of(encoding.formula.losses.items())
    if allowed is None:
        loss = {one: constant} | coefficients
    else:
        loss = {one: allowed + 1 - constant} | {variable: -weight for variable, weight in coefficients.items()}
    magnitude = max(
        sum(map(abs, loss.values())) + (allowed is not None),
        max(map(_magnitude, encoding.formula.clauses), default=0),
        _MAGNITUDE_OF_A_TRIANGLE if encoding.ordering.transitivity_count else 2,
    )
    constraints = encoding.clause_count + 1 + (allowed is not None)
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
    """Adds up the integers of a clause's inequality, without their signs. `intsize` is the bits of the largest."""
    coefficients, constant = _sum_of(clause)
    return sum(map(abs, coefficients.values())) + abs(1 - constant)


def _terms(coefficients: dict[int, int]) -> str:
    return " ".join([f"{weight:+} x{variable}" for variable, weight in coefficients.items()])
