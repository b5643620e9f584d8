"""Each export is read back by a parser of PySAT or z3, and solved."""

import json
import random
import re
from decimal import Decimal

import pytest
import z3
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Cadical153

from brute_force import allows, best_profit, pricer, random_document
from shelflist.encodings import export
from shelflist.model import InvalidInput, Problem


def solve_dimacs(text, tmp_path):
    with Cadical153(bootstrap_with=CNF(from_string=text).clauses) as solver:
        return set(solver.get_model()) if solver.solve() else None


def solve_wcnf(text, tmp_path):
    with RC2(WCNF(from_string=text)) as solver:
        model = solver.compute()
        return None if model is None else set(model)


def solve_with_z3(suffix):
    def solve(text, tmp_path):
        path = tmp_path / f"formula.{suffix}"
        path.write_text(text)
        optimiser = z3.Optimize(ctx=z3.Context())
        optimiser.from_file(str(path))
        if optimiser.check() != z3.sat:
            return None
        model = optimiser.model()
        return {int(re.search(r"\d+", name.name())[0]) for name in model.decls() if z3.is_true(model[name])}

    return solve


SOLVERS = {"dimacs": solve_dimacs, "wcnf": solve_wcnf, "smt2": solve_with_z3("smt2"), "opb": solve_with_z3("opb")}


def shelf_of(text, model):
    """Reads the shelf off a model, by the file's own comments."""
    name = r'("[^"]*")'
    left_of = {json.loads(product): set() for product in re.findall(rf"^. product {name}$", text, re.M)}
    for variable, *pair in re.findall(rf"^. before (\d+) {name} {name}$", text, re.M):
        left, right = map(json.loads, pair if int(variable) in model else pair[::-1])
        left_of[right].add(left)
    shelf = []
    for _ in left_of:
        shelf.append(next(p for p, others in left_of.items() if p not in shelf and others <= set(shelf)))
    return shelf


def documents():
    for seed in range(24):
        shape = {"levels": (0, 0, 0, 2)[seed % 4], "moves": (None, None, None, 1, 2)[seed % 5]}
        document = random_document(random.Random(seed), buyers=5, constraints=seed % 3, **shape)
        yield document, best_profit(document)


@pytest.mark.parametrize("format", SOLVERS)
def test_an_export_is_satisfiable_exactly_up_to_the_optimum(format, tmp_path):
    for document, best in documents():
        problem = Problem.from_dict(document)
        reachable = Decimal(-999) if best is None else Decimal(best.numerator) / best.denominator
        for beyond in (Decimal("1e-9"), 10**6):
            assert SOLVERS[format]("".join(export(problem, format, reachable + beyond)), tmp_path) is None
        if best is not None:
            text = "".join(export(problem, format, reachable))
            shelf = shelf_of(text, SOLVERS[format](text, tmp_path))
            assert pricer(document)(shelf) == best
            assert allows(document, shelf)


@pytest.mark.parametrize("format", ["wcnf", "opb", "smt2"])
def test_an_export_without_a_minimum_profit_has_the_optimum_as_its_objective(format, tmp_path):
    for document, best in documents():
        text = "".join(export(Problem.from_dict(document), format))
        model = SOLVERS[format](text, tmp_path)
        assert (None if model is None else pricer(document)(shelf_of(text, model))) == best


def test_a_large_top_cycle_is_encoded_in_cubic_size():
    ids = [str(number) for number in range(30)]
    buyer = {"rule": "successive", "ranking": ids, "beats": [[ids[-1], ids[0]]]}
    lines = export(Problem([{"id": p, "profit": p} for p in ids], [buyer]), "dimacs")
    assert int(next(line for line in lines if line.startswith("p cnf")).split()[3]) < 2 * 30**3


def test_a_formula_past_the_limit_is_refused_before_it_is_built():
    ids = [str(number) for number in range(2000)]
    problem = Problem([{"id": p, "profit": p} for p in ids], [{"rule": "satisficing", "accepts": ids}])
    with pytest.raises(InvalidInput, match="past the limit of 50,000,000"):
        export(problem, "wcnf")
