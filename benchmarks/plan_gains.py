"""Whether the gain that `plan` claims on one period of a log comes true in the next.

With --smoothing it compares amounts of smoothing instead, inside the earlier period alone.
"""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from measure import table
from plan_logs import LEFT_SHARE, halves, on_levels, with_households
from shelflist.model import Options
from shelflist.planner import Assumptions, Category, Till, plan_category, read_category
from shelflist.planner.buyers import with_buyers
from shelflist.planner.gains import Pricing
from shelflist.planner.households import Panel
from shelflist.planner.rule_of_thumb import dearest_at_the_ends
from shelflist.planner.unsold import with_unsold_placed
from shelflist.solver import solve

ASSUMED = Assumptions("0.1", LEFT_SHARE)
DRAWN_SHARES = 0, 0.25, 0.5, 0.75, 1


def gain_on(category: Category, shelf: Sequence[str], *, over_average: bool = False) -> float:
    """As a share of the till's profit."""
    problem = replace(category.shelf, current_shelf=None) if over_average else category.shelf
    panel = Panel.of(category.sales)
    gain = sum(Pricing(problem, panel.households, category.sales.units).gains(shelf, ASSUMED))
    return gain / float(Till.of(problem, category.sales, panel).profit)


def rule_of_thumb_on(category: Category) -> float:
    return gain_on(category, dearest_at_the_ends(category.shelf, ASSUMED), over_average=True)


def claims(folders: Sequence[Path], options: Options, levels: int | None, max_moves: int | None) -> str:
    """With levels or a cap, the plan and the rule of thumb are both measured from the current shelf."""
    rows, figures = [], []
    for folder in folders:
        earlier, later = (on_levels(half, levels) if levels else half for half in halves(folder))
        plan = plan_category(earlier, ASSUMED, options, max_moves=max_moves)
        assert plan.solution.shelf and plan.held_out_gain
        gain, shelf = plan.held_out_gain, plan.solution.shelf
        claimed, low, high = (float(value / plan.till.profit) for value in (gain.estimate, gain.low, gain.high))
        came, free = gain_on(later, shelf), levels is None and max_moves is None
        ours, rule = (gain_on(later, s, over_average=free) for s in (shelf, dearest_at_the_ends(plan.problem, ASSUMED)))
        figures.append((claimed, came, ours, rule))
        shown = f"{claimed:+.2%}", f"{low:+.2%} to {high:+.2%}", plan.verdict, f"{came:+.2%}", f"{ours / rule:.2f}×"
        rows.append([folder.name, *shown])
    claimed, came, ours, rule = map(fmean, zip(*figures, strict=True))
    rows.append(["Mean", f"{claimed:+.2%}", "", "", f"{came:+.2%}", f"{ours / rule:.2f}×"])
    return table(["Log", "Claimed", "90% range", "Verdict", "Later", "Against the rule of thumb"], rows)


def quarters(folder: Path) -> Iterator[Category]:
    """The two halves of the earlier period."""
    whole = read_category(folder / "products.csv", folder / "earlier.csv")
    number = {product.id: index for index, product in enumerate(whole.shelf.products)}
    rows = list(csv.DictReader((folder / "earlier.csv").read_text().splitlines()))
    for part in (rows[: len(rows) // 2], rows[len(rows) // 2 :]):
        households: defaultdict[str, Counter[int]] = defaultdict(Counter)
        for row in part:
            households[row["household_id"]][number[row["product_id"]]] += int(row["quantity"])
        yield with_households(whole, list(households.values()))


def smoothing(folders: Sequence[Path], options: Options) -> str:
    gains, rule = dict.fromkeys(DRAWN_SHARES, 0.0), 0.0
    for first, second in map(quarters, folders):
        rule += rule_of_thumb_on(second)
        households = Panel.of(first.sales).households
        for share in DRAWN_SHARES:
            problem = with_buyers(first.shelf, households, first.sales.units, ASSUMED, share)
            shelf = with_unsold_placed(problem, solve(problem, options)).shelf
            assert shelf
            gains[share] += gain_on(second, shelf, over_average=True)
    return table(["Drawn share", "Against the rule of thumb"], [[s, f"{gains[s] / rule:.2f}×"] for s in DRAWN_SHARES])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the logs' names")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--levels", type=int, help="deal the products onto a fixture")
    parser.add_argument("--max-moves", type=int)
    parser.add_argument("--smoothing", action="store_true")
    given = parser.parse_args()
    logs = sorted(given.folder.glob(given.only)), Options(given.time_limit)
    print(smoothing(*logs) if given.smoothing else claims(*logs, given.levels, given.max_moves))


if __name__ == "__main__":
    main()
