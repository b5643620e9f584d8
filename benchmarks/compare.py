"""Shelflist beside CP-SAT, HiGHS and z3 Optimize: one after another, with the same time limit and all the cores."""

import argparse
import json
import math
import statistics
import subprocess
import tempfile
from dataclasses import asdict, dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import measure
import shelflist.solver.pipeline  # noqa: F401  (Imports are not timed, for us or for the peers.)
from families import write_families
from formulations import formulate, hard_part
from shelflist.files import read_problem
from shelflist.model import Options, Problem, Solution
from shelflist.model.reduced import Reduced
from shelflist.model.reduction import Reduction, reduce_problem
from shelflist.solver import solve

HERE = Path(__file__).parent
PEERS = {"CP-SAT": ("clauses", "choices"), "HiGHS": ("choices", "relaxed"), "z3": ("clauses",)}
_SECONDS_TO_LOAD = 60


@dataclass
class Trace:
    points: list[tuple[float, float | None, float]] = field(default_factory=list)
    """Seconds, the best profit and the bound, each time either changed."""

    @property
    def proved_at(self) -> float:
        return next((seconds for seconds, profit, bound in self.points if profit == bound), math.inf)

    @property
    def gap(self) -> float:
        _, profit, bound = self.points[-1]
        return math.inf if profit is None else (bound - profit) / (abs(profit) or 1)

    def __str__(self) -> str:
        if self.gap == 0:
            return f"{self.proved_at:.3f} s" if self.proved_at < 1 else f"{self.proved_at:.1f} s"
        return "no shelf" if self.gap == math.inf else f"{self.gap:.2%}"


def run_shelflist(problem: Problem, seconds: float) -> Trace:
    trace = Trace()

    def note(best: Solution) -> None:
        trace.points.append(
            (best.seconds, None if best.profit is None else float(best.profit), float(best.upper_bound or 0))
        )

    note(solve(problem, Options(seconds), on_progress=note))
    return trace


def run_peer(python: str, peer: str, formulation: str, reduction: Reduction, seconds: float) -> Trace:
    reduced = hard_part(reduction.reduced)
    model = formulate(reduced, formulation)
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(model, file)
        file.flush()
        command = [python, str(HERE / "peers.py"), peer, file.name, str(seconds)]
        try:
            output = subprocess.run(
                command, stdout=subprocess.PIPE, timeout=seconds + _SECONDS_TO_LOAD, check=True
            ).stdout
        except subprocess.TimeoutExpired as overrun:
            output = (overrun.stdout or b"").rpartition(b"\n")[0]
    trace, loss, bound = Trace([(0, None, float(reduction.profit(0)))]), None, 0
    for event in (json.loads(line) for line in output.splitlines() if line.startswith(b"{")):
        bound = max(bound, event.get("bound", 0))
        if "true" in event:
            found = reduced.loss(_order(reduced, model["pairs"], set(event["true"])))
            loss = found if loss is None else min(loss, found)
        profit = None if loss is None else float(reduction.profit(loss))
        trace.points.append((event["seconds"], profit, float(reduction.profit(bound))))
    return trace


def _order(reduced: Reduced, pairs: list[tuple[int, int, int]], true: set[int]) -> list[int]:
    """Without transitivity the pairs may form cycles; then products go by the share of rivals on their left."""
    on_left: dict[int, list[int]] = {product: [] for product in range(reduced.size)}
    rivals = [1] * reduced.size
    for variable, a, b in pairs:
        on_left[b if variable in true else a].append(a if variable in true else b)
        rivals[a], rivals[b] = rivals[a] + 1, rivals[b] + 1
    try:
        return list(TopologicalSorter(on_left).static_order())
    except CycleError:
        return sorted(on_left, key=lambda product: len(on_left[product]) / rivals[product])


def best_of(traces: list[Trace]) -> Trace:
    """A peer gets, at every moment, the best shelf and the best bound of any of its formulations."""
    merged, profit, bound = Trace(), None, math.inf
    for seconds, found, proved in sorted((point for trace in traces for point in trace.points), key=lambda p: p[0]):
        profit, bound = max((each for each in (profit, found) if each is not None), default=None), min(bound, proved)
        merged.points.append((seconds, profit, bound))
    return merged


def summary(results: dict[str, dict[str, Trace]]) -> str:
    speedups, gap_shares, beaten = [], [], []
    for name, traces in results.items():
        ours, peers = traces["Shelflist"], [traces[peer] for peer in PEERS]
        (_, profit, bound), (_, their_profit, their_bound) = ours.points[-1], best_of(peers).points[-1]
        if their_bound < bound or (their_profit or -math.inf) > (profit or -math.inf):
            beaten.append(name)
        fastest, least_gap = min(peer.proved_at for peer in peers), min(peer.gap for peer in peers)
        if ours.gap == least_gap == 0:
            speedups.append(fastest / ours.proved_at)
        elif ours.gap and least_gap:
            gap_shares.append(ours.gap / least_gap)
    rows = [[name, *map(str, traces.values())] for name, traces in results.items()]
    return (
        f"{measure.table(['Problem', 'Shelflist', *PEERS], rows)}\n"
        f"A peer found a better shelf or bound on: {', '.join(beaten) or 'none'}.\n"
        f"Where both prove ({len(speedups)}): {statistics.geometric_mean(speedups or [1]):.1f}× the fastest peer.\n"
        f"Where none proves ({len(gap_shares)}): at most {max(gap_shares, default=0):.2f} of the best peer's gap.\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, help="the Python that has peers-requirements.txt")
    parser.add_argument("--folder", type=Path, help="problem files without constraints; by default, generated ones")
    parser.add_argument("--seed", type=int, default=0, help="for the generated problems")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--output", type=Path, default=Path("out/bench"))
    given = parser.parse_args()
    given.output.mkdir(parents=True, exist_ok=True)
    if given.folder is None:
        write_families(given.output / "problems", given.seed)
    results: dict[str, dict[str, Trace]] = {}
    for path in sorted((given.folder or given.output / "problems").glob("*.json")):
        problem = read_problem(path)
        if problem.constraints:
            parser.error(f"{path} has constraints, which the peers' models leave out")
        traces = results[path.stem] = {"Shelflist": run_shelflist(problem, given.time_limit)}
        reduction = reduce_problem(problem)
        for peer, names in PEERS.items():
            traces[peer] = best_of([run_peer(given.peers, peer, name, reduction, given.time_limit) for name in names])
        print(path.stem, *(f"{name} {trace}" for name, trace in traces.items()), sep="; ", flush=True)
    raw: dict[str, Any] = {
        name: {who: asdict(t)["points"] for who, t in traces.items()} for name, traces in results.items()
    }
    (given.output / "traces.json").write_text(json.dumps(raw))
    (given.output / "table.md").write_text(summary(results))
    print(summary(results))
    subprocess.run([given.peers, HERE / "plot.py", given.output / "traces.json", given.output / "gaps.png"], check=True)


if __name__ == "__main__":
    main()
