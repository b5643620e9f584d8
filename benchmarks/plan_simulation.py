"""Tests the commands `plan` and `measure` on simulated shoppers, whose true behaviour is known.

It counts how often the true gain falls in the range that `plan` predicts, and how often `measure` names the wrong scan
(the order in which shoppers look at the shelf).

Each trial draws a planogram, its products' popularity, and two periods of sales to different households. `plan` sees
the first period, and its shelf is evaluated on the second. `measure` gets both periods, with products moved in between.
"""

import argparse
import itertools
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from measure import table
from plan_logs import LEFT_SHARE, later_gain, with_households
from shelflist.model import Options
from shelflist.planner import Assumptions, Category, Reset, category_from_rows, measure, plan_category
from shelflist.planner.layout import Layout
from shelflist.planner.scans import SCANS
from shelflist.planner.walking import walks_on

SIZES = (24, 150), (40, 400), (40, 1500)
"""Each size is a number of products, and a number of households in one period."""
_LEVELS, _BAY_WIDTH = 4, 100


def random_planogram(rng: random.Random, size: int) -> list[dict[str, Any]]:
    spots: list[dict[str, Any]] = []
    for level in range(1, _LEVELS + 1):
        x = 0
        for _ in range(size // _LEVELS):
            width, facings = rng.choice([6, 8, 9, 12]), rng.choice([1, 2, 2])
            room_in_bay = _BAY_WIDTH - x % _BAY_WIDTH
            if width * facings > room_in_bay:
                x += room_in_bay
            product = {"id": f"p{len(spots)}", "profit": rng.randint(20, 120) / 100}
            spots.append(
                product | {"bay": 1 + x // _BAY_WIDTH, "level": level, "x": x, "width": width, "facings": facings}
            )
            x += width * facings
    return spots


def period(
    rng: random.Random, spots: Sequence[dict[str, Any]], popularity: Sequence[float], count: int, truth: Assumptions
) -> Category:
    """Simulates one period's sales to about `count` households, each of which has a few usual products.

    In the fraction `truth.sway` of its purchases, a household takes the usual product that it meets first. In the other
    purchases it takes a usual product at random.
    """
    shelf = category_from_rows(spots, [{"product": spots[0]["id"]}])
    walks = walks_on(Layout.of(shelf.today) if shelf.today else None, [spot["id"] for spot in spots], truth)
    households = []
    for _ in range(round(rng.gauss(count, count**0.5))):
        usual = list(dict.fromkeys(rng.choices(range(len(spots)), popularity, k=rng.randint(1, 6))))
        bought: Counter[int] = Counter()
        for _ in range(1 + int(rng.expovariate(1 / 8))):
            walk = rng.choices(walks, list(map(float, truth.entrances)))[0]
            rng.shuffle(usual)
            bought[min(usual, key=walk.__getitem__) if rng.random() < truth.sway else usual[0]] += 1
        households.append(bought)
    return with_households(shelf, households)


def range_trial(seed: int, size: int, count: int, truth: Assumptions) -> list[float]:
    """Plans a shelf on one simulated period, and computes the shelf's actual gain on a second period.

    Returns four values: whether the actual gain is within the predicted range, whether it is above that range, the
    predicted gain, and the actual gain.
    """
    rng = random.Random(seed)
    spots, popularity = random_planogram(rng, size), [rng.lognormvariate(0, 0.7) for _ in range(size)]
    earlier, later = (period(rng, spots, popularity, count, truth) for _ in range(2))
    plan = plan_category(earlier, truth, Options(600, shelves_only=True), max_changes=8)
    gain, came = plan.held_out_gain, later_gain(later, plan)
    assert gain
    return [gain.low <= came <= gain.high, came > gain.high, float(gain.estimate), came]


def scan_trial(seed: int, size: int, count: int, truth: Assumptions) -> list[float]:
    """Runs `measure` on one simulated change of shelf, to detect the scan (the order in which shoppers look).

    Returns whether the right scan was named, and whether a wrong one was. With an odd seed the change moves every
    product, and with an even seed only eight.
    """
    rng = random.Random(seed)
    spots, popularity = random_planogram(rng, size), [rng.lognormvariate(0, 0.7) for _ in range(size)]
    movers, moved = rng.sample(range(size), size if seed % 2 else 8), list(spots)
    for mover, spot in zip(movers, movers[1:] + movers[:1], strict=True):
        moved[mover] = spots[spot] | {"id": spots[mover]["id"], "profit": spots[mover]["profit"]}
    reset = Reset(*(period(rng, each, popularity, count, truth) for each in (spots, moved)))
    measured = measure([reset], left_share=LEFT_SHARE)
    is_right = measured.scan == truth.scan and truth.sway > 0
    return [is_right, measured.scan is not None and not is_right]


def truths(sway: str, trials: int) -> list[tuple[int, Assumptions]]:
    assumed = Assumptions(sway, LEFT_SHARE)
    return [(seed, replace(assumed, scan=scan)) for seed, scan in zip(range(trials), itertools.cycle(SCANS))]


def ranges(trials: int) -> str:
    lines = []
    for size, count in SIZES:
        found = [range_trial(count + seed, size, count, truth) for seed, truth in truths("0.1", trials)]
        inside, above, claimed, came = map(fmean, zip(*found, strict=True))
        lines.append([size, count, trials, f"{inside:.0%}", f"{above:.0%}", f"{came / claimed:.0%}"])
    return table(["Products", "Households", "Trials", "In the 90% range", "Above it", "Came true"], lines)


def scans(trials: int) -> str:
    lines = []
    for sway, (size, count) in itertools.product(["0", "0.1", "0.3"], SIZES[1:]):
        found = [scan_trial(count + seed, size, count, truth) for seed, truth in truths(sway, trials)]
        lines.append([sway, count, trials, *(f"{fmean(column):.0%}" for column in zip(*found, strict=True))])
    return table(["Sway", "Households", "Trials", "Right scan", "Wrong scan"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["ranges", "scans"])
    parser.add_argument("--trials", type=int, default=60, help="for each line of the table")
    given = parser.parse_args()
    print(ranges(given.trials) if given.what == "ranges" else scans(given.trials))


if __name__ == "__main__":
    main()
