"""Compares Shelflist with CP-SAT, HiGHS and z3 Optimize. They run in turn, with the same time limit and all cores."""

import argparse
import hashlib
import json
import subprocess
import tempfile
from collections.abc import Collection, Iterator
from fnmatch import fnmatch
from pathlib import Path

import shelflist.solver.pipeline  # noqa: F401  (Imports are not timed, for us or for the peers.)
from families import FAMILIES, write_family
from formulations import Formulation, hard_part
from shelflist.files import read_problem
from shelflist.model import Options, Problem, Solution, evaluate
from shelflist.model.reduction import reduce_problem
from shelflist.solver import solve
from traces import US, Trace, best_of, summary

HERE = Path(__file__).parent
PEERS = {"CP-SAT": ("clauses", "choices"), "HiGHS": ("choices", "relaxed"), "z3": ("clauses",)}
_SECONDS_TO_LOAD = 40


def run_shelflist(problem: Problem, seconds: float) -> Trace:
    trace = Trace()

    def note(best: Solution) -> None:
        trace.points.append(
            (best.seconds, None if best.profit is None else float(best.profit), float(best.upper_bound or 0))
        )

    note(solve(problem, Options(seconds), on_progress=note))
    return trace


def run_peer(python: str, peer: str, formulation: str, problem: Problem, seconds: float) -> Trace:
    reduction = reduce_problem(problem)
    reduced = hard_part(reduction.reduced)
    current = reduction.order(problem.current_shelf) if problem.current_shelf else None
    formulated = Formulation(reduced, formulation, current)
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        file.write(json.dumps(formulated.model()))
        file.flush()
        command = [python, str(HERE / "peers.py"), peer, file.name, str(seconds)]
        try:
            output = subprocess.run(
                command, stdout=subprocess.PIPE, timeout=seconds + _SECONDS_TO_LOAD, check=True
            ).stdout
        except subprocess.TimeoutExpired as overrun:
            print(f"{peer} ({formulation}) ran past its limit, and keeps only what it had reported", flush=True)
            output = (overrun.stdout or b"").rpartition(b"\n")[0]
    trace, bound = Trace(), 0
    loss = reduced.loss(formulated.start) if formulated.start else None
    trace.points.append((0, None if loss is None else float(reduction.profit(loss)), float(reduction.profit(0))))
    for event in (json.loads(line) for line in output.splitlines() if line.startswith(b"{")):
        bound = max(bound, event.get("bound", 0))
        if "true" in event and (order := formulated.order(set(event["true"]))):
            found = reduced.loss(order)
            loss = found if loss is None else min(loss, found)
        profit = None if loss is None else float(reduction.profit(loss))
        trace.points.append((event["seconds"], profit, float(reduction.profit(bound))))
    return trace


def compare(path: Path, python: str, seconds: float, store: Path, keep: Collection[str]) -> dict[str, Trace]:
    """Runs every solver on one problem, and returns each solver's best profit and upper bound over time.

    Each run is saved in the folder `store` as soon as it ends. A solver named in `keep` reuses its saved run, if it has
    one. `python` is the interpreter in which the third-party solvers are installed.
    """
    problem = read_problem(path)
    terms = f"{hashlib.sha256(path.read_bytes()).hexdigest()[:12]}-{seconds:g}s"
    swaps = any(constraint.kind in ("places", "changes") for constraint in problem.constraints)
    today = float(evaluate(problem).profit) if swaps and problem.current_shelf else 0
    traces = {}
    for solver in US, *PEERS:
        stored = store / f"{path.stem}-{terms}-{solver}.json"
        if solver not in keep or not stored.exists():
            if solver == US:
                trace = run_shelflist(problem, seconds)
            else:
                trace = best_of([run_peer(python, solver, name, problem, seconds) for name in PEERS[solver]])
            stored.write_text(json.dumps(trace.points))
        traces[solver] = Trace(json.loads(stored.read_text()), today)
    return traces


def chosen_problems(given: argparse.Namespace) -> Iterator[Path]:
    names = sorted(path.stem for path in given.folder.glob("*.json")) if given.folder else list(FAMILIES)
    for name in names:
        if not any(fnmatch(name, pattern) for pattern in given.only.split(",")):
            continue
        if given.folder is None:
            yield write_family(given.output / "problems", name, given.seed)
            continue
        path = given.folder / f"{name}.json"
        if reduce_problem(read_problem(path)).reduced.fixture:
            print(f"{name} is left out: the peers' models have one level", flush=True)
        else:
            yield path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, help="the Python that has peers-requirements.txt")
    parser.add_argument("--folder", type=Path, help="problem files that have a shelf; by default, generated ones")
    parser.add_argument("--only", default="*", help="names or patterns, such as 'brands-*,cycles-15'")
    parser.add_argument("--keep", choices=("all", "peers"), help="reuse these runs of the same problem and limit")
    parser.add_argument("--seed", type=int, default=0, help="for the generated problems")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--output", type=Path, default=Path("out/bench"))
    given = parser.parse_args()
    store = given.output / "runs"
    store.mkdir(parents=True, exist_ok=True)
    keep = {"all": [US, *PEERS], "peers": list(PEERS)}.get(given.keep, [])
    results = {}
    for path in chosen_problems(given):
        traces = results[path.stem] = compare(path, given.peers, given.time_limit, store, keep)
        print(path.stem, *(f"{name} {trace}" for name, trace in traces.items()), sep="; ", flush=True)
    if not results:
        parser.error(f"no problem to compare matches {given.only}")
    raw = {name: {who: trace.points for who, trace in traces.items()} for name, traces in results.items()}
    (given.output / "traces.json").write_text(json.dumps(raw))
    (given.output / "table.md").write_text(summary(results))
    print(summary(results))
    subprocess.run([given.peers, HERE / "plot.py", given.output / "traces.json", given.output / "gaps.png"], check=True)


if __name__ == "__main__":
    main()
