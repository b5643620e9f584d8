"""A "no" with its proof, put to a checker from elsewhere."""

import random
import re
import resource
from contextlib import closing
from decimal import Decimal

import pytest
from dratify import check_proof, parse_dimacs
from pysat.examples.genhard import PHP

from brute_force import random_variant
from families import grocery
from running_server import ROOT, shelflist
from shelflist.encodings import export
from shelflist.model import InvalidInput, Options, Problem
from shelflist.solver import decide, solve
from shelflist.solver.engines.pysat_engine import ProvingEngine

CNF = Options(60, "pysat", formula="cnf")
CENT = Decimal("0.01")


def accepted(formula, folder):
    return check_proof(parse_dimacs(formula), (folder / "proof.drat").read_text()).ok


def test_the_checker_accepts_the_proof_and_rejects_it_for_a_satisfiable_formula(tmp_path):
    problem = Problem.from_dict(grocery(random.Random(1), 14, 16))
    best = solve(problem).profit
    assert decide(problem, best + CENT, CNF, proof=tmp_path).answer == "no"
    formula = (tmp_path / "formula.cnf").read_text()
    assert formula == "".join(export(problem, "dimacs", best + CENT))
    assert accepted(formula, tmp_path)
    assert len((tmp_path / "proof.drat").read_text().splitlines()) > 10
    assert not accepted("".join(export(problem, "dimacs", best)), tmp_path)


def test_every_no_has_a_proof_and_a_yes_has_none(tmp_path):
    infeasible = 0
    for seed in range(30):
        problem = Problem.from_dict(random_variant(random.Random(seed), buyers=4))
        best = solve(problem).profit
        infeasible += best is None
        for name, wanted in {"near": (best or -999) + CENT, "far": 10**6}.items():
            folder = tmp_path / f"{seed}-{name}"
            assert decide(problem, wanted, CNF, proof=folder).answer == "no"
            assert accepted((folder / "formula.cnf").read_text(), folder)
        if best is not None:
            assert decide(problem, best, CNF, proof=tmp_path / "yes").profit == best
            assert list((tmp_path / "yes").iterdir()) == []
    assert infeasible


def test_running_out_of_time_leaves_no_file(hard_problem, tmp_path):
    wanted = solve(hard_problem, Options(0.1)).profit
    assert decide(hard_problem, wanted, Options(0.3, "pysat", formula="cnf"), proof=tmp_path).answer == "unknown"
    assert list(tmp_path.iterdir()) == []


def test_an_earlier_proof_is_neither_overwritten_nor_passed_off(drinks, tmp_path):
    (tmp_path / "proof.drat").write_text("0\n")
    with pytest.raises(InvalidInput, match="is there already"):
        decide(drinks, 1, CNF, proof=tmp_path)
    with pytest.raises(InvalidInput, match="needs the engine pysat and the formula cnf"):
        decide(drinks, 1, proof=tmp_path / "other")


def test_a_no_without_its_proof_says_why(hard_problem, tmp_path):
    decision = decide(hard_problem, 10**12, Options(0.001, "pysat", formula="cnf"), proof=tmp_path)
    assert (decision.answer, list(tmp_path.iterdir())) == ("no", [])
    assert "before the proof was written" in decision.explanation


def test_the_documented_check_accepts_the_documented_proof(tmp_path, monkeypatch, capsys):
    section = (ROOT / "docs/exports.md").read_text("utf-8").partition("## Checking a proof")[2]
    command, code = re.search(r"```sh\nshelflist (.*?)\n.*```python\n(.*?)```", section, re.S).groups()
    monkeypatch.chdir(tmp_path)
    shelflist(*(ROOT / word if word.endswith(".json") else word for word in command.split()))
    exec(code)
    assert capsys.readouterr().out == "True\n"


def test_a_disk_that_was_full_only_for_a_moment_gives_no_proof():
    """The proof then has a hole in the middle, and still ends in the empty clause."""
    clauses = PHP(7).clauses
    with closing(ProvingEngine(56, 0)) as engine:
        engine.add(clauses)
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        try:
            assert engine.solve([], conflicts=1000) is None
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        assert engine.solve([]) is False
        with pytest.raises(OSError, match="part of the proof was lost"):
            engine.proof()
