"""Writes the sentences on what a plan gains, and how sure that gain is."""

from decimal import Decimal

from shelflist.planner import Plan
from shelflist.planner.scans import SCANS
from shelflist.report import words
from shelflist.report.basis_words import shopper_noun
from shelflist.report.moves import named
from shelflist.report.ranges import span
from shelflist.report.words import money, plural, sentences, share

RANGE_COVERS = "The range covers chance in who shops, now and in the next period, but not a wrong sway or scan."

_TITLES = {"unclear": "The log is too thin to show a gain", "none": "Nothing to gain", "untested": "Not tested"}
_FEW_CHOOSERS = 100
_HALF_A_CENT = Decimal("0.005")
_PRECISE = Decimal("0.007")
"""A gain whose interval includes zero still counts as precise if the interval's width < this * the log's profit.

With enough households, the report then says "No clear gain" instead of "The log is too thin to show a gain".
"""


class GainWords:
    """Writes the sentences on one plan's gain. A method returns "" or an empty list if it has nothing to say."""

    range_covers = RANGE_COVERS
    range = staticmethod(span)

    def __init__(self, plan: Plan) -> None:
        self._plan, self._till = plan, plan.till
        self._shopper = shopper_noun(plan)
        self.baseline = words.baseline(plan.problem)
        self.shows_change = plan.verdict in ("gain", "loss")
        """True if the gain's interval excludes zero, so that the estimate may be shown as the headline."""
        self.has_range = bool(plan.held_out_gain and plan.held_out_gain.low < plan.held_out_gain.high)
        self.has_figures = plan.verdict != "none"

    def title(self) -> str:
        """Returns the gain, as in "+8.58", if its interval excludes zero, and else a phrase such as "No clear gain"."""
        plan, gain = self._plan, self._plan.held_out_gain
        if gain and self.shows_change:
            return money(gain.estimate, signed=True)
        if plan.verdict == "none" and plan.solution.status != "optimal":
            return "No gain was found"
        # A long log that shows no gain is not thin: it says that there is little to gain.
        is_long = self._till.choosers >= _FEW_CHOOSERS
        is_precise = gain and is_long and 0 < gain.high - gain.low < _PRECISE * self._till.profit
        is_thin = plan.fully_tested and not is_precise
        return "No clear gain" if plan.verdict == "unclear" and not is_thin else _TITLES[plan.verdict]

    def share_of_till(self, gain: Decimal) -> str | None:
        return words.signed_percent(gain, self._till.profit)

    def headline(self) -> str:
        """Returns the gain and its range as one line for the terminal."""
        gain = self._plan.held_out_gain
        if gain and self.shows_change:
            return f"{words.gain(gain.estimate, self._till.profit)} over {self.baseline}; 90% range {span(gain)}"
        return f"{self.title()}: the 90% range is {span(gain)}" if gain and self.has_range else self.title()

    def reason(self) -> str:
        """Says how the plan's gain was tested, or why the plan shows no gain."""
        plan, shopper = self._plan, self._shopper
        held_out = f"{shopper}s that the plan was not made from"
        if plan.by_hand:
            gain = money(plan.solution.gain or Decimal(0), signed=True)
            return f"This shelf was changed by hand. Its gain in the model, {gain}, is not tested on other {shopper}s."
        if plan.verdict == "gain":
            looks = f" and shoppers look {SCANS[plan.assumptions.scan].looks}"
            tested = f"Tested on {held_out}, if the order sways {share(plan.assumptions.sway)} of purchases{looks}."
            return tested if plan.fully_tested else f"{tested} There was time to test only some of them."
        if plan.verdict == "loss" and plan.broken_today:
            return f"Today's shelf breaks the rules, and obeying them costs profit on {held_out}."
        if plan.verdict == "loss":
            return f"The best shelf that was found does worse than {self.baseline} on {held_out}."
        if plan.verdict == "untested":
            return f"The search ended before the plan was tested on other {shopper}s. Give it a longer time limit."
        if plan.verdict == "unclear" and not plan.fully_tested:
            return f"There was time to test the plan on only some of the {shopper}s. Give it a longer time limit."
        if plan.verdict == "unclear":
            return (
                f"{plural(self._till.choosers, shopper)} bought more than one product, and on those held out the gain "
                "cannot be told from zero. A longer log or more stores may show one."
            )
        return self._why_nothing_is_gained()

    def _why_nothing_is_gained(self) -> str:
        plan, shopper = self._plan, self._shopper
        if not self._till.choosers:
            return f"No {shopper} bought two different products, so the log shows no choice for the order to sway."
        if not plan.assumptions.sway:
            return "At a sway of 0, the order changes no purchase."
        if plan.limits.max_moves == 0:
            return "The cap on moves is 0, so no product may move."
        if plan.limits.max_changes in (0, 1):
            return f"The cap on changes is {plan.limits.max_changes}, and a swap changes at least two spots."
        order = f"order that obeys {words.constraints_name(plan.problem)}" if plan.problem.constraints else "order"
        found = f"No {order} was found that earns more than {self.baseline}."
        if plan.solution.status != "optimal":
            return f"{found} A longer time limit may find one."
        if self._till.choosers >= _FEW_CHOOSERS:
            return found
        choosers = plural(self._till.choosers, shopper)
        return f"{found} Only {choosers} bought more than one product; a longer log may show a gain."

    def rule_of_thumb(self) -> str:
        gain = self._plan.rule_of_thumb_gain
        figure = words.gain(gain.estimate, self._till.profit) if gain.low > 0 or gain.high < 0 else "No clear gain"
        return f"{figure} {self.rule_of_thumb_is()}; range {span(gain)}"

    def rule_of_thumb_is(self) -> str:
        """Returns a phrase for the rule of thumb's shelf, such as "with the most profitable at both ends".

        The phrase completes the sentence "The rule of thumb is a shelf …".
        """
        problem = self._plan.problem
        if self._plan.limits.swap:
            where = "swapped to where they are met first"
        else:
            where = "at both ends of each level" if problem.current_levels else "at both ends"
        shelf = f"with the most profitable {where}"
        if self._plan.by_hand:  # Since it was priced, a person may have exceeded the cap or changed the pins.
            return f"{shelf}, under the rules that held before the changes by hand"
        return f"{shelf}, under the same rules" if problem.constraints else shelf

    def behind_rule_of_thumb(self) -> str:
        plan, gain = self._plan, self._plan.held_out_gain
        if gain and plan.verdict == "gain" and gain.estimate < plan.rule_of_thumb_gain.estimate:
            return "The plan did not beat the rule of thumb in the test."
        return ""

    def what_ifs(self) -> list[tuple[str, str]]:
        """Returns a label and a formatted gain for each alternative assumption, such as "70% enter from the left".

        The list is empty unless the plan shows a clear gain or loss.
        """
        if not self.shows_change:
            return []
        given, cases = self._plan.assumptions, []
        for other in self._plan.what_ifs:
            if other.left_share < given.left_share:
                case = f"{share(1 - other.left_share)} enter from the right"
            elif other.left_share > given.left_share:
                case = f"{share(other.left_share)} enter from the left"
            elif other.sway < given.sway:
                case = "Half the sway"
            else:
                case = "Double the sway" if other.sway == 2 * given.sway else "A sway of 1"
            cases.append((case, words.gain(other.gain, self._till.profit)))
        return cases

    def other_scans(self) -> list[tuple[str, str]]:
        """Returns a label and the plan's formatted gain for each other order in which shoppers may look.

        An example of a label is "Looking from the centre outwards".
        """
        return [
            (f"Looking {SCANS[scan].looks}", words.gain(gain, self._till.profit))
            for scan, gain in self._gains_under_other_scans()
        ]

    def warnings(self) -> list[str]:
        """Returns warnings about the gain, such as that it depends on one product, to be read before acting on it."""
        return list(filter(None, [self._loses_under(), self._rests_on_one_product(), self._cut_short()]))

    def _gains_under_other_scans(self) -> list[tuple[str, Decimal]]:
        plan = self._plan
        others = [
            (scan, plan.by_scan[scan]) for scan in SCANS if scan in plan.by_scan and scan != plan.assumptions.scan
        ]
        return others if plan.handled != 0 else []

    def _loses_under(self) -> str:
        losing = [
            f"{SCANS[scan].looks} (`--scan {scan}`)"
            for scan, gain in self._gains_under_other_scans()
            if gain <= -_HALF_A_CENT
        ]
        return f"This plan loses money if shoppers look {' or '.join(losing)}." if losing else ""

    def _rests_on_one_product(self) -> str:
        leading = self._plan.leading_product
        if leading is None:
            return ""
        product = next(product for product in self._plan.problem.products if product.id == leading.product)
        return sentences(
            f"The gain rests mostly ({share(leading.share)}) on {named(product)}.",
            f"Check that it really earns {words.amount(product.profit)} a unit.",
        )

    def _cut_short(self) -> str:
        if self._plan.time_limit_needed is None:
            return ""
        return (
            "The time limit cut short the searches behind these figures, so they may be off, and differ on another "
            f"run. `--time-limit {self._plan.time_limit_needed}` would do."
        )
