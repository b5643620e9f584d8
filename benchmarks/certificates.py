"""Times making and checking certificates: python benchmarks/certificates.py [PROBLEM.json ...]

A certificate is a file that proves an upper bound on a problem's profit. Without arguments, generated problems are
used. The times exclude Python's start-up. The memory reported is the peak of `shelflist verify`.
"""

import gzip
import sys
import tempfile
import time
from pathlib import Path

import measure
from families import write_family
from shelflist.checker import verify as checker
from shelflist.files import read_problem
from shelflist.solver import certify, solve

MADE_UP = "chain-20", "chain-40", "chain-100", "store-100", "brands-40", "moves-40", "cycles-15"


def measured(path: Path, certificate: Path) -> list[str]:
    problem = read_problem(path)
    solution = solve(problem)
    started = time.monotonic()
    bound = certify(problem, solution, certificate).certified_bound
    making = time.monotonic() - started
    checker.verify(checker.read_problem(path.read_bytes()), checker.lines_of(certificate))
    checking = time.monotonic() - started - making
    memory = measure.shelflist("verify", path, certificate, "--json").mebibytes
    assert bound is not None and solution.profit is not None
    proved = "optimal" if bound == solution.profit else f"within {bound / solution.profit - 1:.2%}"
    times = [f"{seconds:.2f} s" for seconds in (solution.seconds, making, checking)]
    zipped = certificate.read_bytes()
    sizes = [f"{len(data) / 1e6:.3f} MB" for data in (gzip.decompress(zipped), zipped)]
    return [path.stem, proved, *times, f"{memory:.0f} MiB", *sizes]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = list(map(Path, sys.argv[1:])) or [write_family(Path(folder), name, 0) for name in MADE_UP]
        lines = [measured(path, Path(folder, "certificate.gz")) for path in paths]
    header = ["Problem", "Certified", "Solving", "Making", "Checking", "Checker's memory", "Text", "Gzipped"]
    print(measure.table(header, lines))


if __name__ == "__main__":
    main()
