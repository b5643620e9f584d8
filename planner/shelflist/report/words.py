"""Results in plain words, for the terminal and the page alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal

from shelflist.model import ConstraintCost, Evaluation, Problem, Solution
from shelflist.model.money import EXACT
from shelflist.model.planogram import Planogram

MODEL_CAVEAT = "A gain is a prediction of the choice model, in which every buyer buys exactly one product."


def places_of(values: Iterable[Decimal]) -> int:
    """Returns how many decimal places a column needs to be exact and aligned."""
    return max(0, *(-int(value.as_tuple().exponent) for value in values))


def amount(value: Decimal, places: int = 2, *, signed: bool = False) -> str:
    """Writes the amount exactly, with at least two decimal places."""
    places = max(2, places, places_of([value]))
    return format(value, f"{'+' if signed and value else ''},.{places}f").replace("-", "−")


def money(value: Decimal, places: int = 2, *, signed: bool = False, rounding: str = ROUND_HALF_UP) -> str:
    return amount(_rounded(value, places, rounding), places, signed=signed)


def count(value: Decimal, places: int = 0) -> str:
    return f"{_rounded(value, places, ROUND_HALF_UP):,f}"


def _rounded(value: Decimal, places: int, rounding: str) -> Decimal:
    rounded = value.quantize(Decimal(1).scaleb(-places), context=Context(EXACT.prec, rounding))
    return rounded if rounded else rounded.copy_abs()


@dataclass(frozen=True)
class Figures:
    """How a shelf's totals are shown: money to two decimals, and whole units."""

    money_places: int = 2
    unit_places: int = 0

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Figures":
        """Takes more places where rounding would leave nothing to read, as when the weights are shares of 1."""
        profits = [sales.profit for sales in evaluation.sales]
        weights = [side for sales in evaluation.sales for side in (sales.from_left, sales.from_right)]
        return cls(
            2 if sum(map(abs, profits)) >= 1 else max(2, places_of(profits)),
            0 if sum(weights) >= 100 else min(places_of(weights), 2 if sum(weights) >= 1 else 6),
        )

    def money(self, value: Decimal, *, signed: bool = False) -> str:
        return money(value, self.money_places, signed=signed)

    def at_most(self, value: Decimal) -> str:
        """Rounds up, so that a bound stays true."""
        return money(value, self.money_places, rounding=ROUND_CEILING)

    def at_least(self, value: Decimal) -> str:
        return money(value, self.money_places, rounding=ROUND_FLOOR)

    def units(self, value: Decimal) -> str:
        return count(value, self.unit_places)


USUAL = Figures()


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def sentences(*texts: str) -> str:
    """Joins those that are not empty."""
    return " ".join(filter(None, texts))


def share(value: Decimal) -> str:
    """Writes a given share exactly: `12.5%`."""
    return f"{(100 * value).normalize():f}%"


def percent(part: Decimal, whole: Decimal, *, at_most: bool = False) -> str | None:
    """Writes two or three digits, rounded up for a bound. Returns None when the whole gives no scale."""
    if whole <= 0:
        return None
    digits = Context(prec=3 if abs(part) * 10 >= whole else 2, rounding=ROUND_CEILING if at_most else ROUND_HALF_EVEN)
    return f"{digits.divide(part, whole).scaleb(2):f}%".replace("-", "−")


def signed_percent(part: Decimal, whole: Decimal) -> str | None:
    text = percent(part, whole) if part else None
    return f"+{text}" if text and part > 0 else text


def gain(difference: Decimal, current: Decimal, figures: Figures = USUAL) -> str:
    amount, part = figures.money(difference, signed=True), signed_percent(difference, current)
    return f"{amount} ({part})" if part else amount


def baseline(problem: Problem) -> str:
    return "today's shelf" if problem.current_order else "an average order"


def chosen_constraints(problem: Problem, bays: Planogram | None) -> list[int]:
    """Returns the indexes of the constraints, but for those that only keep the products in their bays."""
    in_one_bay = {tuple(bays.spots[index].product for index in shelf) for shelf in bays.shelves} if bays else set()
    constraints = enumerate(problem.constraints)
    return [index for index, each in constraints if each.kind != "position" or each.products not in in_one_bay]


def lifts(moves: int, size: int) -> str:
    return f"Lift {moves:,} of {plural(size, 'product')}"


def left_out(problem: Problem) -> str:
    if problem.current_levels is None:
        return "Facings, shelf height, stock and promotions play no part."
    return (
        "Each product keeps its level and facings, which only decide when a shopper meets it. "
        "Eye level, stock and promotions play no part."
    )


def rules_name(problem: Problem) -> str:
    """Names the constraints. Someone who gave only a cap knows of no rules."""
    kinds = {constraint.kind for constraint in problem.constraints}
    return f"the cap on {kinds.pop()}" if kinds in ({"moves"}, {"changes"}) else "the rules"


def proof(problem: Problem, solution: Solution, figures: Figures = USUAL) -> str:
    shelf = f"shelf that obeys {rules_name(problem)}" if problem.constraints else "shelf"
    if solution.status == "optimal":
        return f"Proved the best in the model: no {shelf} earns more."
    if solution.upper_bound is None or solution.gap is None or solution.profit is None:
        return "No shelf was found." if solution.explanation else "Time ran out before a shelf was found."
    # Against the whole profit any gap looks small, so it is set against the gain where there is one.
    whole, name = (solution.gain, "gain") if solution.gain and solution.gain > 0 else (solution.profit, "profit")
    part = percent(solution.gap, whole, at_most=True)
    return (
        f"In the model no {shelf} earns more than {figures.at_most(solution.upper_bound)}, so this one is at most "
        f"{figures.at_most(solution.gap)} short of the best{f' ({part} of its {name} there)' if part else ''}."
    )


def rules_cost(problem: Problem, cost: ConstraintCost, figures: Figures = USUAL) -> str:
    without, rules = figures.money(cost.unconstrained_profit), rules_name(problem)
    costs, them = ("The rules cost", "them") if rules == "the rules" else (f"{rules.capitalize()} costs", "it")
    if not cost.exact:
        return (
            f"{costs} between {figures.at_least(cost.at_least)} and {figures.at_most(cost.at_most)}. "
            f"The best shelf found without {them} earns {without}."
        )
    if not cost.at_most:
        return f"{costs} nothing: no shelf earns more without {them}."
    return f"{costs} {figures.money(cost.at_most)}: without {them} the best shelf earns {without}."
