"""What a plan asks of staff, and what more or less of that work would earn, in words."""

from collections.abc import Iterator
from typing import NamedTuple

from shelflist.planner import Plan
from shelflist.report import words
from shelflist.report.moves import named
from shelflist.report.swaps import whereabouts
from shelflist.report.words import plural, sentences

_MOST_PINS_NAMED = 3
_MOST_OF_IT = 60
"""The sentence about less work names the least that earns this percentage of the gain."""


class Bar(NamedTuple):
    """One point of the chart of gain against moves or changes."""

    handled: int
    percent: int
    """Of the plan's gain in the model."""
    is_the_plan: bool


class WorkWords:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.unit = "change" if plan.limits.swap else "move"
        self.is_advised = plan.advice == "reset" or plan.by_hand
        """False if the steps are only there for a trial, or to show what was tested."""

    def title(self) -> str:
        plan = self._plan
        if plan.handled is None:
            return "Start from the ends"
        if not plan.handled:
            return "Nothing"
        if not self.is_advised:
            return "Keep today's shelf" if plan.verdict == "loss" else "Nothing yet"
        if plan.limits.swap:
            return f"Change {plan.handled:,} of {plural(len(plan.spots), 'spot')}"
        return words.lifts(plan.handled, len(plan.problem.products))

    def details(self) -> str:
        """Says what the title leaves out."""
        plan = self._plan
        if plan.handled is None:
            return "The product list has no positions, so there is no shelf to compare with."
        if not plan.handled:
            return "Every product stays where it is."
        effort = plural(plan.handled, self.unit)
        if not self.is_advised and plan.verdict == "loss":
            return f"The shelf that failed the test would take {effort}."
        if not self.is_advised:
            return f"The shelf shown is the model's best guess, should you want a trial. It takes {effort}."
        broken = f"Today's shelf breaks {len(plan.broken_today):,} of the rules." if plan.broken_today else ""
        return sentences(broken, *self._pinned_elsewhere(), self._slides())

    def _pinned_elsewhere(self) -> Iterator[str]:
        """Says which spot each pin was taken to mean, since a pin's number counts along the whole level."""
        plan = self._plan
        if not plan.limits.swap:
            return
        products = {product.id: product for product in plan.problem.products}
        pinned = {product for index in plan.broken_today for product in plan.problem.constraints[index].products}
        for spot in [spot for spot in plan.spots if spot.product in pinned][:_MOST_PINS_NAMED]:
            yield f"Its pin sends {named(products[spot.product])} to {whereabouts(spot)}."

    def summary(self) -> str:
        """Returns the title and the details as one text."""
        if not self._plan.handled:
            return self.details()
        title = "Move nothing yet" if self.title() == "Nothing yet" else self.title()
        return sentences(f"{title}.", self.details(), self.other_caps())

    def _slides(self) -> str:
        slides = self._plan.slides
        if not slides:
            return "Nothing else moves."
        return (
            "1 more slides along, with its label."
            if slides == 1
            else f"{slides:,} more slide along, with their labels."
        )

    def bars(self) -> list[Bar]:
        """Returns the bars of the chart. Where no gain is shown, a sliding plan shows no share of it either."""
        plan, gain = self._plan, self._plan.solution.gain
        points = [(point.changes, point.gain) for point in plan.gain_by_changes]
        if plan.verdict == "gain":
            points += [(point.moves, point.gain) for point in plan.gain_by_moves]
        if not gain or gain < 0 or len(points) < 2:
            return []
        return [Bar(count, round(100 * earned / gain), count == plan.handled) for count, earned in points]

    def other_caps(self) -> str:
        """Says what less work would earn, and under a cap what more would."""
        own, bars = self._plan.handled or 0, self.bars() if self._plan.verdict == "gain" else []
        fewer = [bar for bar in bars if bar.handled < own and bar.percent > 0]
        more = [bar for bar in bars if bar.handled > own and bar.percent > 100]
        clauses = []
        if fewer:
            count, percent, _ = next((bar for bar in fewer if bar.percent >= _MOST_OF_IT), fewer[-1])
            clauses.append(f"{plural(count, self.unit)} {'earns' if count == 1 else 'earn'} {percent}% of the gain")
        if more:
            clauses.append(f"{plural(more[0].handled, self.unit)} would earn {more[0].percent - 100}% more")
        return f"In the model, {', and '.join(clauses)}." if clauses else ""

    def advice(self) -> str:
        if self._plan.verdict == "gain":
            return "Try it in a few stores first; `shelflist measure` then estimates the real sway and scan."
        if self._plan.handled and self._plan.fully_tested and not self._plan.by_hand:
            return "This log gives no reason to reset the shelf for profit."
        return ""
