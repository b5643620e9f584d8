"""Commands that run out of room, or are ended by a signal. A limit on the size of files stands in for a full disk."""

import json
import random
import resource
import signal
import subprocess
from functools import partial

import pytest
from dratify import check_proof, parse_dimacs_file

from families import grocery
from large_formulas import top_cycle
from running_server import ENVIRONMENT, ROOT, command, shelflist
from shelflist.model import Options, Problem
from shelflist.solver import solve
from waiting import wait_until

DRINKS = ROOT / "examples/drinks.json"
TABLES = "--products", ROOT / "examples/products.csv", "--purchases", ROOT / "examples/purchases.csv"
WITH_PROOF = "--engine", "pysat", "--formula", "cnf", "--time-limit", 60, "--proof"


def with_room_for(size, *words, stdout=subprocess.PIPE, stderr=subprocess.PIPE):
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))
    environment = ENVIRONMENT | {"PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        command(*words),
        stdout=stdout,
        stderr=stderr,
        text=True,
        preexec_fn=limit,
        env=environment,
        timeout=120,
    )


def saved(path, document):
    path.write_text(json.dumps(document))
    return path


@pytest.mark.parametrize(
    "words",
    [
        ("solve", DRINKS, "--report"),
        ("evaluate", DRINKS, "--csv"),
        ("export", DRINKS, "--format", "opb", "--output"),
        ("import", *TABLES, "--output"),
        ("plan", *TABLES, "--time-limit", 0.2, "--report"),
    ],
    ids=lambda words: words[0],
)
def test_a_failed_write_names_the_file_and_leaves_the_earlier_one(tmp_path, words):
    (earlier := tmp_path / "earlier").write_text("whole")
    done = with_room_for(100, *words, earlier)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, f"error: cannot write {earlier}: File too large")
    assert (earlier.read_text(), list(tmp_path.iterdir())) == ("whole", [earlier])


@pytest.mark.parametrize(
    "words", [["solve"], ["solve", "--json"], ["--help"], ["export", "--format", "wcnf"]], ids=" ".join
)
def test_a_full_standard_output_is_named_once(tmp_path, words):
    with (tmp_path / "output").open("w") as output:
        done = with_room_for(10, *words, DRINKS, stdout=output)
    assert (done.returncode, done.stderr) == (1, "error: cannot write standard output: File too large\n")


def test_a_full_standard_error_costs_only_the_remarks(tmp_path):
    with (tmp_path / "remarks").open("w") as remarks:
        done = with_room_for(10, "import", *TABLES, stderr=remarks)
    assert (done.returncode, len(json.loads(done.stdout)["products"])) == (0, 14)


def test_a_batch_keeps_only_whole_lines_and_can_be_resumed(tmp_path):
    queries, results = tmp_path / "queries.jsonl", tmp_path / "results.jsonl"
    queries.write_text("".join(json.dumps({"id": str(n), "problem": str(DRINKS)}) + "\n" for n in range(20)))
    done = with_room_for(1000, "batch", queries, "--output", results)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, f"error: cannot write {results}: File too large")
    assert 0 < len([json.loads(line) for line in results.read_text().splitlines()]) < 20
    assert shelflist("batch", queries, "--output", results, "--resume").returncode == 0
    assert len(results.read_text().splitlines()) == 20


def test_an_export_names_the_temporary_folder_when_that_is_full(tmp_path):
    done = with_room_for(1000, "export", saved(tmp_path / "large.json", top_cycle(45)), "--format", "dimacs")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("error: cannot write to the temporary folder") and done.stderr.count("\n") == 1


def test_a_proof_is_whole_or_there_is_an_error_and_no_file(tmp_path):
    document = grocery(random.Random(1), 14, 16)
    beyond = solve(Problem.from_dict(document)).profit + 1
    words = "decide", saved(tmp_path / "problem.json", document), "--min-profit", beyond, *WITH_PROOF
    whole = tmp_path / "whole"
    assert shelflist(*words, whole).returncode == 0
    assert check_proof(parse_dimacs_file(whole / "formula.cnf"), (whole / "proof.drat").read_text()).ok
    largest = max(file.stat().st_size for file in whole.iterdir())
    for room, culprit in [(100, "to the temporary folder"), (largest - 1, tmp_path)]:
        done = with_room_for(room, *words, folder := tmp_path / str(room))
        assert (done.returncode, done.stdout, list(folder.iterdir())) == (1, "", [])
        assert done.stderr.startswith(f"error: cannot write {culprit}") and done.stderr.count("\n") == 1


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP], ids=lambda number: number.name)
def test_a_signal_leaves_no_draft(tmp_path, hard, hard_problem, number):
    wanted, folder = solve(hard_problem, Options(0.1)).profit, tmp_path / "proof"
    words = "decide", saved(tmp_path / "hard.json", hard), "--min-profit", wanted, *WITH_PROOF, folder
    heeded = partial(signal.signal, number, signal.SIG_DFL)  # The tests may run under nohup.
    with subprocess.Popen(command(*words), env=ENVIRONMENT, preexec_fn=heeded) as process:
        wait_until(lambda: list(folder.glob(".draft-*")))
        process.send_signal(number)
        assert process.wait(30) == -number
    assert list(folder.iterdir()) == []
