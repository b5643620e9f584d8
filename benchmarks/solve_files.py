"""Runs `shelflist solve` on each problem file, and prints the optimality gap, the time and the peak memory."""

import argparse
from decimal import Decimal
from pathlib import Path

from measure import printed_json, table


def measured(path: Path, seeds: int) -> list[str]:
    """Solves the problem with `seeds` different seeds, and returns its row for the table of results.

    The optimality gap, the time and the memory are each the worst of all the runs.
    """
    runs = [printed_json("solve", path, "--seed", seed) for seed in range(seeds)]
    profits = [Decimal(result["profit"]) for result, _ in runs]
    gaps = [Decimal(result["upper_bound"]) / Decimal(result["profit"]) - 1 for result, _ in runs]
    return [
        path.stem,
        f"{max(gaps):.2%}",
        f"{max(profits) / min(profits) - 1:.2%}",
        f"{max(usage.seconds for _, usage in runs):.1f} s",
        f"{max(usage.mebibytes for _, usage in runs):.0f} MiB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", type=Path, nargs="+", help="problem files whose best profit is positive")
    parser.add_argument("--seeds", type=int, default=2, help="how many times to solve each, with different seeds")
    given = parser.parse_args()
    header = ["Problem", "Gap", "Between the seeds' profits", "Time", "Peak memory"]
    print(table(header, [measured(path, given.seeds) for path in given.problems]))


if __name__ == "__main__":
    main()
