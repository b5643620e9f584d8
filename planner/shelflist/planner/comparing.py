"""Compares the real and the predicted effect of rearranging a shelf on each product's share of the units sold."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from shelflist.model import InvalidInput
from shelflist.model.planogram import Planogram
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.category import Category
from shelflist.planner.households import Household, Panel
from shelflist.planner.layout import Layout
from shelflist.planner.walking import Crowd, Walk, first_met, orders_of, walks_on

_SAME_ORDER = (
    "both lists have the same order; the second needs the positions after it. "
    'If it is the CSV of a sliding plan, delete its "current_place" column'
)


@dataclass(frozen=True)
class Reset:
    """A reset is the rearranging of a shelf. This class holds the category's products and sales before and after.

    Only products that are listed both before and after are compared.
    """

    before: Category
    after: Category

    @property
    def has_same_sales(self) -> bool:
        """Says whether every compared product sold the same units before and after, as when one log is given twice."""
        before, after = _units(self.before), _units(self.after)
        return all(before[product] == after[product] for product in before.keys() & after.keys())


class Fit(NamedTuple):
    """Holds the weighted dot products from which the sway (the fraction of purchases that order affects) is estimated.

    With p the vector of predicted changes in the products' shares of the units sold, `real` is p · (real changes),
    `expected` is p · (changes expected at a sway of 1), and `itself` is p · p. The estimate is `real / expected`.
    """

    real: float
    """The weighted sum of each product's predicted change in share times its real change."""
    expected: float
    """The weighted sum of each product's predicted change in share times the change to expect at a sway of 1.

    The expected change is the prediction for the real rearrangement, shrunk to allow for sampling noise.
    """
    itself: float
    """The weighted sum of the squares of the products' predicted changes in share."""

    def misfit(self, sway: float) -> float:
        """Returns how badly the data fit `sway`, a fraction of purchases that the shelf's order affects. 0 is best.

        It is |real - sway * expected| / sqrt(itself): the length of the residual's projection onto the prediction.
        """
        return abs(self.real - sway * self.expected) / math.sqrt(self.itself) if self.itself else 0.0


class RealChange:
    """Holds how rearranging a shelf changed each product's share of the units sold, and the earlier log's households.

    Only products that are listed both before and after count. They are numbered by their index in `ids`.
    """

    def __init__(self, reset: Reset, label: str) -> None:
        planograms = _planogram(reset.before, label, "before"), _planogram(reset.after, label, "after")
        self.layouts = list(map(Layout.of, planograms))
        before, after = _units(reset.before), _units(reset.after)
        self.ids = [product for product in before if product in after]
        self.left_out = len(before) + len(after) - 2 * len(self.ids)
        self._number = {product: number for number, product in enumerate(self.ids)}
        old, new = [before[product] for product in self.ids], [after[product] for product in self.ids]
        if len(self.ids) < 2 or not sum(old) or not sum(new):
            raise InvalidInput.at(label, "needs two products that both lists have, and sales of them in both logs")
        # A change of widths shifts the spots even if nothing was moved, so only the order on each level is compared.
        if self._levels(planograms[0]) == self._levels(planograms[1]):
            raise InvalidInput.at(label, _SAME_ORDER)

        self.old_total, new_total = sum(old), sum(new)
        self.changes = [b / new_total - a / self.old_total for a, b in zip(old, new, strict=True)]
        # A pseudo-count of one unit in each log keeps a product that hardly sold from outweighing the rest.
        total = self.old_total + new_total + 2 * len(old)
        weights = [total / (a + b + 2) for a, b in zip(old, new, strict=True)]
        # A reset is weighted by the inverse variance of its changes, with the counts' sampling variance as a floor.
        unsteadiness = max(_dot(weights, self.changes, self.changes) / len(old), 1 / self.old_total + 1 / new_total)
        self.weights = [weight / unsteadiness for weight in weights]
        self.households = self._households(reset.before)
        self.crowd = Crowd([layer for household in self.households for layer in household.layers], len(self.ids))

    def renamed(self, names: Mapping[str, str]) -> list[int]:
        """Returns `names`, a permutation of product ids, as a permutation of the indexes into `self.ids`.

        If an id maps to one outside `self.ids`, `names` is followed further until it reaches one inside.
        """
        numbers = []
        for product in self.ids:
            name = names[product]
            while name not in self._number:
                name = names[name]
            numbers.append(self._number[name])
        return numbers

    def _levels(self, planogram: Planogram) -> list[list[str]]:
        """Returns the ids of the compared products on each level, from the left and through all bays."""
        on_level = defaultdict(list)
        for spot in sorted(planogram.spots, key=lambda spot: spot.x):
            if spot.product in self._number:
                depth = -(spot.y or 0) if spot.level is None else spot.level
                on_level[spot.level is None, depth].append(spot.product)
        return [on_level[level] for level in sorted(on_level)]

    def _households(self, category: Category) -> list[Household]:
        listed = enumerate(category.shelf.products)
        numbers = {index: self._number[product.id] for index, product in listed if product.id in self._number}
        return [
            Household({numbers[p]: units for p, units in each.units.items() if p in numbers}, each.stands_for)
            for each in Panel.of(category.sales).households
        ]


class Prediction:
    """Predicts how rearranging a shelf changes the products' shares of the units sold, under one set of assumptions.

    For a permutation test, it can also predict the same rearrangement with the products shuffled.
    """

    def __init__(self, real: RealChange, assumptions: Assumptions) -> None:
        self.real = real
        self._shares = list(map(float, assumptions.entrances))
        self._walks = [walks_on(layout, real.ids, assumptions) for layout in real.layouts]
        self._orders = [
            [order for walk, share in zip(walks, self._shares, strict=True) for order in orders_of(walk, share)]
            for walks in self._walks
        ]
        self._expected = self._expected_changes()

    def fit(self, renamed: Sequence[int]) -> Fit:
        """Returns the `Fit` between the real changes in sales and those predicted for a shuffle of the products.

        In the shuffle, product `renamed[n]` takes product n's spots both before and after the rearrangement.
        """
        real = self.real
        old, new = (
            real.crowd.sales([([renamed[product] for product in order], share) for order, share in orders])
            for orders in self._orders
        )
        predicted = [(b - a) / real.old_total for a, b in zip(old, new, strict=True)]
        return Fit(*(_dot(real.weights, predicted, other) for other in (real.changes, self._expected, predicted)))

    def _expected_changes(self) -> list[float]:
        """Returns each product's predicted change in its share of the units sold, shrunk to remove sampling noise.

        All are multiplied by 1 - (sum of squares of single households' changes) / (sum of squares of the total
        changes), or by 0 if that is negative. This estimates the fraction that other households would reproduce.
        """
        real = self.real
        changes, own_squares = [0.0] * len(real.ids), 0.0
        for moved in self._moved_units(*self._walks):
            for product, units in moved.items():
                changes[product] += units
                own_squares += real.weights[product] * units**2
        squares = _dot(real.weights, changes, changes)
        repeated = 1 - own_squares / squares if squares > own_squares * (1 + 1e-9) else 0.0
        return [repeated * units / real.old_total for units in changes]

    def _moved_units(self, old: Sequence[Walk], new: Sequence[Walk]) -> list[defaultdict[int, float]]:
        """Returns each household's change in units, by product, from the `old` shelf to the `new` one.

        The changes are those if every shopper takes the first of her usual products that she meets (a sway of 1).
        """
        moved = [defaultdict[int, float](float) for _ in self.real.households]
        layers = [layer for household in self.real.households for layer in household.layers]
        owners = [own for own, household in zip(moved, self.real.households, strict=True) for _ in household.layers]
        for walks, sign in ((old, -1), (new, 1)):
            for walk, share in zip(walks, self._shares, strict=True):
                for own, layer, taken in zip(owners, layers, first_met(layers, walk), strict=True):
                    for product in taken:
                        own[product] += sign * share * layer.weight / len(taken)
        return moved


def _planogram(category: Category, label: str, when: str) -> Planogram:
    if category.today is None:
        needs = f"the product list from {when} it needs a position for every product"
        raise category.planogram_error or InvalidInput.at(label, needs)
    return category.today


def _units(category: Category) -> dict[str, float]:
    return {
        product.id: float(sold) for product, sold in zip(category.shelf.products, category.sales.units, strict=True)
    }


def _dot(weights: Sequence[float], first: Sequence[float], second: Sequence[float]) -> float:
    return sum(weight * a * b for weight, a, b in zip(weights, first, second, strict=True))
