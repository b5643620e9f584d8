"""`shelflist plan --folder`, with real worker processes, servers and a Dask cluster."""

import csv
import json
import re
import signal
import subprocess
from contextlib import contextmanager
from html import escape
from urllib.parse import unquote

import psutil
import pytest

from chain_tables import write_chain
from running_server import ENVIRONMENT, PROGRAMS, Server, command, shelflist
from waiting import gone, wait_until

STORES, CATEGORIES = 6, 2
KEYS = [(str(store), f"Category {category}") for store in range(1, 1 + STORES) for category in (1, 2)]
QUICK = "--max-steps", 200, "--time-limit", 120, "--seed", 7


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    products, purchases = write_chain(tmp_path_factory.mktemp("tables"), STORES, CATEGORIES, size=6, rows=300)
    return "--products", products, "--purchases", purchases


def chain(tables, folder, *flags):
    return "plan", *tables, "--per-store", "--per-category", "--folder", folder, *QUICK, *flags


def lines_in(folder):
    return list(map(json.loads, (folder / "plans.jsonl").read_text().splitlines()))


def claims_in(folder):
    claims = [((line["store"], line["category"]), line["held_out_gain"], line["shelf"]) for line in lines_in(folder)]
    return sorted(claims, key=lambda claim: claim[0])


@pytest.fixture(scope="module")
def undisturbed(tables, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans") / "new" / "folder"
    done = shelflist(*chain(tables, folder, "--json"))
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["plans"] == len(KEYS)
    return folder


@contextmanager
def running(words):
    with subprocess.Popen(words, env=ENVIRONMENT, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def in_mid_run(words, folder):
    plans = folder / "plans.jsonl"
    with running(command(*words)) as process:
        wait_until(lambda: plans.exists() and plans.read_text().count("\n") >= 2, 90)
        assert plans.read_text().count("\n") < len(KEYS)
        yield process


def test_each_store_and_category_gets_a_line_a_report_and_a_place_in_the_index(undisturbed):
    assert [key for key, *_ in claims_in(undisturbed)] == KEYS
    index = (undisturbed / "index.html").read_text("utf-8")
    for line in lines_in(undisturbed):
        assert f"{line['category']}, store {line['store']}" in (undisturbed / line["report"]).read_text("utf-8")
        assert (undisturbed / line["csv"]).exists()
        assert f'href="{line["report"]}"' in index


def test_a_line_claims_the_gain_of_the_single_plan(tables, undisturbed):
    alone = shelflist("plan", *tables, "--store", 3, "--where", "category=Category 2", "--json", *QUICK)
    gains = {key: gain for key, gain, _ in claims_in(undisturbed)}
    assert json.loads(alone.stdout)["held_out_gain"] == gains["3", "Category 2"]


def test_a_killed_run_resumes_without_repeating_a_plan(tables, undisturbed, tmp_path):
    with in_mid_run(chain(tables, tmp_path), tmp_path) as process:
        workers = psutil.Process(process.pid).children()
    wait_until(lambda: all(map(gone, workers)))
    torn = (tmp_path / "plans.jsonl").read_bytes()[:-9]
    (tmp_path / "plans.jsonl").write_bytes(torn)
    report = tmp_path / json.loads(torn.splitlines()[0])["report"]
    written = report.stat().st_mtime_ns
    assert shelflist(*chain(tables, tmp_path, "--resume", "--workers", 3)).returncode == 0
    assert (tmp_path / "plans.jsonl").read_bytes().startswith(torn.rpartition(b"\n")[0])
    assert report.stat().st_mtime_ns == written
    assert claims_in(tmp_path) == claims_in(undisturbed)
    assert (tmp_path / "summary.csv").read_bytes() == (undisturbed / "summary.csv").read_bytes()


def test_a_killed_worker_costs_no_plan_and_ctrl_c_sums_up_what_is_finished(tables, tmp_path):
    with in_mid_run(chain(tables, tmp_path, "--workers", 1), tmp_path) as process:
        (worker,) = psutil.Process(process.pid).children()
        worker.kill()
        before = len(lines_in(tmp_path))
        wait_until(lambda: len(lines_in(tmp_path)) >= before + 2)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    done = [key for key, *_ in claims_in(tmp_path)]
    assert len(set(done)) == len(done)
    assert not any("error" in line for line in lines_in(tmp_path))
    assert f"{len(KEYS) - len(done)} of {len(KEYS)} plans to go" in (tmp_path / "index.html").read_text("utf-8")


def test_a_run_outlives_one_of_two_servers(tables, undisturbed, server, tmp_path):
    with Server() as doomed:
        words = chain(tables, tmp_path, "--server", f"{doomed.address},{server.address}", "--workers", 2)
        with in_mid_run(words, tmp_path) as process:
            wait_until(lambda: doomed.metric("shelflist_queries_total"))
            doomed.process.kill()
            assert len(lines_in(tmp_path)) < len(KEYS)
            assert process.wait(90) == 0
    assert claims_in(tmp_path) == claims_in(undisturbed)


def test_a_run_outlives_a_dask_worker(tables, undisturbed, tmp_path):
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=0, **loopback) as cluster:
        worker = [PROGRAMS / "dask", "worker", cluster.scheduler_address, "--host", "127.0.0.1", "--no-nanny"]
        worker += ["--nthreads", "1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with running(worker) as doomed, running(worker):
            cluster.wait_for_workers(2, timeout=60)
            with in_mid_run(chain(tables, tmp_path, "--dask", cluster.scheduler_address), tmp_path) as process:
                assert wait_until(psutil.Process(doomed.pid).children)
                doomed.kill()
                assert process.wait(90) == 0
    assert claims_in(tmp_path) == claims_in(undisturbed)


def test_borrowing_changes_the_plans_and_is_the_same_on_a_server(tables, server, tmp_path):
    claims = []
    for flags in ([], ["--borrow"], ["--borrow", "--server", server.address]):
        done = shelflist(*chain(tables, tmp_path, "--where", "category=Category 1", "--overwrite", *flags))
        assert done.returncode == 0, done.stderr
        claims.append([line["profit"] for line in sorted(lines_in(tmp_path), key=lambda line: line["id"])])
    assert claims[0] != claims[1] == claims[2]


def test_resuming_refuses_other_tables_or_options_and_changes_nothing(tables, undisturbed, tmp_path):
    longer = tmp_path / "purchases.csv"
    longer.write_text(tables[3].read_text() + "1,100001,1,2025-01-01,800000,1\n")
    before = {path: path.stat().st_mtime_ns for path in undisturbed.rglob("*")}
    for words, complaint in [
        (chain(tables, undisturbed), "pass --resume to go on, or --overwrite"),
        (chain((*tables[:3], longer), undisturbed, "--resume"), "the purchase log has changed"),
        (chain(tables, undisturbed, "--resume", "--sway", 0.2, "--vat", 7), "--vat was not given; --sway was 0.1"),
        (chain((*tables[:3], tmp_path / "none.csv"), undisturbed, "--overwrite"), "cannot read"),
        (chain(tables, undisturbed, "--overwrite", "--column", "profit=Margin"), "Margin"),
    ]:
        done = shelflist(*words)
        assert (done.returncode, complaint in done.stderr) == (2, True), done.stderr
    assert {path: path.stat().st_mtime_ns for path in undisturbed.rglob("*")} == before


def test_a_users_own_files_are_never_replaced(tables, tmp_path):
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports/mine.html").write_text("mine")
    done = shelflist(*chain(tables, tmp_path, "--overwrite"))
    assert (done.returncode, "is in the way" in done.stderr) == (2, True)
    assert [path.name for path in tmp_path.rglob("*")] == ["reports", "mine.html"]


def test_names_stay_text_and_a_bad_plan_costs_only_its_line(tmp_path):
    stores, tea = ["../../<b>North</b>", "=1+1"], "Tea/../#1?"
    with (tmp_path / "products.csv").open("w", newline="") as file:
        rows = [(f"t{n}", tea, f"0.{n + 1}") for n in range(3)] + [("j", "Jam", "1"), ("o", "Oil", "much")]
        csv.writer(file).writerows([("product_id", "category", "profit"), *rows])
    with (tmp_path / "log.csv").open("w", newline="") as file:
        rows = [(store, f"h{n // 2}", f"t{n % 3}") for store in stores for n in range(40)] + [(stores[0], "h1", "j")]
        csv.writer(file).writerows([("store", "household", "product_id"), *rows])
    tables, folder = ("--products", tmp_path / "products.csv", "--purchases", tmp_path / "log.csv"), tmp_path / "a/b"
    assert shelflist(*chain(tables, folder)).returncode == 2
    planned = {(line["store"], line["category"]): "error" not in line for line in lines_in(folder)}
    assert {key for key in planned if planned[key]} == {(stores[0], tea), (stores[1], tea), (stores[0], "Jam")}
    assert len(planned) == 6
    index = (folder / "index.html").read_text("utf-8")
    assert ("<b>North" in index, escape(stores[0]) in index) == (False, True)
    linked = {folder / unquote(link) for link in re.findall(r'href="(reports[^"]*)"', index)}
    assert linked == set(tmp_path.rglob("*.html")) - {folder / "index.html"}
    assert '"\'=1+1"' in (folder / "summary.csv").read_text("utf-8")

    again = shelflist("plan", *tables, "--per-category", "--where", "category=Jam", "--folder", folder, "--overwrite")
    assert again.returncode == 0
    assert [(line["store"], line["category"]) for line in lines_in(folder)] == [(None, "Jam")]
    assert sorted(path.name for path in (folder / "reports").iterdir()) == ["Jam.csv", "Jam.html"]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--per-category"], "--per-category needs --folder"),
        (["--folder", "DIR"], "--folder needs --per-store"),
        (["--per-store", "--folder", "DIR", "--report", "r.html"], "--report does not go with --folder"),
    ],
)
def test_options_that_would_be_ignored_are_refused(tables, tmp_path, flags, complaint):
    done = shelflist("plan", *tables, *(tmp_path if flag == "DIR" else flag for flag in flags))
    assert (done.returncode, complaint in done.stderr) == (2, True)
