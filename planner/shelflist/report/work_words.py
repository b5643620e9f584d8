"""Writes the sentences on what a plan asks staff to move, and what more or less of that work would earn."""

from collections.abc import Iterator
from typing import NamedTuple

from shelflist.planner import Plan
from shelflist.report.moves import named
from shelflist.report.swaps import whereabouts
from shelflist.report.words import plural, sentences

_MOST_PINS_NAMED = 3
_MOST_OF_IT = 60
"""A report mentions the fewest moves or changes that still earn at least this percentage of the plan's gain.

If no option with less work than the plan earns so much, it mentions the one with the most moves or changes.
"""


class Bar(NamedTuple):
    """A bar is one point of a plan's chart of gain against the number of moves or changes."""

    handled: int
    percent: int
    """The gain with `handled` moves or changes, as a percentage of the plan's own. Neither is cross-validated."""
    is_the_plan: bool


class WorkWords:
    """Writes the sentences on which products one plan asks staff to move."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.unit = "change" if plan.limits.swap else "move"
        self.is_advised = plan.advice == "reset" or plan.by_hand
        """True if staff should carry out the plan. If false, its steps are shown only for information or a trial."""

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
        return f"Lift {plan.handled:,} of {plural(len(plan.problem.products), 'product')}"

    def details(self) -> str:
        """Returns the sentences that go under `title()`, such as how many other products slide along."""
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
        """Yields sentences that name the new spots of the first few products that must move because they are pinned.

        The spot is spelt out because the place number in a pin counts across bays, and so is easy to misread.
        """
        plan = self._plan
        if not plan.limits.swap:
            return
        products = {product.id: product for product in plan.problem.products}
        pinned = {product for index in plan.broken_today for product in plan.problem.constraints[index].products}
        for spot in [spot for spot in plan.spots if spot.product in pinned][:_MOST_PINS_NAMED]:
            yield f"Its pin sends {named(products[spot.product])} to {whereabouts(spot)}."

    def summary(self) -> str:
        """Returns `title()`, `details()` and `other_caps()` as one text for the terminal."""
        if not self._plan.handled:
            return self.details()
        title = "Move nothing yet" if self.title() == "Nothing yet" else self.title()
        return sentences(f"{title}.", self.details(), self.other_caps())

    def _slides(self) -> str:
        slides = self._plan.slides
        if not slides:
            return "Nothing else moves."
        if slides == 1:
            return "1 more slides along, with its label."
        return f"{slides:,} more slide along, with their labels."

    def bars(self) -> list[Bar]:
        """Returns the bars of the chart of gain against the number of moves or changes.

        The list is empty if the plan gains nothing or there are fewer than two bars. For a sliding plan it is also
        empty unless the cross-validation shows a clear gain.
        """
        plan, gain = self._plan, self._plan.solution.gain
        points = [(point.changes, point.gain) for point in plan.gain_by_changes]
        if plan.verdict == "gain":
            points += [(point.moves, point.gain) for point in plan.gain_by_moves]
        if not gain or gain < 0 or len(points) < 2:
            return []
        return [Bar(count, round(100 * earned / gain), count == plan.handled) for count, earned in points]

    def other_caps(self) -> str:
        """Returns a sentence on other caps, such as "In the model, 4 moves earn 70% of the gain."

        It also mentions a higher cap if that earns more than the plan. Returns "" if there is nothing to mention, or
        the plan shows no clear gain.
        """
        if self._plan.verdict != "gain":
            return ""
        own, bars = self._plan.handled or 0, self.bars()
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
        """Returns a sentence on whether to act on the plan, such as to try it in a few stores first, or "" for none."""
        if self._plan.verdict == "gain":
            return "Try it in a few stores first; `shelflist measure` then estimates the real sway and scan."
        if self._plan.handled and self._plan.fully_tested and not self._plan.by_hand:
            return "This log gives no reason to reset the shelf for profit."
        return ""
