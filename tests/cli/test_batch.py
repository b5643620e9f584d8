import json
import random
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from brute_force import random_document
from running_server import ENVIRONMENT, PROGRAMS, ROOT, Server, command, shelflist
from shelflist.encodings import export
from shelflist.model import Problem
from shelflist.solver import decide
from waiting import wait_until

COUNT = 6000


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    """A batch file, and the answer to each of its queries."""
    documents = [random_document(random.Random(seed)) for seed in range(50)]
    answers = [decide(Problem.from_dict(document), 20).answer for document in documents]
    path = tmp_path_factory.mktemp("batch") / "many.jsonl"
    lines = (json.dumps({"id": f"q{n}", "problem": documents[n % 50], "min_profit": 20}) + "\n" for n in range(COUNT))
    path.write_text("".join(lines))
    return path, sorted((f"q{n}", answers[n % 50]) for n in range(COUNT))


def answers_in(path):
    return sorted((result["id"], result["answer"]) for result in map(json.loads, path.read_text().splitlines()))


@contextmanager
def running(words, **settings):
    with subprocess.Popen(words, env=ENVIRONMENT, stderr=subprocess.DEVNULL, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for_results(path):
    wait_until(lambda: path.exists() and path.stat().st_size > 20_000, 60)
    assert path.read_text().count("\n") < COUNT


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("remote", [False, True])
def test_a_bad_line_costs_only_that_line(tmp_path, server, remote, encoding):
    shutil.copy(ROOT / "examples/drinks.json", tmp_path / "é.json")
    lines = [
        '{"id": "solve", "problem": "é.json", "time_limit": 2.5}',
        '{"id": "torn", "problem": {',
        "",
        '{"id": "solve", "problem": "é.json"}',
        '{"id": "typo", "problem": "é.json", "min_proft": 1}',
        '{"id": "null", "problem": "é.json", "min_profit": null}',
        '{"id": "lost", "problem": "missing.json"}',
        "[" * 5000,
        '{"id": "decide", "problem": "é.json", "min_profit": 0.1}',
        '{"id": "evaluate", "problem": "é.json", "shelf": ["cola", "lime", "soda", "tonic"]}',
    ]
    (tmp_path / "in.jsonl").write_text("\r\n".join(lines), encoding)
    done = shelflist("batch", tmp_path / "in.jsonl", *["--server", server.address] * remote)
    results = list(map(json.loads, done.stdout.splitlines()))
    assert done.returncode == 2
    assert sorted(result["id"] for result in results if "profit" in result) == ["decide", "evaluate", "solve"]
    errors = {result["id"]: result["error"] for result in results if "error" in result}
    assert {key: error.partition(":")[0] for key, error in errors.items()} == {
        "torn": "line 2",
        "solve": "line 4",
        "typo": "line 5",
        "null": "line 6",
        "lost": "line 7",
        None: "line 8",
    }
    assert "duplicate id" in errors["solve"]
    assert "9 results" in done.stderr


def test_time_running_out_exits_with_3(hard):
    line = json.dumps({"id": "q", "problem": hard, "min_profit": 0, "time_limit": 1e-6})
    impossible = {"kind": "apart", "products": [product["id"] for product in hard["products"][:50]]}
    unknown = json.dumps({"id": "u", "problem": hard | {"constraints": [impossible]}, "time_limit": 1e-6})
    assert shelflist("batch", "-", stdin=line).returncode == 0
    assert shelflist("batch", "-", stdin=f"{line}\n{unknown}").returncode == 3


def test_a_killed_batch_resumes_with_every_id_once(many, tmp_path):
    queries, expected = many
    output = tmp_path / "out.jsonl"
    with running(command("batch", queries, "--output", output)):
        wait_for_results(output)
    kept = output.read_bytes()[:-9]
    output.write_bytes(kept)
    refused = shelflist("batch", queries, "--output", output)
    assert (refused.returncode, "--resume" in refused.stderr, output.read_bytes()) == (2, True, kept)
    assert shelflist("batch", queries, "--output", output, "--resume").returncode == 0
    assert output.read_bytes().startswith(kept.rpartition(b"\n")[0])
    assert answers_in(output) == expected


def test_resuming_answers_a_mended_line_and_reports_a_duplicate_once(tmp_path):
    queries, output = tmp_path / "in.jsonl", tmp_path / "out.jsonl"
    lines = [json.dumps({"id": name, "problem": str(ROOT / "examples/drinks.json")}) for name in "aab"]
    for text in ("\n".join(lines)[:-1], "\n".join(lines)):
        queries.write_text(text)
        assert shelflist("batch", queries, "--output", output, "--resume").returncode == 2
    results = map(json.loads, output.read_text().splitlines())
    assert [(result["id"], "error" in result) for result in results] == [("a", False), ("a", True), ("b", False)]


def test_resuming_leaves_another_kind_of_file_alone(many, tmp_path):
    (tmp_path / "notes").write_text("my notes")
    assert shelflist("batch", many[0], "--output", tmp_path / "notes", "--resume").returncode == 2
    assert (tmp_path / "notes").read_text() == "my notes"


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_batch_goes_on_after_the_server_restarts(many, tmp_path, ending):
    queries, expected = many
    output = tmp_path / "out.jsonl"
    with Server() as first, running(command("batch", queries, "--output", output, "--server", first.address)) as batch:
        wait_for_results(output)
        getattr(first.process, ending)()
        first.process.wait(60)
        with Server(listen=first.address):
            assert batch.wait(90) == 0
    assert answers_in(output) == expected


def test_a_batch_on_two_servers_outlives_one_that_is_killed(many, server, tmp_path):
    queries, expected = many
    output = tmp_path / "out.jsonl"
    with (
        Server() as doomed,
        running(
            command("batch", queries, "--output", output, "--server", f"{doomed.address},{server.address}")
        ) as batch,
    ):
        wait_for_results(output)
        wait_until(lambda: doomed.metric("shelflist_queries_total"))
        doomed.process.kill()
        assert batch.poll() is None
        assert batch.wait(90) == 0
    assert answers_in(output) == expected


@contextmanager
def two_dask_workers():
    """The scheduler's address, and one of the workers."""
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=0, **loopback) as cluster:
        worker = [PROGRAMS / "dask", "worker", cluster.scheduler_address, "--host", "127.0.0.1", "--no-nanny"]
        worker += ["--nthreads", "1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with running(worker) as first, running(worker):
            cluster.wait_for_workers(2, timeout=60)
            yield cluster.scheduler_address, first


def test_a_batch_on_dask_outlives_a_killed_worker(many, tmp_path):
    queries, expected = many
    output = tmp_path / "out.jsonl"
    with two_dask_workers() as (scheduler, doomed):
        with running(command("batch", queries, "--output", output, "--dask", scheduler)) as batch:
            wait_for_results(output)
            doomed.kill()
            assert batch.wait(90) == 0
        assert answers_in(output) == expected
        line = json.dumps({"id": "q", "problem": str(ROOT / "examples/drinks.json")})
        done = shelflist("batch", "-", "--engine", "z3", "--dask", scheduler, stdin=line)
        assert json.loads(done.stdout)["status"] == "optimal"


def test_on_dask_no_result_waits_for_a_slow_neighbour_or_for_more_input(hard, tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(hard))
    output = tmp_path / "out.jsonl"
    questions = {
        "before": {"min_profit": 0},
        "endless": {"time_limit": 3600},
        "slow": {"time_limit": 1.5},
        "after": {"min_profit": 0},
    }
    lines = [json.dumps({"id": name, "problem": str(tmp_path / "hard.json")} | questions[name]) for name in questions]
    with two_dask_workers() as (scheduler, _):
        words = command("batch", "-", "--output", output, "--dask", scheduler)
        with running(words, stdin=subprocess.PIPE, text=True) as batch:
            print(*lines, sep="\n", file=batch.stdin, flush=True)
            wait_until(lambda: output.exists() and output.read_text().count("\n") == 3)
    results = {result["id"]: result for result in map(json.loads, output.read_text().splitlines())}
    assert set(results) == {"before", "slow", "after"}
    assert results["slow"]["seconds"] > 1  # Its whole time limit, though it was first broken off.


@pytest.mark.parametrize(("address", "code"), [("127.0.0.1", 2), ("tls://127.0.0.1:1", 1)])
def test_an_unusable_dask_address_is_a_plain_error(address, code):
    done = shelflist("batch", "-", "--dask", address, stdin="")
    assert (done.returncode, "error: " in done.stderr, "Traceback" in done.stderr) == (code, True, False)


def test_a_cap_on_changes_holds_for_a_batch_and_an_export():
    drinks = ROOT / "examples/drinks.json"
    sources = str(drinks), json.loads(drinks.read_text())
    lines = "".join(json.dumps({"id": str(n), "problem": source}) + "\n" for n, source in enumerate(sources))
    results = shelflist("batch", "-", "--max-changes", 0, stdin=lines).stdout.splitlines()
    assert [json.loads(result)["changes"] for result in results] == [0, 0]
    capped = Problem.from_dict(sources[1]).with_max_changes(2)
    assert shelflist("export", drinks, "--format", "wcnf", "--max-changes", 2).stdout == "".join(export(capped, "wcnf"))
