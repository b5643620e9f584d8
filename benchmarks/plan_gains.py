"""Measures whether the gain that `shelflist plan` predicts from one period's purchases comes true in the next."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from measure import table
from plan_logs import LEFT_SHARE, halves, later_gain
from shelflist.model import Options
from shelflist.planner import Assumptions, Category, Limits, Till, plan_category
from shelflist.planner.households import Panel
from shelflist.planner.planning import manner_for
from shelflist.planner.scans import SCANS


class Outcome(NamedTuple):
    """The gain that one plan predicted (`claimed`), and its gain on the next period's purchases (`later`).

    Each gain is a fraction of its own period's profit.
    """

    claimed: float
    later: float
    rule_of_thumb_claimed: float
    rule_of_thumb_later: float
    is_in_range: bool


def outcome(earlier: Category, later: Category, assumed: Assumptions, limits: Limits, options: Options) -> Outcome:
    plan = plan_category(earlier, assumed, options, **asdict(limits))
    gain, today = plan.held_out_gain, plan.problem.current_order
    assert gain and today
    later_profit = float(Till.of(later.shelf, later.sales, Panel.of(later.sales)).profit)
    rule_of_thumb = manner_for(earlier, assumed, plan.limits).rule_of_thumb(limits.cap, today)
    claimed, low, high = (float(value / plan.till.profit) for value in (gain.estimate, gain.low, gain.high))
    came, thumb_later = (
        later_gain(later, plan, shelf) / later_profit for shelf in (plan.solution.shelf, rule_of_thumb)
    )
    thumb_claimed = float(plan.rule_of_thumb_gain.estimate / plan.till.profit)
    return Outcome(claimed, came, thumb_claimed, thumb_later, low <= came <= high)


def outcomes(folder: Path, products: str, limits: Limits, options: Options, both_ways: bool) -> Iterator[Outcome]:
    earlier, later = halves(folder, products)
    for scan in SCANS if limits.swap else ["ends"]:
        yield outcome(earlier, later, Assumptions("0.1", LEFT_SHARE, scan), limits, options)
        if both_ways:
            yield outcome(later, earlier, Assumptions("0.1", LEFT_SHARE, scan), limits, options)


def summary(found: Sequence[Outcome]) -> list[str]:
    claimed, later, thumb_claimed, thumb_later, in_range = map(fmean, zip(*found, strict=True))
    ratios = (
        f"{later / claimed:.0%}",
        f"{thumb_later / thumb_claimed:.0%}",
        f"{later / thumb_later:.2f}×",
        f"{in_range:.0%}",
    )
    return [str(len(found)), f"{claimed:+.2%}", f"{later:+.2%}", *ratios]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the logs' names")
    parser.add_argument("--planogram", action="store_true", help="slide on planogram.csv, not on a single level")
    parser.add_argument("--max-moves", type=int)
    parser.add_argument("--max-changes", type=int, help="swap on planogram.csv, under each scan")
    parser.add_argument("--both-ways", action="store_true", help="also plan on the later period, for the earlier")
    parser.add_argument("--time-limit", type=float, default=600, help="so long that no search is cut short")
    given = parser.parse_args()
    limits = Limits(max_moves=given.max_moves, max_changes=given.max_changes)
    products = "planogram.csv" if given.planogram or limits.swap else "products.csv"
    options = Options(given.time_limit, shelves_only=True)
    by_kind: dict[str, list[Outcome]] = {}
    for folder in sorted(given.folder.glob(given.only)):
        found = list(outcomes(folder, products, limits, options, given.both_ways))
        by_kind.setdefault(folder.name.partition("-")[0], []).extend(found)
    by_kind["all"] = [each for found in by_kind.values() for each in found]
    header = ["Logs", "Plans", "Claimed", "Later", "Came true", "Of the rule of thumb's", "Against it", "In the range"]
    print(table(header, [[kind, *summary(found)] for kind, found in by_kind.items()]))


if __name__ == "__main__":
    main()
