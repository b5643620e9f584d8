"""Writes variables, literals and clauses as SMT-LIB 2 text."""

from shelflist.encodings.formula import Clause


def declaration(variable: int) -> str:
    return f"(declare-const x{variable} Bool)\n"


def term(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"(not x{-literal})"


def assertion(clause: Clause) -> str:
    return f"(assert {term(clause[0])})\n" if len(clause) == 1 else f"(assert (or {' '.join(map(term, clause))}))\n"
