"""Formats amounts and percentages, and writes the sentences about a solution for both the terminal and the report."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal

from shelflist.model import ConstraintCost, Evaluation, Problem, Solution
from shelflist.model.money import EXACT
from shelflist.model.planogram import Planogram

MODEL_CAVEAT = "A gain is a prediction of the choice model, in which every buyer buys exactly one product."


def places_of(values: Iterable[Decimal]) -> int:
    """Returns how many decimal places it takes to write all these values exactly."""
    return max(0, *(-int(value.as_tuple().exponent) for value in values))


def amount(value: Decimal, places: int = 2, *, signed: bool = False) -> str:
    """Writes an amount exactly, with at least `places` decimal places and never fewer than two."""
    places = max(2, places, places_of([value]))
    return format(value, f"{'+' if signed and value else ''},.{places}f").replace("-", "−")


def money(value: Decimal, places: int = 2, *, signed: bool = False, rounding: str = ROUND_HALF_UP) -> str:
    """Writes an amount rounded to `places` decimal places, and padded to at least two.

    With `signed`, a positive amount gets a plus sign.
    """
    return amount(_rounded(value, places, rounding), places, signed=signed)


def count(value: Decimal, places: int = 0) -> str:
    return f"{_rounded(value, places, ROUND_HALF_UP):,f}"


def _rounded(value: Decimal, places: int, rounding: str) -> Decimal:
    rounded = value.quantize(Decimal(1).scaleb(-places), context=Context(EXACT.prec, rounding))
    return rounded if rounded else rounded.copy_abs()  # Zero is never shown with a minus sign.


@dataclass(frozen=True)
class Figures:
    """Formats a shelf's totals to a fixed number of decimal places: by default two for money and none for units."""

    money_places: int = 2
    unit_places: int = 0

    @classmethod
    def of(cls, evaluation: Evaluation) -> "Figures":
        """Returns a format that suits this evaluation.

        It has more decimal places if small totals would round to zero, as when the buyers' weights add up to 1.
        """
        profits = [sales.profit for sales in evaluation.sales]
        weights = [side for sales in evaluation.sales for side in (sales.from_left, sales.from_right)]
        money_places = 2 if sum(map(abs, profits)) >= 1 else max(2, places_of(profits))
        if sum(weights) >= 100:
            return cls(money_places, unit_places=0)
        most_places = 2 if sum(weights) >= 1 else 6
        return cls(money_places, unit_places=min(places_of(weights), most_places))

    def money(self, value: Decimal, *, signed: bool = False) -> str:
        return money(value, self.money_places, signed=signed)

    def at_most(self, value: Decimal) -> str:
        """Writes an amount of money rounded up, so that an upper bound stays true."""
        return money(value, self.money_places, rounding=ROUND_CEILING)

    def at_least(self, value: Decimal) -> str:
        """Writes an amount of money rounded down, so that a lower bound stays true."""
        return money(value, self.money_places, rounding=ROUND_FLOOR)

    def units(self, value: Decimal) -> str:
        return count(value, self.unit_places)


USUAL = Figures()


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def sentences(*texts: str) -> str:
    """Joins the texts with spaces, and leaves out the empty ones."""
    return " ".join(filter(None, texts))


def share(value: Decimal) -> str:
    """Writes a fraction as an exact percentage, so that 0.125 becomes "12.5%"."""
    return f"{(100 * value).normalize():f}%"


def percent(part: Decimal, whole: Decimal, *, at_most: bool = False) -> str | None:
    """Returns `part` as a percentage of `whole`, to two or three significant digits.

    With `at_most` it rounds up. Returns None if `whole` is not positive.
    """
    if whole <= 0:
        return None
    digits = Context(prec=3 if abs(part) * 10 >= whole else 2, rounding=ROUND_CEILING if at_most else ROUND_HALF_EVEN)
    return f"{digits.divide(part, whole).scaleb(2):f}%".replace("-", "−")


def signed_percent(part: Decimal, whole: Decimal) -> str | None:
    text = percent(part, whole) if part else None
    return f"+{text}" if text and part > 0 else text


def gain(difference: Decimal, current: Decimal, figures: Figures = USUAL) -> str:
    """Writes a gain with its percentage of the current profit, as in "+8.58 (+0.73%)"."""
    amount, part = figures.money(difference, signed=True), signed_percent(difference, current)
    return f"{amount} ({part})" if part else amount


def baseline(problem: Problem) -> str:
    """Returns what gains are measured against: "today's shelf", or "an average order" if today's is unknown."""
    return "today's shelf" if problem.current_order else "an average order"


def chosen_constraints(problem: Problem, bays: Planogram | None) -> list[int]:
    """Returns the indexes of the problem's constraints, except those that only keep products in their bays."""
    in_one_bay = {tuple(bays.spots[index].product for index in shelf) for shelf in bays.shelves} if bays else set()
    constraints = enumerate(problem.constraints)
    return [index for index, each in constraints if each.kind != "position" or each.products not in in_one_bay]


def left_out(problem: Problem) -> str:
    """Returns the text that tells the user which influences on sales the model ignores, such as promotions."""
    if problem.current_levels is None:
        return "Facings, shelf height, stock and promotions play no part."
    return (
        "Each product keeps its level and facings, which only decide when a shopper meets it. "
        "Eye level, stock and promotions play no part."
    )


def constraints_name(problem: Problem) -> str:
    """Returns the name for the problem's constraints in a message.

    It is "the cap on moves" or "the cap on changes" if all the constraints are of that one kind, and otherwise "the
    rules".
    """
    kinds = {constraint.kind for constraint in problem.constraints}
    return f"the cap on {kinds.pop()}" if kinds in ({"moves"}, {"changes"}) else "the rules"


def proof(problem: Problem, solution: Solution, figures: Figures = USUAL) -> str:
    """Returns text saying that the shelf is proved optimal, or how far short it may be, or that none was found."""
    shelf = f"shelf that obeys {constraints_name(problem)}" if problem.constraints else "shelf"
    if solution.status == "optimal":
        return f"Proved the best in the model: no {shelf} earns more."
    if solution.upper_bound is None or solution.gap is None or solution.profit is None:
        return "No shelf was found." if solution.explanation else "Time ran out before a shelf was found."
    # Against the whole profit any gap looks small, so it is set against the gain where there is one.
    whole, name = (solution.gain, "gain") if solution.gain and solution.gain > 0 else (solution.profit, "profit")
    part = percent(solution.gap, whole, at_most=True)
    aside = f" ({part} of its {name} there)" if part else ""
    return (
        f"In the model no {shelf} earns more than {figures.at_most(solution.upper_bound)}, so this one is at most "
        f"{figures.at_most(solution.gap)} short of the best{aside}."
    )


def constraints_cost(problem: Problem, cost: ConstraintCost, figures: Figures = USUAL) -> str:
    """Returns the text that says how much profit is lost by obeying the problem's constraints."""
    without, name = figures.money(cost.unconstrained_profit), constraints_name(problem)
    costs, them = ("The rules cost", "them") if name == "the rules" else (f"{name.capitalize()} costs", "it")
    if not cost.exact:
        return (
            f"{costs} between {figures.at_least(cost.at_least)} and {figures.at_most(cost.at_most)}. "
            f"The best shelf found without {them} earns {without}."
        )
    if not cost.at_most:
        return f"{costs} nothing: no shelf earns more without {them}."
    return f"{costs} {figures.money(cost.at_most)}: without {them} the best shelf earns {without}."
