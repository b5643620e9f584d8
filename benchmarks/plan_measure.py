"""Measures how often the 90% interval of `shelflist measure` contains the true sway.

The sway is the fraction of purchases that the shelf's order decides. The purchase logs are real, but the changes of
shelf and their effect on sales are simulated.
"""

import argparse
import random
from pathlib import Path
from statistics import fmean, median

from measure import table
from plan_logs import LEFT_SHARE, halves, shuffled, with_sway_planted
from shelflist.planner import Category, Measurement, Reset, measure


def trial(logs: list[tuple[Category, Category]], sway: float, both: bool, rng: random.Random) -> Measurement:
    """Simulates a rearranged shelf for each pair of periods in `logs`, and returns `measure`'s one estimate from all.

    The later period gets a random shelf, and its sales are altered as if the shelf decided the fraction `sway` of
    purchases. The earlier period keeps the product list's shelf, or with `both` gets a random shelf too.
    """
    resets = []
    for earlier, later in logs:
        before, after = shuffled(earlier, rng) if both else earlier, shuffled(later, rng)
        resets.append(Reset(before, with_sway_planted(after, before, sway, rng) if sway else after))
    return measure(resets, left_share=LEFT_SHARE)


def summary(trials: list[Measurement], sway: float) -> list[str]:
    found = [trial.sway for trial in trials if trial.sway]
    covered = sum(trial.sway is None or trial.sway.low <= sway <= trial.sway.high for trial in trials)
    return [
        f"{len(trials)}",
        f"{covered / len(trials):.1%}",
        f"{median(each.estimate for each in found):.2f}",
        f"{median(each.high - each.low for each in found):.2f}",
        f"{fmean(trial.finding == 'sway' for trial in trials):.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the logs' names")
    parser.add_argument("--sway", type=float, default=0, help="to plant in the later half")
    parser.add_argument("--trials", type=int, default=100, help="for each log")
    parser.add_argument("--pooled", action="store_true", help="measure all the logs together")
    parser.add_argument("--both", action="store_true", help="draw the earlier shelf at random too")
    given = parser.parse_args()
    logs = {folder.name: halves(folder) for folder in sorted(given.folder.glob(given.only))}
    groups = {"Pooled": list(logs.values())} if given.pooled else {name: [log] for name, log in logs.items()}
    results = {
        name: [trial(group, given.sway, given.both, random.Random(f"{name} {seed}")) for seed in range(given.trials)]
        for name, group in groups.items()
    }
    if len(results) > 1:
        results["All"] = [each for trials in results.values() for each in trials]
    header = ["Log", "Trials", f"Covers {given.sway}", "Median estimate", "Median width", "Told from 0"]
    print(table(header, [[name, *summary(trials, given.sway)] for name, trials in results.items()]))


if __name__ == "__main__":
    main()
