"""Writes a chain's totals, warnings and remarks on single plans, for the terminal and the index page alike."""

from collections import defaultdict
from decimal import Decimal

from shelflist.chain.ranking import Ranking, Row, Total
from shelflist.planner.scans import SCANS
from shelflist.report import words
from shelflist.report.ranges import span
from shelflist.report.words import money, plural

_WHY_KEEP = {
    "unclear": "The log does not show a gain clearly.",
    "loss": "The plan does worse than today's shelf.",
    "none": "No gain was found.",
    "untested": "There was no time to test the plan.",
}
_WHY_NO_SHELF = {"infeasible": "No shelf obeys the constraints.", "unknown": "Time ran out before a shelf was found."}


def remark(row: Row) -> str:
    """Returns why a plan is not recommended, or a caveat on a recommended one, or "" if there is no caveat."""
    line = row.line
    if row.kind == "no plan":
        return line.get("error") or words.sentences(_WHY_NO_SHELF[line["status"]], line.get("explanation", ""))
    if row.kind == "keep":
        return _WHY_KEEP.get(line["verdict"], "Nothing needs to move.")
    if "current_profit" not in line:
        return "Today's shelf is not known, so the gain is over an average order."
    if line["verdict"] != "gain":
        return "Today's shelf breaks a constraint."
    if row.expected and row.expected.low <= 0:
        return "Beside the other plans, its gain may be luck."
    return ""


class ChainWords:
    def __init__(self, ranking: Ranking, wanted: int) -> None:
        """Takes the ranking of the finished plans, and the number of plans `wanted` for the whole chain."""
        self._ranking, self._wanted = ranking, wanted
        self.resets, self._all_plans = ranking.resets(), ranking.all_plans()

    def counts(self) -> str:
        counts = self._ranking.counts
        parts = [f"{counts['reset']:,} to reset", f"{counts['keep']:,} to keep"]
        if counts["no plan"]:
            parts.append(f"{counts['no plan']:,} without a plan")
        shelves = "1 shelf" if counts.total() == 1 else f"{counts.total():,} shelves"
        return f"{shelves}: {', '.join(parts)}."

    def total(self) -> str:
        if not self.resets.plans:
            return "No reset is advised."
        return f"Expected gain of {plural(self.resets.plans, 'reset')}: {self._figures(self.resets)}."

    def all_plans(self) -> str:
        """Returns sentences on what all the plans would gain together, including those that are not recommended.

        Returns "" unless that gain's interval is above zero, and all the plans both gain more and move more products
        than the recommended plans alone.
        """
        everything, resets = self._all_plans, self.resets
        more_gain, more_moved = everything.gain.estimate - resets.gain.estimate, everything.moved - resets.moved
        if everything.gain.low <= 0 or more_gain <= 0 or more_moved <= 0:
            return ""
        return (
            f"The plans that are not advised show no clear gain one by one, but all {everything.plans:,} together do: "
            f"{self._figures(everything)}. Carry those out too only if moving a product costs less than "
            f"{money(more_gain / more_moved)}."
        )

    def warnings(self) -> list[str]:
        ranking, warnings = self._ranking, []
        if missing := self._wanted - ranking.counts.total():
            warnings.append(f"The run stopped with {missing:,} of {self._wanted:,} plans to go. Go on with `--resume`.")
        scans_alike: defaultdict[tuple[int, Decimal], list[str]] = defaultdict(list)
        for scan, count in sorted(ranking.losing_under.items()):
            scans_alike[count, ranking.by_scan[scan]].append(f"{SCANS[scan].looks} (`--scan {scan}`)")
        for (count, gain), looks in scans_alike.items():
            warnings.append(
                f"If shoppers look {' or '.join(looks)}, the resets bring {money(gain, signed=True)} instead, "
                f"and {count:,} of {self.resets.plans:,} would lose money."
            )
        if needed := ranking.time_limits_needed:
            warnings.append(
                f"The time limit cut short {plural(needed.total(), 'plan')}, whose gains may be off and differ on "
                f"another run. `--time-limit {max(needed)}` would do."
            )
        return warnings

    def _figures(self, total: Total) -> str:
        gain = words.gain(total.gain.estimate, self._ranking.till)
        return f"{gain}, 90% range {span(total.gain)}, for {plural(total.moved, 'product')} moved"
