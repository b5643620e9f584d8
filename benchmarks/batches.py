"""Times `shelflist batch` in three settings: locally, on a server and on Dask.

There are three measurements. The first compares a batch of 1,000 queries on one problem, each with a different minimum
profit, with solving that problem once. The second shows when the results of slow queries arrive. The third compares a
batch of many small queries with a plain Python loop over the API.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path

import measure
from families import FAMILIES, grocery
from shelflist.files import read_problem
from shelflist.solver import solve

PLAIN_LOOP = """
import json, sys
from shelflist.model import Problem
from shelflist.solver import decide
for line in open(sys.argv[1]):
    query = json.loads(line)
    decide(Problem.from_dict(query["problem"]), query["min_profit"])
"""


def write_queries(path: Path, count: int) -> None:
    """Writes a batch file in which every query has a problem of its own, with six products and eight buyers."""
    rng = random.Random(0)
    with path.open("w") as file:
        for number in range(count):
            file.write(json.dumps({"id": f"q{number}", "problem": grocery(rng, 6, 8), "min_profit": 22}) + "\n")


def answers_in(path: Path) -> list[tuple[str, str]]:
    with path.open() as file:
        return sorted((result["id"], result["answer"]) for result in map(json.loads, file))


def start_dask(stack: ExitStack) -> str:
    from distributed import LocalCluster

    cluster = stack.enter_context(
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", protocol="tcp")
    )
    worker = [measure.PROGRAMS / "dask", "worker", cluster.scheduler_address, "--host", "127.0.0.1", "--nthreads", 1]
    for _ in range(2):
        stack.enter_context(measure.started(*worker, "--dashboard-address", "127.0.0.1:0", stderr=subprocess.DEVNULL))
    cluster.wait_for_workers(2, timeout=60)
    return str(cluster.scheduler_address)


def small_queries(folder: Path, count: int) -> None:
    few, many, output = folder / "few.jsonl", folder / "many.jsonl", folder / "results.jsonl"
    write_queries(few, count // 10)
    write_queries(many, count)
    loop = measure.run(sys.executable, "-c", PLAIN_LOOP, many)
    report, expected = [["Plain loop", f"{loop.seconds:.1f} s", "1×", "", ""]], None
    for route in ("Embedded", "Server", "Dask"):
        with ExitStack() as stack:
            flags: list[object] = ["--output", output, "--overwrite"]
            if route == "Server":
                address, _ = stack.enter_context(measure.server())
                flags += ["--server", address]
            elif route == "Dask":
                flags += ["--dask", start_dask(stack)]
            small, large = (measure.shelflist("batch", queries, *flags) for queries in (few, many))
        expected = expected or answers_in(output)
        if answers_in(output) != expected or {answer for _, answer in expected} != {"yes", "no"}:
            sys.exit(f"{route}: the answers differ, or are all alike")
        memory = f"{small.mebibytes:.0f} MiB", f"{large.mebibytes:.0f} MiB"
        report.append([route, f"{large.seconds:.1f} s", f"{large.seconds / loop.seconds:.1f}×", *memory])
    print(
        measure.table(["Route", f"{count:,} queries", "Ratio", f"Memory at {count // 10:,}", f"At {count:,}"], report)
    )


def many_min_profits(folder: Path, problem: Path) -> None:
    best = solve(read_problem(problem)).upper_bound or Decimal(0)
    wanted = [best * (900 + Decimal(step) / 5) / 1000 for step in range(1000)]
    queries, one = folder / "thresholds.jsonl", measure.shelflist("solve", problem, "--json", repeats=5)
    report = [["One solve", f"{one.seconds:.2f} s", "1×"]]
    for name, order in (("rising", wanted), ("falling", wanted[::-1])):
        lines = ({"id": str(profit), "problem": str(problem), "min_profit": str(profit)} for profit in order)
        queries.write_text("".join(json.dumps(line) + "\n" for line in lines))
        seconds = measure.shelflist("batch", queries, repeats=5).seconds
        report.append([f"1,000 thresholds, {name}", f"{seconds:.2f} s", f"{seconds / one.seconds:.1f}×"])
    print(measure.table([problem.stem, "Whole process", "Ratio"], report))


def slow_queries(folder: Path) -> None:
    """Prints when six searches of 2 s each finish on two cores. The ideal is after 2, 2, 4, 4, 6 and 6 s."""
    (folder / "hard.json").write_text(json.dumps(grocery(random.Random(0), 120, 1200)))
    slow, trivial = folder / "slow.jsonl", folder / "trivial.jsonl"
    lines = ({"id": str(number), "problem": "hard.json", "time_limit": 2} for number in range(6))
    slow.write_text("".join(json.dumps(line) + "\n" for line in lines))
    write_queries(trivial, 1)
    report = []
    for route in ("Server", "Dask"):
        with ExitStack() as stack:
            if route == "Server":
                flags = "--server", stack.enter_context(measure.server("--searches", 2, "--cores-per-search", 1))[0]
            else:
                flags = "--dask", start_dask(stack)
            start_up, results = (arrivals(queries, *flags) for queries in (trivial, slow))
        report.append([route, f"{start_up[0]:.1f} s", ", ".join(f"{seconds:.1f}" for seconds in results) + " s"])
    print(measure.table(["Route", "One trivial query", "Six of 2 s arrive at"], report))


def arrivals(*words: object) -> list[float]:
    """Runs `shelflist batch`, and returns the time at which each result was printed, in seconds from the start."""
    began, program = time.perf_counter(), measure.PROGRAMS / "shelflist"
    with measure.started(program, "batch", *words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as batch:
        return [time.perf_counter() - began for _ in batch.stdout or ()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", nargs="?", type=Path, help="for the thresholds, instead of a generated one")
    parser.add_argument("--queries", type=int, default=100_000, help="how many small ones")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        generated = Path(folder, "store-100.json")
        generated.write_text(json.dumps(FAMILIES["store-100"](random.Random(0))))
        many_min_profits(Path(folder), (given.problem or generated).resolve())
        slow_queries(Path(folder))
        small_queries(Path(folder), given.queries)


if __name__ == "__main__":
    main()
