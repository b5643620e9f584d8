"""`verify`, and `--certificate` on `solve` and `decide`."""

import json
import random
from decimal import Decimal

import pytest

from families import capped, grocery
from running_server import shelflist

DOCUMENT = capped(random.Random(0), grocery(random.Random(0), 9, 120), 9)
TODAY = DOCUMENT["current_shelf"]


@pytest.fixture
def files(tmp_path):
    def files(document=DOCUMENT):
        (tmp_path / "problem.json").write_text(json.dumps(document))
        return tmp_path / "problem.json", tmp_path / "proof.gz"

    return files


def test_an_optimum_is_certified_under_the_same_caps(files):
    problem, proof = files()
    done = shelflist("solve", problem, "--max-changes", 3, "--certificate", proof, "--json")
    solved = json.loads(done.stdout)
    assert (done.returncode, solved["certified_bound"]) == (0, solved["profit"])
    assert "warning" not in done.stderr
    checked = json.loads(shelflist("verify", problem, proof, "--max-changes", 3, "--json").stdout)
    assert (checked["status"], checked["upper_bound"], checked["shelf"]) == (
        "optimal",
        solved["profit"],
        solved["shelf"],
    )
    assert "so it is optimal" in shelflist("verify", "-", proof, "--max-changes", 3, stdin=problem.read_text()).stdout
    refused = shelflist("verify", problem, proof, "--json")
    assert (refused.returncode, refused.stdout) == (5, "")
    assert "proves nothing about this problem: line 3, " in refused.stderr
    assert ("made with --max-changes 3" in refused.stderr, checked["caps"]) == (True, {"moves": 9, "changes": 3})


def test_a_server_s_no_is_certified_here(files, server):
    problem, proof = files()
    wanted = Decimal(json.loads(shelflist("solve", problem, "--json").stdout)["profit"]) + Decimal("0.001")
    done = shelflist(
        "decide", problem, "--min-profit", wanted, "--certificate", proof, "--json", "--server", server.address
    )
    assert (json.loads(done.stdout)["answer"], "warning" in done.stderr) == ("no", False)
    assert json.loads(shelflist("verify", problem, proof, "--min-profit", wanted, "--json").stdout)["answer"] == "no"
    assert shelflist("verify", problem, proof, "--min-profit", wanted - 1).returncode == 5


def test_a_conflict_is_certified(files):
    problem, proof = files(DOCUMENT | {"constraints": [{"kind": "position", "products": ["sku0", "sku1"], "max": 1}]})
    assert shelflist("solve", problem, "--certificate", proof).returncode == 4
    done = shelflist("verify", problem, proof)
    assert (done.returncode, done.stdout) == (0, "Proved: no shelf obeys the constraints.\n")


def test_a_weaker_bound_comes_with_its_reason(files):
    problem, proof = files()
    done = shelflist("solve", problem, "--certificate", proof, "--certificate-time-limit", 1e-6, "--json")
    solved = json.loads(done.stdout)
    assert Decimal(solved["certified_bound"]) > Decimal(solved["upper_bound"])
    assert "warning: the certificate does not prove that this shelf is optimal" in done.stderr
    problem, proof = files(DOCUMENT | {"current_shelf": None, "current_levels": [TODAY[:4], TODAY[4:]]})
    assert "do not cover several levels" in shelflist("solve", problem, "--certificate", proof).stderr
    assert "do not cover several levels" in shelflist("verify", problem, proof).stdout


def test_bad_usage_and_a_bad_problem_exit_with_2(files):
    problem, proof = files({"products": [{"id": "a", "profit": 1}], "buyers": [{"rule": "rational", "ranking": ["b"]}]})
    for words, complaint in [
        (("verify", problem, problem), 'buyers[0].ranking[0]: unknown product "b"'),
        (("solve", problem, "--certificate", problem), "already used by this command"),
        (("solve", problem, "--certificate", proof, "--certificate-time-limit", "nan"), "--certificate-time-limit"),
    ]:
        done = shelflist(*words)
        assert (done.returncode, complaint in done.stderr) == (2, True), done.stderr
