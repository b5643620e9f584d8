"""Measures whether a store's plan earns more if it also learns from the households of the chain's other stores.

The folder given as the argument has products.csv, with each store's planogram of each category, and two periods of
purchases: earlier.csv and later.csv. A shelf is planned from the earlier period, and its gain is computed on the same
store's households in the later period. The cross-validation and the chart of `shelflist plan` are skipped, so each plan
is a single search.
"""

import argparse
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median, stdev
from typing import NamedTuple

from measure import table
from plan_logs import LEFT_SHARE
from shelflist.chain.borrowing import Lenders
from shelflist.chain.jobs import Key
from shelflist.model import Options
from shelflist.planner import Assumptions, Category, Limits, Till, category_of, plan_problem
from shelflist.planner.gains import Pricing
from shelflist.planner.households import Panel
from shelflist.planner.planning import manner_for
from shelflist.solver import solve
from shelflist.tables import Chain, Reading

ASSUMED = Assumptions(left_share=LEFT_SHARE)
STEPS = 5000


class Later(NamedTuple):
    """The later period's total profit, and what three shelves would gain over today's shelf in that period.

    `rule_of_thumb` puts the most profitable products where shoppers look first. `alone` is planned from the store's own
    sales. `borrowing` is planned with the other stores' households too.
    """

    profit: float
    rule_of_thumb: float
    alone: float
    borrowing: float
    earlier_choosers: int


def largest_stores(chain: Chain, count: int) -> list[str]:
    units: Counter[str] = Counter()
    for part in chain:
        units[part.store] += int(sum(part.sales.units)) if part.sales else 0
    return [store for store, _ in units.most_common(count)]


def compared(alone: Category, borrowing: Category, later: Category, limits: Limits) -> Later:
    manner, panel = manner_for(alone, ASSUMED, limits), Panel.of(later.sales)
    shelves = [manner.rule_of_thumb(limits.cap, manner.empty.current_order or ())]
    for category in (alone, borrowing):
        problem = plan_problem(category, ASSUMED, limits)
        found = solve(problem, Options(600, shelves_only=True, max_steps=STEPS, start=shelves[0]))
        shelves.append(manner.finished(problem, found).shelf or ())
    pricing = Pricing(later.shelf.products, manner.today, panel.households, later.sales.units)
    thumb, own, borrowed = (sum(pricing.gains(manner.layout(shelf), ASSUMED)) for shelf in shelves)
    profit = float(Till.of(later.shelf, later.sales, panel).profit)
    return Later(profit, thumb, own, borrowed, Panel.of(alone.sales).choosers)


def outcomes(earlier: Chain, later: Chain, keys: Sequence[Key], limits: Limits) -> Iterator[Later]:
    lenders = Lenders(earlier)
    for key in sorted(keys, key=lambda key: key.category):
        first, second = earlier.part(*key), later.part(*key)
        if first.listed and first.sales and second.listed and second.sales:
            alone = category_of(first.listed, first.sales)
            borrowing = replace(alone, other_stores=lenders.households_for(key, alone.shelf.products))
            yield compared(alone, borrowing, category_of(second.listed, second.sales), limits)


def summary(found: Sequence[Later]) -> list[str]:
    profit, thumb, alone, borrowing, _ = map(sum, zip(*found, strict=True))
    error = stdev(each.borrowing - each.alone for each in found) * math.sqrt(len(found))
    behind = [sum(getattr(each, way) < each.rule_of_thumb for each in found) for way in ("alone", "borrowing")]
    return [
        *(str(len(found)), f"{median(each.earlier_choosers for each in found):.0f}"),
        *(f"{gain / profit:+.2%}" for gain in (thumb, alone, borrowing)),
        f"{borrowing / alone - 1:+.0%} ± {error / alone:.0%}",
        f"{behind[0]} and {behind[1]}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stores", type=int, default=20, help="how many of the largest to plan for; all lend")
    parser.add_argument("--plans", type=int, default=400, help="how many of their plans to try, at random")
    parser.add_argument("--max-changes", type=int, help="swap, in place of sliding")
    given = parser.parse_args()
    earlier, later = (
        Chain(given.folder / "products.csv", [given.folder / log], Reading(levels=None), per_category=True)
        for log in ("earlier.csv", "later.csv")
    )
    stores = largest_stores(earlier, given.stores)
    keys = [Key(*key) for key in earlier.keys if key[0] in stores]
    keys = random.Random(0).sample(keys, min(given.plans, len(keys)))
    found = list(outcomes(earlier, later, keys, Limits(max_changes=given.max_changes)))
    header = ["Plans", "Choosers", "Rule of thumb", "Alone", "Borrowing", "Difference", "Behind the rule of thumb"]
    print(table(header, [summary(found)]))


if __name__ == "__main__":
    main()
