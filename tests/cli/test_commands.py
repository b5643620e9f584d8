import json
import os
import pty
import signal
import subprocess
from decimal import Decimal

import pytest

from running_server import ENVIRONMENT, ROOT, Server, command, shelflist

DRINKS = ROOT / "examples/drinks.json"


@pytest.fixture(params=["embedded", "remote"])
def where(request):
    return ["--server", request.getfixturevalue("server").address] if request.param == "remote" else []


@pytest.fixture
def save(tmp_path):
    def save(document):
        (tmp_path / "problem.json").write_text(json.dumps(document))
        return tmp_path / "problem.json"

    return save


def test_json_results(where):
    def result(*words, **settings):
        done = shelflist(*words, "--json", *where, **settings)
        assert (done.returncode, done.stderr) == (0, "")
        return json.loads(done.stdout)

    solved = result("solve", "-", stdin=DRINKS.read_text())
    assert (solved["status"], solved["upper_bound"]) == ("optimal", solved["profit"])
    assert result("evaluate", DRINKS, "--shelf", ", ".join(solved["shelf"]))["profit"] == solved["profit"]
    assert Decimal(result("evaluate", DRINKS)["profit"]) + Decimal(solved["gain"]) == Decimal(solved["profit"])
    assert result("decide", DRINKS, "--min-profit", solved["profit"])["answer"] == "yes"
    assert result("decide", DRINKS, "--min-profit", "1000")["answer"] == "no"
    assert result("classify", DRINKS)["complexity"] == "np-hard"


@pytest.mark.parametrize(
    ("words", "phrases"),
    [
        (["solve"], ["Place", "Buyers", "Lime 330 ml", "Gain +", "Proved the best", "prediction"]),
        (["decide", "--min-profit", "1000"], ["No: 1,000.00 cannot be reached"]),
        (["evaluate", "--shelf", "cola,soda,lime,tonic"], ["Breaks constraints[0]: Fizz must", "loyal takes cola"]),
        (["classify"], ["Theorem", "browsers"]),
        (["export", "--format", "wcnf"], ["p wcnf"]),
    ],
)
def test_output_for_a_person(words, phrases):
    done = shelflist(words[0], DRINKS, *words[1:])
    assert done.returncode == 0
    assert [phrase for phrase in phrases if phrase not in done.stdout] == []


def test_a_name_cannot_drive_the_terminal(save):
    done = shelflist("solve", save({"products": [{"id": "\x1b[2J[bold]a", "profit": 1}], "buyers": []}))
    assert r"\x1b[2J[bold]a" in done.stdout


def test_exit_codes(save, hard, where):
    pins = [{"kind": "position", "products": [product], "max": 1} for product in ("cola", "lime")]
    infeasible = shelflist("solve", save(json.loads(DRINKS.read_text()) | {"constraints": pins}), *where)
    assert (infeasible.returncode, "is pinned to place 1, but" in infeasible.stdout) == (4, True)
    bound = json.loads(shelflist("solve", save(hard), "--json", "--time-limit", 0.5).stdout)["upper_bound"]
    assert shelflist("decide", save(hard), "--min-profit", bound, "--time-limit", 0.001, *where).returncode == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "missing.json"], "cannot read missing.json"),
        (["solve", ROOT / "README.md"], "invalid JSON at line 1"),
        (["solve", DRINKS, "--time-limit", "nan"], "--time-limit"),
        (["solve", DRINKS, "--server", "nowhere"], "HOST:PORT"),
        (["solve", DRINKS, "--report", DRINKS], "already used"),
        (["solve", DRINKS, "--csv", "no/such/folder.csv"], "cannot write"),
        (["decide", DRINKS, "--min-profit", "lots"], "not a decimal number"),
        (["evaluate", DRINKS, "--shelf", "cola,lim"], 'did you mean "lime"'),
        (["import", "--products", DRINKS], "--buyers or --purchases"),
    ],
)
def test_bad_input_exits_with_2_and_no_traceback(words, message):
    done = shelflist(*words)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_an_unreachable_server_exits_with_1():
    with Server() as server:
        assert shelflist("health", "--server", server.address).returncode == 0
    done = shelflist("solve", DRINKS, env={"SHELFLIST_SERVER": server.address})
    assert (done.returncode, server.address in done.stderr) == (1, True)


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_shelf(save, hard, where):
    screen, terminal = pty.openpty()
    words = command("solve", save(hard), "--json", "--time-limit", 100, *where)
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=terminal, env=ENVIRONMENT | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert (process.returncode, result["status"], len(result["shelf"])) == (0, "feasible", 120)


def test_from_tables_to_a_batch_of_stores(tmp_path):
    tables = "--products", ROOT / "examples/products.csv", "--purchases", ROOT / "examples/purchases.csv"
    imported = shelflist("import", *tables, "--per-store", "--block-by", "brand")
    assert '"Unit margin" as profit' in imported.stderr
    results = map(json.loads, shelflist("batch", "-", stdin=imported.stdout).stdout.splitlines())
    assert {r["id"]: r["status"] for r in results} == dict.fromkeys(["Centre", "Harbour", "North"], "optimal")
