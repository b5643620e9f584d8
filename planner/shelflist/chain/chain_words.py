"""A chain's totals and each plan's standing in words, for the terminal and the page alike."""

from shelflist.chain.ranking import Ranking, Row, Total
from shelflist.planner import Estimate
from shelflist.planner.scans import SCANS
from shelflist.report import words
from shelflist.report.words import money, plural

_WHY_KEEP = {
    "unclear": "The gain cannot be told from zero.",
    "loss": "The plan does worse than today's shelf.",
    "none": "No gain was found.",
    "untested": "There was no time to test the plan.",
}
_WHY_NO_SHELF = {"infeasible": "No shelf obeys the constraints.", "unknown": "Time ran out before a shelf was found."}


def span(gain: Estimate) -> str:
    return f"{money(gain.low, signed=True)} to {money(gain.high, signed=True)}"


def remark(row: Row) -> str:
    """Says why a plan is not a reset, or why a reset should be made with open eyes. For most resets it is empty."""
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
        """`wanted` is how many plans the whole chain has."""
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
        """Many gains that are each unclear can be clear together, so it is worth saying what all would bring."""
        if self._all_plans.plans <= self.resets.plans:
            return ""
        plans = f"all {self._all_plans.plans:,} plans that move something" if self._all_plans.plans > 1 else "the plan"
        return f"Carrying out {plans}, advised or not: {self._figures(self._all_plans)}."

    def warnings(self) -> list[str]:
        ranking, warnings = self._ranking, []
        if missing := self._wanted - ranking.counts.total():
            warnings.append(f"The run stopped with {missing:,} of {self._wanted:,} plans to go. Go on with `--resume`.")
        for scan, count in sorted(ranking.losing_under.items()):
            looks = f"{SCANS[scan].looks} (`--scan {scan}`)"
            warnings.append(f"{plural(count, 'reset')} would lose money if shoppers look {looks}.")
        if needed := ranking.time_limits_needed:
            warnings.append(
                f"The time limit cut short {plural(needed.total(), 'plan')}, whose gains may be low and differ on "
                f"another run. `--time-limit {max(needed)}` would do."
            )
        return warnings

    def _figures(self, total: Total) -> str:
        gain = words.gain(total.gain.estimate, self._ranking.till)
        return f"{gain}, 90% range {span(total.gain)}, for {plural(total.moved, 'product')} moved"
