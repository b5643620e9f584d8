"""Writes the sentences on what a plan rests on: what was measured, what was assumed, and what the search proved."""

from collections import Counter
from datetime import date

from shelflist.planner import Plan
from shelflist.planner.scans import SCANS
from shelflist.planner.unsold import places_unsold
from shelflist.report import words
from shelflist.report.words import money, plural, sentences, share

SCAN_EVIDENCE = (
    "The evidence is thin: the only real choices that the scans were tried on come from 49 people at a screen, who "
    "looked from the centre outwards."
)


def shopper_noun(plan: Plan) -> str:
    """Returns "household", or "basket" if the plan's log names no households."""
    return "basket" if plan.till.by_basket else "household"


def _which_scan() -> str:
    suits = "; ".join(f"`{scan.name}` for {scan.suits}" for scan in SCANS.values())
    return f"Which scan is the likelier: {suits}. {SCAN_EVIDENCE}"


class BasisWords:
    """Writes the sentences that say, for one plan, what was measured, what was assumed and what was proved."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._till = plan, plan.till
        self._shopper = shopper_noun(plan)

    def period(self) -> str | None:
        """Writes the log's dates, as in "5 Jan to 5 Apr 2026", or returns None if the log has none."""
        first, last = self._till.first_day, self._till.last_day
        if first is None or last is None:
            return None
        return _day(last) if first == last else f"{_day(first, year=first.year != last.year)} to {_day(last)}"

    def span(self) -> str:
        """Returns the period that the log covers, such as "in 13 weeks", or "over the log's period" without dates."""
        first, last = self._till.first_day, self._till.last_day
        if first is None or last is None:
            return "over the log's period"
        days = (last - first).days + 1
        weeks = days / 7
        return f"in {plural(days, 'day')}" if weeks < 4 else f"in {plural(round(weeks), 'week')}"

    def products(self) -> str:
        return plural(len({spot.was for spot in self._plan.spots} or self._plan.problem.products), "product")

    def shoppers(self) -> str:
        return plural(self._till.households, self._shopper)

    def till(self) -> str:
        period = self.period()
        when = f", {period}" if period else " over the log's period"
        return f"{money(self._till.profit)} profit on {words.count(self._till.units)} units{when}"

    def search(self) -> str:
        """Returns text on what the solver proved, what the constraints cost, and the gain before cross-validation."""
        plan, solution = self._plan, self._plan.solution
        if plan.by_hand:
            return "This shelf was changed by hand, and priced as it stands."
        said = [words.proof(plan.problem, solution)]
        if solution.explanation:
            said.append(f"{solution.explanation}.")
        elif solution.gap and solution.steps is not None:
            said.append("This bound is loose, since the search stopped after a count of steps.")
        elif solution.gap and solution.gain and solution.gap > solution.gain / 2:
            said.append("A longer time limit may find more, or prove that there is no more.")
        if solution.constraint_cost and not plan.limits.swap:
            said.append(words.constraints_cost(plan.problem, solution.constraint_cost))
        return sentences(*said, self._model_gain())

    def _model_gain(self) -> str:
        gain, held_out = self._plan.solution.gain, self._plan.held_out_gain
        if not gain or gain < 0:
            return ""
        own = f"The model's own gain, {money(gain, signed=True)},"
        if held_out and held_out.estimate > gain:
            return (
                f"{own} is below the held-out gain, because the two count different shoppers. The model blends the "
                f"log's {self._shopper}s with made-up ones, so as not to chase accidents; the test uses real ones only."
            )
        return f"{own} is on the shoppers that the plan was made from, and is not the one to expect."

    def measured(self) -> list[str]:
        till, problem = self._till, self._plan.problem
        facts = [
            f"Each product's units, which {words.baseline(problem)} sells exactly in the model.",
            f"The purchases of {self.shoppers()}; {till.choosers:,} bought more than one product.",
            f"Each product's {'profit and place' if problem.current_order else 'profit'}, from the product list.",
        ]
        if till.units_without_household:
            units = words.count(till.units_without_household)
            facts.append(f"{units} of the units have no {self._shopper}, and are taken not to respond to the order.")
        return facts

    def assumed(self) -> list[str]:
        plan, given = self._plan, self._plan.assumptions
        scan = SCANS[given.scan]
        facts = [f"The order can change {share(given.sway)} of purchases (`--sway {given.sway:f}`)."]
        facts.append(f"Shoppers look {scan.looks} (`--scan {scan.name}`). {_which_scan()}")
        if scan.both_ways:
            facts.append(f"{share(given.left_share)} enter from the left (`--left-share {given.left_share:f}`).")
        if given.eye_level is not None:
            facts.append(f"Eye level is level {given.eye_level} from the top (`--eye-level {given.eye_level}`).")
        facts.append("A swayed shopper takes the first of her usual products that she meets; nobody buys more or less.")
        if self._till.unsold:
            facts.append(f"{plural(self._till.unsold, 'product')} with no sales: {self._fate_of_unsold()}.")
        if self._till.by_basket:
            facts.append("The log names no households, so each basket stands for one.")
        if plan.limits.swap:
            facts.append("The number of facings, stock and promotions change no purchase.")
        else:
            facts.append(words.left_out(plan.problem))
        if plan.planogram and not plan.limits.swap:
            facts.append("Each product stays in its bay. Pass `--open-bays` if the shelves run on across the bays.")
        return [*facts, "No gain from this model has been checked in a real store."]

    def _fate_of_unsold(self) -> str:
        plan = self._plan
        if plan.limits.swap:
            return "taken to sell a little if moved forward"
        if places_unsold(plan.problem) and plan.solution.moves != 0:
            return "placed by profit alone, as the rules allow"
        return "taken to sell nothing anywhere"

    def swap_constraints(self) -> list[str]:
        """Returns a sentence for each kind of constraint that a swap plan keeps to."""
        plan = self._plan
        spots = plan.planogram.spots if plan.planogram else ()
        facts = [
            "A product that moves keeps at least two thirds of its facings, gains at most one, and fills at least two "
            "thirds of its new spot."
        ]
        if not any(spot.height for spot in spots):
            facts.append("The product list has no heights, so check that each product that changes level fits there.")
        elif all(spot.clearance for spot in spots):
            facts.append("It is no taller than that spot's clearance.")
        else:
            facts.append("It is no taller than that spot's clearance, or else than the tallest at that height today.")
        if any(spot.group for spot in spots):
            facts.append("It goes only to a spot that its own group has today.")
        if pinned := sum(spot.pinned for spot in spots):
            facts.append(f"Pinned products stay where they are: {pinned:,} of them.")
        if placed := sum(spot.pinned_to is not None for spot in spots):
            facts.append(f"Products that are pinned in another spot go there: {placed:,} of them.")
        if several := sum(count > 1 for count in Counter(spot.product for spot in spots).values()):
            facts.append(f"Products that stand in several places stay in them: {several:,} of them.")
        if plan.limits.max_changes is not None:
            facts.append(f"At most {plural(plan.limits.max_changes, 'spot')} may change.")
        return facts


def _day(day: date, *, year: bool = True) -> str:
    return f"{day.day} {day:%b} {day.year}" if year else f"{day.day} {day:%b}"
