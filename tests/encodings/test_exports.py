"""Each export is read back by a parser of PySAT or z3, and solved."""

import json
import random
import re
import shutil
import tracemalloc
from decimal import Decimal
from functools import reduce
from math import comb

import pytest
import z3
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Cadical153

from brute_force import allows, best_profit, pricer, random_document
from large_formulas import top_cycle
from other_solvers import SMALL_WEIGHTS, verdict
from running_server import ROOT, shelflist
from shelflist.encodings import FORMATS, export, spool
from shelflist.model import InvalidInput, Problem
from shelflist.model.fixture import walking_order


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


SOLVERS = {
    "dimacs": solve_dimacs,
    "wcnf": solve_wcnf,
    "wcnf2022": solve_wcnf,
    "smt2": solve_with_z3("smt2"),
    "opb": solve_with_z3("opb"),
    "opb2016": solve_with_z3("opb"),
}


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


@pytest.mark.parametrize("format", FORMATS)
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


@pytest.mark.parametrize("format", ["wcnf", "wcnf2022", "opb", "smt2"])
def test_an_export_without_a_minimum_profit_has_the_optimum_as_its_objective(format, tmp_path):
    for document, best in documents():
        text = "".join(export(Problem.from_dict(document), format))
        model = SOLVERS[format](text, tmp_path)
        assert (None if model is None else pricer(document)(shelf_of(text, model))) == best


def test_with_a_minimum_profit_the_smt2_file_is_standard():
    cvc5 = pytest.importorskip("cvc5", reason="cvc5 is not installed")

    def answer(lines):
        solver = cvc5.Solver(cvc5.TermManager())
        solver.setOption("strict-parsing", "true")
        parser = cvc5.InputParser(solver)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, "".join(lines), "export")
        said = ""
        while not (command := parser.nextCommand()).isNull():
            said += command.invoke(solver, parser.getSymbolManager())
        return said.strip()

    for document, best in documents():
        problem = Problem.from_dict(document)
        reachable = Decimal(-999) if best is None else Decimal(best.numerator) / best.denominator
        assert answer(export(problem, "smt2", reachable)) == ("unsat" if best is None else "sat")
        assert answer(export(problem, "smt2", reachable + Decimal("1e-9"))) == "unsat"
    with pytest.raises(RuntimeError, match="minimize"):
        answer(export(problem, "smt2"))


@pytest.mark.skipif(not shutil.which("clasp"), reason="clasp is not installed")
@pytest.mark.parametrize("format", ["dimacs", "wcnf", "opb2016"])
def test_clasp_takes_a_form_of_each_kind_that_it_reads(format):
    assert verdict(["clasp"], format, SMALL_WEIGHTS) == "right"


def test_the_command_says_whose_extension_minimize_is():
    words = "export", ROOT / "examples/drinks.json", "--format", "smt2"
    done = shelflist(*words)
    assert "z3's extension" in done.stderr and "z3's extension" in done.stdout
    assert shelflist(*words, "--min-profit", 1).stderr == ""


def test_the_two_wcnf_formats_differ_only_in_how_they_mark_hard_clauses(drinks):
    old = list(export(drinks, "wcnf"))
    (header,) = (line for line in old if line.startswith("p wcnf "))
    expected = [re.sub(f"^{header.split()[-1]} ", "h ", line) for line in old if line != header]
    assert shelflist("export", ROOT / "examples/drinks.json", "--format", "wcnf2022").stdout == "".join(expected)
    assert any(line.startswith("h ") for line in expected)


@pytest.mark.parametrize(
    ("loss", "warned"),
    [
        (2**31 - 1, set()),
        (2**31, {"opb2016"}),
        (2**63 - 2, {"opb2016"}),
        (2**63 - 1, {"opb2016", "wcnf"}),
        (2**63, {"opb2016", "wcnf", "wcnf2022"}),
    ],
)
def test_weights_that_solvers_refuse_get_a_warning(loss, warned):
    products = [{"id": "a", "profit": 1}, {"id": "b", "profit": 0}]
    buyer = {"rule": "satisficing", "accepts": ["a", "b"]}
    problem = Problem(products, [buyer | {"weight": loss - 1}, buyer | {"enters": "right"}])
    for format in FORMATS:
        warnings = []
        export(problem, format, on_warning=warnings.append)
        assert len(warnings) == (format in warned)


@pytest.mark.parametrize("min_profit", [None, 1])
def test_opb_follows_the_competition_s_grammar_and_its_header_is_true(min_profit):
    for document, _ in documents():
        header, *lines = export(Problem.from_dict(document), "opb", min_profit)
        lines = [line for line in lines if not line.startswith("*")]
        for number, line in enumerate(lines):
            objective = number == 0 and min_profit is None
            assert re.fullmatch(r"min: ([+-]\d+ x\d+ )+;\n" if objective else r"([+-]\d+ x\d+ )+>= -?\d+ ;\n", line)
            assert len(set(re.findall(r"x\d+", line))) == line.count("x")
        variables = max(map(int, re.findall(r"x(\d+)", "".join(lines))))
        bits = max(sum(map(int, re.findall(r"\b\d+", line))) for line in lines).bit_length()
        constraints = len(lines) - (min_profit is None)
        assert header == f"* #variable= {variables} #constraint= {constraints} #equal= 0 intsize= {bits}\n"


def test_on_a_fixture_the_order_variables_are_the_walking_order(tmp_path):
    for seed in range(8):
        document = random_document(random.Random(seed), products=6, buyers=6, levels=2)
        problem = Problem.from_dict(document)
        text = "".join(export(problem, "wcnf"))
        assert "when a buyer from the left meets A before B" in text
        levels = re.findall(r"^c level \d+ (.*)$", text, re.M)
        assert [list(map(json.loads, level.split())) for level in levels] == document["current_levels"]
        model = solve_wcnf(text, tmp_path)
        walk = walking_order(problem, shelf_of(text, model))
        for variable, a, b in re.findall(r'^c before (\d+) "(.*)" "(.*)"$', text, re.M):
            assert (int(variable) in model) == (walk.index(a) < walk.index(b))


def clauses_in(lines):
    return int(next(line for line in lines if line.startswith("p cnf")).split()[3])


def test_a_large_top_cycle_is_encoded_in_cubic_size():
    assert clauses_in(export(Problem.from_dict(top_cycle(30)), "dimacs")) < 2 * 30**3


def test_the_clauses_wait_on_disk_and_come_back_whole(monkeypatch):
    problem = Problem.from_dict(top_cycle(25))
    tracemalloc.start()
    try:
        peaks, digests = [], []
        for in_memory in (10**9, 500):
            monkeypatch.setattr(spool, "_CLAUSES_IN_MEMORY", in_memory)
            tracemalloc.reset_peak()
            digests.append(reduce(lambda digest, line: hash((digest, line)), export(problem, "dimacs"), 0))
            peaks.append(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()
    assert digests[0] == digests[1]
    assert peaks[1] < peaks[0] / 2


def test_independent_groups_are_counted_one_by_one():
    ids = [str(number) for number in range(600)]
    buyers = [{"rule": "satisficing", "accepts": ids[start : start + 10]} for start in range(0, 600, 10)]
    problem = Problem([{"id": p, "profit": p} for p in ids], buyers)
    assert clauses_in(export(problem, "dimacs")) == 60 * (2 * comb(10, 3) + 9 + 8)


MANY = [str(number) for number in range(2000)]


@pytest.mark.parametrize(
    "parts",
    [
        {"buyers": [{"rule": "satisficing", "accepts": MANY}]},
        {"constraints": [{"kind": "position", "products": MANY[:50], "max": 1000}]},
        {"constraints": [{"kind": "moves", "max": 3}], "current_shelf": MANY},
        {
            "buyers": [{"rule": "satisficing", "accepts": MANY[start : start + 2]} for start in range(0, 2000, 2)],
            "current_levels": [MANY[::2], MANY[1::2]],
        },
    ],
    ids=["buyers", "position", "moves", "levels"],
)
def test_a_formula_past_the_limit_is_refused_before_it_is_built(parts):
    problem = Problem.from_dict({"products": [{"id": p, "profit": p} for p in MANY], "buyers": []} | parts)
    with pytest.raises(InvalidInput, match="clauses, past the limit of 50,000,000"):
        export(problem, "wcnf")


def test_few_but_long_clauses_are_refused_too():
    buyers = [{"rule": "satisficing", "accepts": MANY[:start] + MANY[start + 1 :]} for start in range(200)]
    with pytest.raises(InvalidInput, match="literals, past the limit of 300,000,000"):
        export(Problem([{"id": p, "profit": p} for p in MANY], buyers), "wcnf")
