"""Results in plain words, for the terminal and the page alike."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

from shelflist.model import ConstraintCost, Solution

MODEL_CAVEAT = "A gain is a prediction of the choice model, in which every buyer buys exactly one product from one row."


def places_of(values: Iterable[Decimal]) -> int:
    """How many decimal places a column needs to be exact and aligned."""
    return max(0, *(-int(value.as_tuple().exponent) for value in values))


def amount(value: Decimal, places: int = 2, *, signed: bool = False) -> str:
    """Exact, with at least two decimal places."""
    places = max(2, places, places_of([value]))
    return format(value, f"{'+' if signed and value else ''},.{places}f").replace("-", "−")


def count(value: Decimal, places: int = 0) -> str:
    return f"{value:,.{max(places, places_of([value]))}f}"


def percent(part: Decimal, whole: Decimal, *, at_most: bool = False) -> str | None:
    """To two or three digits; rounded up for a bound. None when the whole gives no scale."""
    if whole <= 0:
        return None
    digits = Context(prec=3 if abs(part) * 10 >= whole else 2, rounding=ROUND_CEILING if at_most else ROUND_HALF_EVEN)
    return f"{digits.divide(part, whole).scaleb(2):f}%".replace("-", "−")


def gain(profit: Decimal, current: Decimal, difference: Decimal) -> str:
    share = percent(difference, current) if difference else None
    return amount(difference, signed=True) + (f" ({'+' * (profit > current)}{share})" if share else "")


def proof(solution: Solution, *, constrained: bool) -> str:
    shelf = "shelf that obeys the rules" if constrained else "shelf"
    if solution.status == "optimal":
        return f"Proved the best: no {shelf} earns more."
    if solution.upper_bound is None or solution.gap is None or solution.profit is None:
        return "Time ran out before a shelf was found."
    share = percent(solution.gap, solution.profit, at_most=True)
    return (
        f"No {shelf} can earn more than {amount(solution.upper_bound)}, "
        f"so this one is at most {amount(solution.gap)}{f' ({share})' if share else ''} short of the best."
    )


def rules_cost(cost: ConstraintCost) -> str:
    if not cost.exact:
        return (
            f"The rules cost between {amount(cost.at_least)} and {amount(cost.at_most)}. "
            f"The best shelf found without them earns {amount(cost.unconstrained_profit)}."
        )
    if not cost.at_most:
        return "The rules cost nothing: no shelf earns more without them."
    return (
        f"The rules cost exactly {amount(cost.at_most)}: "
        f"without them the best shelf earns {amount(cost.unconstrained_profit)}."
    )
