"""Times problems that each strain one part of the search.

    python benchmarks/hard_cases.py [PROBLEM ...]

Given problem files, it only compares the engines `auto` and `pysat` on them.
"""

import itertools
import json
import random
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from betweenness import Document
from families import branded, grocery
from measure import shelflist, table
from shelflist.model import Options, Problem, Solution
from shelflist.solver import Session, decide, solve

Finding = tuple[str, str]
"""One line of the results: a description of the problem that was timed, and the measurement as text."""


def pricing(rng: random.Random) -> Iterator[Finding]:
    proved: list[float] = []

    def note(solution: Solution) -> None:
        if solution.status == "optimal":
            proved.append(solution.seconds)

    solution = solve(Problem.from_dict(branded(grocery(rng, 60, 1000))), on_progress=note)
    yield (
        "60 branded products: the proof, and the end of pricing the rules",
        f"{proved[0]:.2f} s, {solution.seconds:.2f} s",
    )


def opposite_orders(rng: random.Random) -> Iterator[Finding]:
    ids = [f"p{number}" for number in range(2000)]
    constraints = [
        {"kind": "order", "products": [ids[i] for i in sorted(rng.sample(range(2000), 2))]} for _ in range(999)
    ]
    constraints.append({"kind": "order", "products": constraints[400]["products"][::-1]})
    buyers = [{"rule": "satisficing", "accepts": rng.sample(ids, 5)} for _ in range(2000)]
    solution = solve(Problem.from_dict({"products": _priced(rng, ids), "buyers": buyers, "constraints": constraints}))
    assert solution.conflict_is_minimal
    yield "Two opposite order rules among 1,000, on 2,000 products: the minimal conflict", f"{solution.seconds:.2f} s"


def long_cycles(rng: random.Random) -> Document:
    """Returns a problem with 2,000 products and twenty buyers, each with a preference cycle through all products."""
    ids = [f"p{number}" for number in range(2000)]
    rankings = [rng.sample(ids, len(ids)) for _ in range(20)]
    buyers = [
        {"rule": "successive", "enters": _side(rng), "ranking": ranking, "beats": [[ranking[-1], ranking[0]]]}
        for ranking in rankings
    ]
    return {"products": _priced(rng, ids), "buyers": buyers, "current_shelf": ids}


def long_shelf(rng: random.Random, buyers: int) -> Document:
    ids = [f"p{number}" for number in range(10_000)]
    accepted = [rng.sample(ids, rng.randint(2, 14)) for _ in range(buyers)]
    return {
        "products": _priced(rng, ids),
        "buyers": [{"rule": "satisficing", "enters": _side(rng), "accepts": accepts} for accepts in accepted],
    }


def large_cycles(rng: random.Random) -> Iterator[Finding]:
    solution = solve(Problem.from_dict(long_cycles(rng)))
    said = f"{solution.current_profit} to {solution.profit} (bound {solution.upper_bound}) in {solution.seconds:.1f} s"
    yield "Twenty top cycles of 2,000 products: profit", said


def largest_shelf(rng: random.Random) -> Iterator[Finding]:
    problem = Problem.from_dict(long_shelf(rng, 30_000))
    for limit in (2, 5):
        with _Stalls() as stalls:
            seconds = Session(problem).solve(Options(time_limit=limit)).seconds
        yield (
            f"10,000 products in {limit} s: the time taken, and the longest stall",
            f"{seconds:.2f} s, {stalls.longest:.2f} s",
        )


def costs_far_apart(rng: random.Random, folder: Path) -> Iterator[Finding]:
    ids = [f"p{number}" for number in range(30)]
    buyers = [
        {
            "rule": "satisficing",
            "enters": _side(rng),
            "weight": rng.randint(1, 9) * 10 ** rng.choice((0, 6, 12, 24)),
            "accepts": rng.sample(ids, rng.randint(2, 5)),
        }
        for _ in range(60)
    ]
    constraints = [{"kind": "block", "products": ids[:4]}, {"kind": "apart", "products": ids[4:7]}]
    path = folder / "30 products with weights from 1 to 10²⁴.json"
    path.write_text(json.dumps({"products": _priced(rng, ids), "buyers": buyers, "constraints": constraints}))
    yield beside_pysat(path)


def beside_pysat(path: Path) -> Finding:
    auto, pysat = (shelflist("solve", path, "--engine", engine, repeats=3).seconds for engine in ("auto", "pysat"))
    return f"{path.stem}: `auto`, and `pysat` (whole processes)", f"{auto:.2f} s, {pysat:.2f} s"


def proofs(rng: random.Random, folder: Path) -> Iterator[Finding]:
    for name, products, households in (("store", 100, 60), ("chain", 8, 900), ("chain", 10, 900)):
        problem = Problem.from_dict(grocery(rng, products, households))
        beyond = (solve(problem).upper_bound or 0) + Decimal("0.01")
        proof = folder / f"{name} {products}"
        decision = decide(problem, beyond, Options(engine="pysat", formula="cnf"), proof=proof)
        size = sum(file.stat().st_size for file in proof.iterdir()) / 2**20
        said = f"{decision.seconds:.2f} s, {size:.1f} MiB" if decision.answer == "no" else "none in 10 s"
        yield f"A proof of the optimum, for {products} products and {households:,} households", said


class _Stalls(threading.Thread):
    """Measures the longest time for which another thread holds Python's global interpreter lock."""

    def __enter__(self) -> "_Stalls":
        self.longest, self._done = 0.0, threading.Event()
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._done.set()
        self.join()

    def run(self) -> None:
        last = time.monotonic()
        while not self._done.wait(0.01):
            now = time.monotonic()
            self.longest = max(self.longest, now - last)
            last = now


def _side(rng: random.Random) -> str:
    return rng.choice(("left", "right"))


def _priced(rng: random.Random, ids: list[str]) -> list[Document]:
    return [{"id": product, "profit": f"{rng.randint(10, 300)}e-2"} for product in ids]


def main() -> None:
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        made_up = [case(rng) for case in (pricing, opposite_orders, large_cycles, largest_shelf)]
        made_up += [case(rng, Path(folder)) for case in (costs_far_apart, proofs)]
        findings = map(beside_pysat, map(Path, sys.argv[1:])) if sys.argv[1:] else itertools.chain(*made_up)
        print(table(("Case", "Measured"), list(findings)))


if __name__ == "__main__":
    main()
