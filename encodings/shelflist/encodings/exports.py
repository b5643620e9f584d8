"""Writes a problem as a file for SAT, MaxSAT, pseudo-Boolean or SMT solvers.

The file's comments say which variable stands for "product A is before product B", and how to convert the formula's
objective (the loss) to a profit.
"""

import json
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import TypeAlias

from shelflist.encodings import opb, smtlib
from shelflist.encodings.encoding import Encoding, encode
from shelflist.encodings.sizes import Size, size_of
from shelflist.encodings.spool import Spool
from shelflist.model.errors import InvalidInput, unknown_name
from shelflist.model.money import TOTAL_PLACES, Number, from_integer, money_text, parse_min_profit
from shelflist.model.problem import Problem
from shelflist.model.reduced import Reduced
from shelflist.model.reduction import Reduction, reduce_problem

MAX_CLAUSES = 50_000_000
_log = logging.getLogger("shelflist.encodings")
_MAXSAT_FORMATS = "wcnf", "wcnf2022"
_WITH_MIN_PROFIT_IN_CLAUSES = "dimacs", *_MAXSAT_FORMATS

Writer: TypeAlias = Callable[[Encoding, Iterable[str], int | None], Iterator[str]]


def export(
    problem: Problem,
    format: str,
    min_profit: Number | None = None,
    *,
    on_warning: Callable[[str], object] = _log.warning,
) -> Iterator[str]:
    """Returns the lines of a file that states the problem in one of `FORMATS`.

    With `min_profit`, the formula is satisfiable exactly when some shelf that obeys the constraints earns at least that
    much. The call itself raises InvalidInput for a formula that would be too large, and gives any warning to
    `on_warning`. The formula is built only when the first line is read.
    """
    if format not in _WRITERS:
        raise InvalidInput.at("format", unknown_name("format", format, _WRITERS))
    reduction = reduce_problem(problem)
    reduced = reduction.reduced
    allowed = None if min_profit is None else reduction.allowed_loss(parse_min_profit(min_profit))
    with_sum = format in _WITH_MIN_PROFIT_IN_CLAUSES and allowed is not None and 0 <= allowed < reduced.worst_loss
    refuse_if_too_large(size_of(reduced, with_sum=with_sum, most=MAX_CLAUSES))
    if warning := _warning_of_large_weights(reduced, format):
        on_warning(warning)
    return _lines(reduction, format, allowed)


def refuse_if_too_large(size: Size) -> None:
    if excess := size.excess(MAX_CLAUSES):
        raise InvalidInput.at("", f"the formula would have {excess}")


def _warning_of_large_weights(reduced: Reduced, format: str) -> str | None:
    if format == "opb2016" and reduced.worst_loss >= 2**31:
        return (
            f"the weights add up to {reduced.worst_loss.bit_length()} bits, and clasp refuses a coefficient past 31; "
            "give profits and weights fewer digits, or export dimacs"
        )
    # In wcnf, a hard clause weighs one more than all soft clauses together.
    largest = reduced.worst_loss + 1 if format == "wcnf" else reduced.worst_loss
    if format not in _MAXSAT_FORMATS or largest < 2**63:
        return None
    return (
        f"the weights add up to {largest.bit_length()} bits, and many MaxSAT solvers refuse or misread more than 63; "
        "give profits and weights fewer digits, or export smt2"
    )


def _lines(reduction: Reduction, format: str, allowed: int | None) -> Iterator[str]:
    # The clauses are spooled to disk, because the header and the legend are known only after the last clause.
    with closing(Spool()) as clauses:
        encoding = encode(
            reduction.reduced, allowed if format in _WITH_MIN_PROFIT_IN_CLAUSES else None, clauses=clauses
        )
        yield from _WRITERS[format](encoding, _legend(reduction, encoding), allowed)


def _legend(reduction: Reduction, encoding: Encoding) -> Iterator[str]:
    """Yields the comment lines that tell a reader how to turn a model of the formula into a shelf and its profit."""
    unit, fixture = money_text(from_integer(reduction.unit, TOTAL_PLACES)), reduction.reduced.fixture
    yield f"profit = {money_text(reduction.profit(0))} - {unit} * loss"
    if fixture is None:
        yield 'A line "before V A B" says that variable V is true exactly when product A stands left of product B.'
    else:
        yield 'A line "before V A B" says that variable V is true exactly when a buyer from the left meets A before B.'
        yield "On one level, A then stands left of B. Sort each level by these variables to get the shelf."
        yield "Across levels, the middle of A's facings is then left of B's, or in line with it and on a higher level."
        yield 'A line "level N A B ..." lists the products of level N, from 1 at the top, in their current order.'
    yield 'A line "loss L W" says that literal L adds W to the loss when it is true.'
    names = [json.dumps(product) for product in reduction.ids]
    yield from (f"product {name}" for name in names)
    for number, level in enumerate(fixture.levels if fixture else (), 1):
        yield f"level {number} {' '.join(names[product] for product in level)}"
    yield from (f"before {variable} {names[a]} {names[b]}" for variable, a, b in encoding.ordering.pairs())
    yield from (f"loss {literal} {weight}" for literal, weight in encoding.formula.losses.items())


def _dimacs(encoding: Encoding, legend: Iterable[str], allowed: int | None) -> Iterator[str]:
    yield from (f"c {line}\n" for line in legend)
    yield f"p cnf {encoding.formula.variables} {encoding.clause_count}\n"
    yield from (f"{' '.join(map(str, clause))} 0\n" for clause in encoding.clauses())


def _wcnf(encoding: Encoding, legend: Iterable[str], allowed: int | None) -> Iterator[str]:
    losses = encoding.formula.losses
    hard = sum(losses.values()) + 1
    yield from (f"c {line}\n" for line in legend)
    yield f"p wcnf {encoding.formula.variables} {encoding.clause_count + len(losses)} {hard}\n"
    yield from _weighted_clauses(encoding, str(hard))


def _wcnf2022(encoding: Encoding, legend: Iterable[str], allowed: int | None) -> Iterator[str]:
    yield from (f"c {line}\n" for line in legend)
    yield from _weighted_clauses(encoding, "h")


def _weighted_clauses(encoding: Encoding, hard: str) -> Iterator[str]:
    yield from (f"{hard} {' '.join(map(str, clause))} 0\n" for clause in encoding.clauses())
    yield from (f"{weight} {-literal} 0\n" for literal, weight in encoding.formula.losses.items())


def _smt2(encoding: Encoding, legend: Iterable[str], allowed: int | None) -> Iterator[str]:
    yield from (f"; {line}\n" for line in legend)
    yield "(set-option :produce-models true)\n(set-logic QF_LIA)\n"
    yield from map(smtlib.declaration, range(1, encoding.formula.variables + 1))
    yield from map(smtlib.assertion, encoding.clauses())
    terms = " ".join(f"(ite {smtlib.term(literal)} {weight} 0)" for literal, weight in encoding.formula.losses.items())
    yield f"(define-fun loss () Int (+ 0 {terms or 0}))\n"
    if allowed is None:
        yield "; minimize is z3's extension of SMT-LIB. An export with a minimum profit is standard.\n"
        yield "(minimize loss)\n"
    else:
        yield f"(assert (<= loss {allowed}))\n" if allowed >= 0 else "(assert false)\n"
    yield "(check-sat)\n"


_WRITERS: dict[str, Writer] = {
    "dimacs": _dimacs,
    "opb": opb.lines,
    "smt2": _smt2,
    "wcnf": _wcnf,
    "wcnf2022": _wcnf2022,
    "opb2016": partial(opb.lines, short_header=True),
}
FORMATS = tuple(_WRITERS)
