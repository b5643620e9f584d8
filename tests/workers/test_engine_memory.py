"""An engine with no room for its formula ends the query with what is known, and says why."""

import json
import subprocess
import sys

import pytest

from large_formulas import kept_apart, top_cycle
from running_server import ENVIRONMENT, Server, command
from shelflist import solver
from shelflist.client import Client
from shelflist.model import InvalidInput, Options, Problem, Query
from shelflist.solver.engines import room
from shelflist.workers import memory
from shelflist.workers.processes import JobRaised

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
CYCLE = top_cycle(130)
"""Three million clauses."""
OUT_OF_REACH_BY_PROFIT = 129

GUARD_FOOLED = """
from shelflist.cli.main import main
from shelflist.solver.engines import room
room._BYTES_A_CLAUSE.update(pysat=1, z3=1)
main()
"""


def under_ulimit(mebibytes, words, document):
    words = ["sh", "-c", f'ulimit -v {mebibytes * 1024} && exec "$@"', "sh", *map(str, words), "--time-limit", "60"]
    done = subprocess.run(words, input=json.dumps(document), capture_output=True, text=True, env=ENVIRONMENT)
    assert "Traceback" not in done.stderr and "MemoryError" not in done.stderr
    return done


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(memory, "_cap", 2**20)


@linux_only
@pytest.mark.parametrize(
    ("document", "engine", "code"), [(CYCLE, "z3", 0), (kept_apart(5000), "pysat", 3)], ids=["cycle", "constrained"]
)
def test_the_command_says_that_the_formula_does_not_fit(document, engine, code):
    done = under_ulimit(1024, command("solve", "-", "--engine", engine), document)
    assert done.returncode == code
    assert f"{engine} was not run" in done.stdout and "for 1,024 MiB of memory" in done.stdout
    assert "Time ran out" not in done.stdout


@linux_only
@pytest.mark.parametrize(
    ("document", "flags"),
    [
        (CYCLE, ["--engine", "z3", "--formula", "pb"]),
        (CYCLE, ["--engine", "pysat", "--formula", "cnf", "--proof"]),
        (kept_apart(1500), ["--engine", "pysat"]),
    ],
    ids=["search", "proof", "constraints"],
)
def test_an_engine_that_runs_out_of_memory_all_the_same_ends_with_what_is_known(document, flags, tmp_path):
    flags = [*flags, tmp_path] if "--proof" in flags else flags
    wanted = OUT_OF_REACH_BY_PROFIT if document is CYCLE else 0
    words = sys.executable, "-c", GUARD_FOOLED, "decide", "-", "--min-profit", wanted, "--json", *flags
    done = under_ulimit(400, words, document)
    result = json.loads(done.stdout)
    assert (done.returncode, result["answer"]) == (3, "unknown")
    assert result["explanation"].startswith((f"{flags[1]} ran out of memory", f"{flags[1]} stopped"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("engine", "formula"), [("pysat", "cores"), ("pysat", "cnf"), ("z3", "cnf"), ("z3", "pb")])
def test_every_formula_is_guarded_and_a_batch_goes_on(little_memory, drinks, engine, formula):
    options = Options(60, engine, formula=formula)
    queries = [
        Query("large", Problem.from_dict(top_cycle(30)), options=options),
        Query("small", drinks, None, None, options),
    ]
    large, small = (reply.result for reply in solver.batch(queries))
    assert large.status == "feasible" and large.explanation.startswith(f"{engine} was not run")
    assert (small.status, small.explanation) == ("optimal", None)


def test_the_adder_of_cnf_counts_towards_the_limit(little_memory):
    ids = [str(number) for number in range(8)]
    pairs = [[a, b] for a in ids for b in ids if a < b]
    buyers = [{"rule": "satisficing", "accepts": pair, "weight": 2**40 - 1 - 2 * n} for n, pair in enumerate(pairs)]
    buyers.append({"rule": "satisficing", "accepts": ids[:2], "enters": "right"})
    problem = Problem([{"id": p, "profit": p} for p in ids], buyers)
    assert solver.solve(problem, Options(60, "pysat")).status == "optimal"
    assert "was not run" in solver.solve(problem, Options(60, "pysat", formula="cnf")).explanation


def test_a_proof_is_guarded(little_memory, tmp_path):
    options = Options(60, "pysat", formula="cnf")
    decision = solver.decide(Problem.from_dict(top_cycle(30)), 29, options, proof=tmp_path)
    assert decision.answer == "unknown" and decision.explanation.startswith("pysat was not run")
    with pytest.raises(InvalidInput, match="past the limit of 50,000,000"):
        solver.decide(Problem.from_dict(kept_apart(1000)), 0, options, proof=tmp_path)


def test_auto_searches_on_without_the_engine(little_memory):
    ids = [str(number) for number in range(200)]
    products = [{"id": p, "profit": p} for p in ids]
    chains = [{"kind": "order", "products": ids}, {"kind": "apart", "products": ids[:2]}]
    block = {"kind": "block", "products": [ids[0], ids[100]]}
    solution = solver.solve(Problem(products, [], [*chains, block]), Options(4))
    assert solution.status == "unknown" and solution.explanation.startswith("pysat was not run")
    assert solution.seconds > 0.3
    assert solver.solve(Problem.from_dict(kept_apart(300))).status == "optimal"


def test_a_fault_in_a_job_is_not_blamed_on_memory():
    with pytest.raises(JobRaised):
        room.why_stopped("z3", JobRaised("ValueError"))


def test_the_server_s_cap_guards_the_engine_and_costs_no_worker():
    with Server("--max-memory", 300) as server, Client(server.address) as client:
        problem, options = Problem.from_dict(CYCLE), Options(60, "pysat")
        for result in client.solve(problem, options), client.decide(problem, OUT_OF_REACH_BY_PROFIT, options):
            assert result.shelf and result.explanation.endswith("for 300 MiB of memory")
        assert not server.metric("shelflist_workers_replaced_total")
