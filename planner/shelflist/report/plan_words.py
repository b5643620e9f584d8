"""A plan in plain words, for the terminal and the page alike."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from shelflist.model.constraints import broken_constraints
from shelflist.planner import Estimate, Plan
from shelflist.planner.moves import cap_of
from shelflist.planner.unsold import places_unsold
from shelflist.report import words
from shelflist.report.words import money, plural, share

RANGE_COVERS = "The range covers chance in who shops, not a wrong sway or luck in which shelf the search picked."

_TITLES = {
    "unclear": "The log is too thin to show a gain",
    "none": "Nothing to gain",
    "untested": "Not tested",
}
_FEW_CHOOSERS = 100
_MOST_OF_IT = 60
"""The sentence about moves names the fewest that earn this percentage of the gain."""


class MovesShare(NamedTuple):
    moves: int
    percent: int
    """Of the plan's gain."""
    is_the_plan: bool


class PlanWords:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._till = plan, plan.till
        self._shopper = "basket" if plan.till.by_basket else "household"
        self.baseline = "today's shelf" if plan.problem.current_order else "an average order"
        self.shows_change = plan.verdict in ("gain", "loss")
        """The whole range lies on one side of zero, so the estimate may be the headline."""
        self.has_range = bool(plan.held_out_gain and plan.held_out_gain.low < plan.held_out_gain.high)
        self.has_figures = plan.verdict != "none"

    def period(self) -> str | None:
        first, last = self._till.first_day, self._till.last_day
        if first is None or last is None:
            return None
        return _day(last) if first == last else f"{_day(first, year=first.year != last.year)} to {_day(last)}"

    def span(self) -> str:
        first, last = self._till.first_day, self._till.last_day
        if first is None or last is None:
            return "over the log's period"
        days = (last - first).days + 1
        return f"in {plural(days, 'day') if days < 28 else plural(round(days / 7), 'week')}"

    def shoppers(self) -> str:
        return plural(self._till.households, self._shopper)

    def till(self) -> str:
        period = self.period()
        when = f", {period}" if period else " over the log's period"
        return f"{money(self._till.profit)} profit on {words.count(self._till.units)} units{when}"

    def title(self) -> str:
        gain = self._plan.held_out_gain
        if gain and self.shows_change:
            return money(gain.estimate, signed=True)
        if self._plan.verdict == "none" and self._plan.solution.status != "optimal":
            return "No gain was found"
        # A long log that shows no gain is not thin: it says that there is little to gain.
        is_long = self._till.choosers >= _FEW_CHOOSERS
        precise = gain and is_long and 0 < 200 * (gain.high - gain.low) < self._till.profit
        is_thin = self._plan.fully_tested and not precise
        return "No clear gain" if self._plan.verdict == "unclear" and not is_thin else _TITLES[self._plan.verdict]

    def share_of_till(self, gain: Decimal) -> str | None:
        part = words.percent(gain, self._till.profit) if gain else None
        return part and f"{'+' * (gain > 0)}{part}"

    def range(self, gain: Estimate) -> str:
        return f"{money(gain.low, signed=True)} to {money(gain.high, signed=True)}"

    def headline(self) -> str:
        gain = self._plan.held_out_gain
        if gain and self.shows_change:
            return f"{words.gain(gain.estimate, self._till.profit)} over {self.baseline}; 90% range {self.range(gain)}"
        return self.title() + (f": the 90% range is {self.range(gain)}" if gain and self.has_range else "")

    def reason(self) -> str:
        """Why the headline says what it does."""
        plan, shopper = self._plan, self._shopper
        if plan.verdict == "gain":
            swayed = share(plan.assumptions.sway)
            tested = f"Tested on {shopper}s that the plan was not made from, if the order sways {swayed} of purchases."
            return tested + " There was time to test only some of them." * (not plan.fully_tested)
        if plan.verdict == "loss":
            cause = "Obeying the rules costs profit" if plan.problem.constraints else "This shelf does worse"
            return f"{cause} against {self.baseline}, on {shopper}s that the plan was not made from."
        if plan.verdict == "untested":
            return f"The search ended before the plan was tested on other {shopper}s. Give it a longer time limit."
        if plan.verdict == "unclear" and not plan.fully_tested:
            return f"There was time to test the plan on only some of the {shopper}s. Give it a longer time limit."
        if plan.verdict == "unclear":
            choosers = plural(self._till.choosers, shopper)
            return (
                f"{choosers} bought more than one product, and on those held out the gain cannot be told from zero. "
                "A longer log or more stores may show one."
            )
        if not self._till.choosers:
            return f"No {shopper} bought two different products, so the log shows no choice for the order to sway."
        if not plan.assumptions.sway:
            return "At a sway of 0, the order changes no purchase."
        if cap_of(plan.problem) == 0:
            return "The cap on moves is 0, so no product may move."
        order = f"order that obeys {words.rules_name(plan.problem)}" if plan.problem.constraints else "order"
        found = f"No {order} was found that earns more than {self.baseline}."
        if plan.solution.status != "optimal":
            return f"{found} A longer time limit may find one."
        few = (
            f" Only {plural(self._till.choosers, shopper)} bought more than one product; a longer log may show a gain."
        )
        return found + few * (self._till.choosers < _FEW_CHOOSERS)

    def rule_of_thumb(self) -> str:
        gain = self._plan.rule_of_thumb_gain
        figure = words.gain(gain.estimate, self._till.profit) if gain.low > 0 or gain.high < 0 else "No clear gain"
        return f"{figure} {self.rule_of_thumb_is()}; range {self.range(gain)}"

    def rule_of_thumb_is(self) -> str:
        problem = self._plan.problem
        ends = "with the most profitable at both ends" + " of each level" * bool(problem.current_levels)
        ignores = any(rule.kind != "moves" for rule in problem.constraints)
        if (cap := cap_of(problem)) is None:
            return ends + ", ignoring the rules" * ignores
        return f"{ends}, in at most {plural(cap, 'move')}" + ", ignoring the other rules" * ignores

    def behind_rule_of_thumb(self) -> str:
        """Only where that shelf obeys the rules, so that the two may be compared."""
        plan, gain = self._plan, self._plan.held_out_gain
        is_behind = gain and plan.verdict == "gain" and gain.estimate < plan.rule_of_thumb_gain.estimate
        if not is_behind or any(rule.kind != "moves" for rule in plan.problem.constraints):
            return ""
        longer = " A longer time limit may help." * (plan.solution.status != "optimal")
        return f"The plan did not beat the rule of thumb in the test.{longer}"

    def what_ifs(self) -> list[tuple[str, str]]:
        """Each case with its gain. Where no gain is shown, neither is twice that gain."""
        given, cases = self._plan.assumptions, []
        for other in self._plan.what_ifs if self.shows_change else ():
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

    def is_only_a_guess(self) -> bool:
        """Neither a gain nor a broken rule is a reason to move anything."""
        return self._plan.verdict in ("unclear", "untested") and not self.broken_today()

    def broken_today(self) -> str:
        problem, today = self._plan.problem, self._plan.problem.current_order
        broken = broken_constraints(problem, today) if today else ()
        return f"Today's shelf breaks {len(broken):,} of the rules." if broken else ""

    def moves(self) -> str:
        moves, size = self._plan.solution.moves, len(self._plan.problem.products)
        if moves is None:
            return "The product list has no positions, so there is no shelf to compare with."
        if moves and self.is_only_a_guess():
            return f"Move nothing yet. The shelf above is the model's best guess, and takes {plural(moves, 'move')}."
        return f"{words.lifts(moves, size)}." if moves else "Every product stays where it is."

    def moves_shares(self) -> list[MovesShare]:
        """Gain against moves. Where no gain is shown, neither is a share of it."""
        plan, gain = self._plan, self._plan.solution.gain
        if plan.verdict != "gain" or not gain or gain < 0 or len(plan.gain_by_moves) < 2:
            return []
        return [
            MovesShare(point.moves, round(100 * point.gain / gain), point.moves == plan.solution.moves)
            for point in plan.gain_by_moves
        ]

    def other_moves(self) -> str:
        """What fewer moves would earn, and under a cap what more would."""
        own, shares = self._plan.solution.moves or 0, self.moves_shares()
        fewer = [each for each in shares if each.moves < own and each.percent > 0]
        more = [each for each in shares if each.moves > own and each.percent > 100]
        clauses = []
        if fewer:
            moves, percent, _ = next((each for each in fewer if each.percent >= _MOST_OF_IT), fewer[-1])
            clauses.append(f"{plural(moves, 'move')} earn{'s' * (moves == 1)} {percent}% of the gain")
        if more:
            clauses.append(f"{plural(more[0].moves, 'move')} would earn {more[0].percent - 100}% more")
        return ", and ".join(clauses) + "." * bool(clauses)

    def advice(self) -> str:
        if self._plan.verdict == "gain":
            return "Try it in a few stores first; `shelflist measure` then estimates the real sway."
        is_settled = self._plan.solution.moves and self._plan.fully_tested
        return "This log gives no reason to reset the shelf for profit." if is_settled else ""

    def search(self) -> str:
        solution = self._plan.solution
        sentences = [words.proof(self._plan.problem, solution)]
        if solution.explanation:
            sentences.append(f"{solution.explanation}.")
        elif solution.gap and solution.gain and solution.gap > solution.gain / 2:
            sentences.append("A longer time limit may find more.")
        if solution.constraint_cost:
            sentences.append(words.rules_cost(self._plan.problem, solution.constraint_cost))
        if solution.gain and solution.gain > 0:
            sentences.append(
                f"The model's own gain, {money(solution.gain, signed=True)}, is on the shoppers that the plan was "
                "made from, and is not the one to expect."
            )
        return " ".join(sentences)

    def measured(self) -> list[str]:
        till = self._till
        facts = [
            f"Each product's units, which {self.baseline} sells exactly in the model.",
            f"The purchases of {self.shoppers()}; {till.choosers:,} bought more than one product.",
            f"Each product's profit{' and place' * bool(self._plan.problem.current_order)}, from the product list.",
        ]
        if till.units_without_household:
            units = words.count(till.units_without_household)
            facts.append(f"{units} of the units have no {self._shopper}, and are taken not to respond to the order.")
        return facts

    def assumed(self) -> list[str]:
        given, problem = self._plan.assumptions, self._plan.problem
        is_placed = places_unsold(problem) and self._plan.solution.moves != 0
        fate = "placed by profit alone, as the rules allow" if is_placed else "taken to sell nothing anywhere"
        unsold = f"{plural(self._till.unsold, 'product')} with no sales: {fate}."
        return [
            f"The order can change {share(given.sway)} of purchases (`--sway {given.sway:f}`).",
            f"{share(given.left_share)} of shoppers enter from the left (`--left-share {given.left_share:f}`).",
            "A swayed shopper takes the first of her usual products that she meets, and nobody buys more or less.",
            *[unsold] * bool(self._till.unsold),
            *["The log names no households, so each basket stands for one."] * self._till.by_basket,
            words.left_out(problem),
            "No gain from this model has been checked in a real store.",
        ]


def _day(day: date, *, year: bool = True) -> str:
    return f"{day.day} {day:%b}" + f" {day.year}" * year
