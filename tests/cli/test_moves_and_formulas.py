import json
import random

import pytest

from brute_force import best_profit, random_document
from running_server import ROOT, shelflist
from shelflist.cli.options import capped
from shelflist.model import InvalidInput, validation

DRINKS = ROOT / "examples/drinks.json"
FIXTURE = random_document(random.Random(3), "satisficing", products=6, buyers=12, levels=2)


@pytest.mark.parametrize("remote", [False, True])
def test_max_moves_adds_a_constraint_to_solve_and_to_a_batch(remote, request, tmp_path):
    where = ["--server", request.getfixturevalue("server").address] if remote else []
    (tmp_path / "problem.json").write_text(json.dumps(FIXTURE))
    (tmp_path / "queries").write_text(json.dumps({"id": "q", "problem": "problem.json"}))
    best = best_profit(FIXTURE | {"constraints": [{"kind": "moves", "max": 1}]})
    assert best < best_profit(FIXTURE)
    for words in (["solve", tmp_path / "problem.json", "--json"], ["batch", tmp_path / "queries"]):
        result = json.loads(shelflist(*words, "--max-moves", 1, "--engine", "z3", "--formula", "pb", *where).stdout)
        assert (result["moves"], float(result["profit"])) == (1, float(best))
        assert list(map(sorted, result["levels"])) == list(map(sorted, FIXTURE["current_levels"]))
        assert "pseudo-Boolean" in result["method"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "--max-moves", 1], "--max-moves: moves are counted from the current shelf"),
        (["solve", "--formula", "cnf"], '--formula: cnf needs the engine pysat or z3, not "auto"'),
        (["solve", "--engine", "pysat", "--formula", "pb"], '--formula: pb needs the engine z3, not "pysat"'),
        (["decide", "--min-profit", 1, "--proof", "folder"], "--proof needs --engine pysat --formula cnf"),
    ],
)
def test_what_cannot_work_is_a_usage_error(words, message):
    done = shelflist(*words, "-", stdin=json.dumps(random_document(random.Random(0))))
    assert done.returncode == 2
    assert message in done.stderr


def test_decide_says_where_it_wrote_the_proof(tmp_path):
    done = shelflist("decide", DRINKS, "--min-profit", 90, "--engine", "pysat", "--formula", "cnf", "--proof", tmp_path)
    assert "No:" in done.stdout
    assert f"Wrote {tmp_path / 'formula.cnf'} and {tmp_path / 'proof.drat'}" in done.stderr


def test_a_start_that_breaks_a_constraint_is_ignored_with_a_warning():
    starts = "cola,soda,lime,tonic", "cola,lime,soda,tonic"
    broken, sound = (shelflist("solve", ROOT / "examples/drinks.json", "--start", start).stderr for start in starts)
    assert (broken, sound) == ("warning: --start is ignored, because Fizz must stand together\n", "")


def test_a_cap_past_the_limit_on_constraints_blames_no_flag_that_does_not_exist(drinks, monkeypatch):
    monkeypatch.setitem(validation._LIMITS, "constraints", len(drinks.constraints))
    with pytest.raises(InvalidInput, match=r"^constraints: \d+ constraints are past the limit"):
        capped(drinks, max_moves=1)
