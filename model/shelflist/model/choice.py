"""Works out which product each buyer takes from a shelf, by following her choice rule literally.

This is the reference implementation: the profit of every shelf that the solver returns is computed here.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal, localcontext

from shelflist.model.fixture import walking_order
from shelflist.model.money import EXACT, tidy
from shelflist.model.parts import Buyer
from shelflist.model.preference import Preference
from shelflist.model.problem import Problem


def places_on(shelf: Sequence[str]) -> dict[str, int]:
    """Maps each product to its place on the shelf, counted from 1 at the left."""
    return {product: place for place, product in enumerate(shelf, start=1)}


def choice(buyer: Buyer, places: Mapping[str, int]) -> str:
    """Returns the id of the product that the buyer takes. `places` maps each id to its place from the left.

    Only the products in her `accepts`, `ranking`, `beats` or `threshold` are examined, since she takes no other.
    """
    first_met = min if buyer.enters == "left" else max
    if buyer.accepts:
        return first_met(buyer.accepts, key=places.__getitem__)
    preference = Preference(buyer.ranking, buyer.beats)
    if buyer.threshold is not None:
        good_enough = [product for product in preference.named if preference.prefers(product, buyer.threshold)]
        return first_met([buyer.threshold, *good_enough], key=places.__getitem__)
    if buyer.rule == "rational":
        return preference.top_cycle()[0] if buyer.beats else buyer.ranking[0]
    held, *rest = sorted(preference.named, key=places.__getitem__, reverse=buyer.enters == "right")
    for product in rest:
        if preference.prefers(product, held):
            held = product
    return held


def profit_of(problem: Problem, shelf: Sequence[str]) -> Decimal:
    """Returns the exact profit that the problem's buyers bring on this shelf."""
    places = places_on(walking_order(problem, shelf))
    profits = {product.id: product.profit for product in problem.products}
    with localcontext(EXACT):
        return tidy(sum((buyer.weight * profits[choice(buyer, places)] for buyer in problem.buyers), Decimal(0)))
