"""A problem as a file for other solvers. Its comments map the order variables to products and the loss to money."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from shelflist.encodings import smtlib
from shelflist.encodings.encoding import Encoding, encode, estimated_size
from shelflist.model.errors import InvalidInput, unknown_name
from shelflist.model.money import TOTAL_PLACES, Number, from_integer, money_text, parse_min_profit
from shelflist.model.problem import Problem
from shelflist.model.reduction import Reduction, reduce_problem

MAX_CLAUSES = 50_000_000

Writer: TypeAlias = Callable[[Encoding, Iterable[str], int | None], Iterator[str]]


def export(problem: Problem, format: str, min_profit: Number | None = None) -> Iterator[str]:
    """The lines of the file. With `min_profit` it is satisfiable exactly when some obeying shelf earns that much."""
    if format not in _WRITERS:
        raise InvalidInput.at("format", unknown_name("format", format, _WRITERS))
    reduction = reduce_problem(problem)
    allowed = None if min_profit is None else reduction.allowed_loss(parse_min_profit(min_profit))
    if (size := estimated_size(reduction.reduced)) > MAX_CLAUSES:
        raise InvalidInput.at("", f"the formula would have about {size:,} clauses, past the limit of {MAX_CLAUSES:,}")
    encoding = encode(reduction.reduced, allowed if format in ("dimacs", "wcnf") else None)
    return _WRITERS[format](encoding, _legend(reduction, encoding), allowed)


def _legend(reduction: Reduction, encoding: Encoding) -> Iterator[str]:
    unit = money_text(from_integer(reduction.unit, TOTAL_PLACES))
    yield f"profit = {money_text(reduction.profit(0))} - {unit} * loss"
    yield 'A line "before V A B" says that variable V is true exactly when product A stands left of product B.'
    yield 'A line "loss L W" says that literal L adds W to the loss when it is true.'
    names = [json.dumps(product) for product in reduction.ids]
    yield from (f"product {name}" for name in names)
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
    yield from (f"{hard} {' '.join(map(str, clause))} 0\n" for clause in encoding.clauses())
    yield from (f"{weight} {-literal} 0\n" for literal, weight in losses.items())


def _opb(encoding: Encoding, legend: Iterable[str], allowed: int | None) -> Iterator[str]:
    # Linear OPB has no negated literals, so ¬x is written 1 - x. A last variable, fixed to 1, carries the constant.
    one = encoding.formula.variables + 1
    loss = {one: 0}
    for literal, weight in encoding.formula.losses.items():
        loss[abs(literal)] = loss.get(abs(literal), 0) + (weight if literal > 0 else -weight)
        loss[one] += weight if literal < 0 else 0
    yield f"* #variable= {one} #constraint= {encoding.clause_count + 1 + (allowed is not None)}\n"
    yield from (f"* {line}\n" for line in legend)
    if allowed is None:
        yield f"min: {' '.join(f'{weight:+} x{variable}' for variable, weight in loss.items())} ;\n"
    else:
        loss[one] -= allowed + 1
        yield f"{' '.join(f'{-weight:+} x{variable}' for variable, weight in loss.items())} >= 1 ;\n"
    yield f"+1 x{one} >= 1 ;\n"
    for clause in encoding.clauses():
        terms = " ".join(f"+1 x{literal}" if literal > 0 else f"-1 x{-literal}" for literal in clause)
        yield f"{terms} >= {1 - sum(literal < 0 for literal in clause)} ;\n"


def _smt2(encoding: Encoding, legend: Iterable[str], allowed: int | None) -> Iterator[str]:
    yield from (f"; {line}\n" for line in legend)
    yield "(set-option :produce-models true)\n(set-logic QF_LIA)\n"
    yield from map(smtlib.declaration, range(1, encoding.formula.variables + 1))
    yield from map(smtlib.assertion, encoding.clauses())
    terms = " ".join(f"(ite {smtlib.term(literal)} {weight} 0)" for literal, weight in encoding.formula.losses.items())
    yield f"(define-fun loss () Int (+ 0 {terms or 0}))\n"
    if allowed is None:
        yield "(minimize loss)\n"
    else:
        yield f"(assert (<= loss {allowed}))\n" if allowed >= 0 else "(assert false)\n"
    yield "(check-sat)\n"


_WRITERS: dict[str, Writer] = {"dimacs": _dimacs, "opb": _opb, "smt2": _smt2, "wcnf": _wcnf}
FORMATS = tuple(_WRITERS)
