"""One reset under one scan: the real change in each product's share of the units, and the predicted one."""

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
    """One category before and after its shelf changed. Only the products that both list are compared."""

    before: Category
    after: Category

    @property
    def has_same_sales(self) -> bool:
        """Says whether each product in both lists sold just as many units in both logs, as when they are one log."""
        before, after = _units(self.before), _units(self.after)
        return all(before[product] == after[product] for product in before.keys() & after.keys())


class Fit(NamedTuple):
    """Weighted sums, over products, of one reset's predicted change times each of three things."""

    real: float
    """The real change."""
    expected: float
    """The change that the real reset should bring at a sway of 1."""
    itself: float

    def misfit(self, sway: float) -> float:
        """Returns how well this reset explains what the real reset leaves unexplained at this sway."""
        return abs(self.real - sway * self.expected) / math.sqrt(self.itself) if self.itself else 0.0


class RealChange:
    """What a reset did to the products that are listed both before and after it. They are numbered as in `ids`."""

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
        # Other widths shift the spots of a fixture on which nothing has moved, so only the order on each level counts.
        if self._levels(planograms[0]) == self._levels(planograms[1]):
            raise InvalidInput.at(label, _SAME_ORDER)

        self.old_total, new_total = sum(old), sum(new)
        self.changes = [b / new_total - a / self.old_total for a, b in zip(old, new, strict=True)]
        # A unit more in each log keeps a product that hardly sold from outweighing the rest.
        total = self.old_total + new_total + 2 * len(old)
        weights = [total / (a + b + 2) for a, b in zip(old, new, strict=True)]
        unsteadiness = max(_dot(weights, self.changes, self.changes) / len(old), 1 / self.old_total + 1 / new_total)
        self.weights = [weight / unsteadiness for weight in weights]
        self.households = self._households(reset.before)
        self.crowd = Crowd([layer for household in self.households for layer in household.layers], len(self.ids))

    def renamed(self, names: Mapping[str, str]) -> list[int]:
        """Returns each product's new number. Following the names on, past products that are not here, shuffles ours."""
        numbers = []
        for product in self.ids:
            while (product := names[product]) not in self._number:
                pass
            numbers.append(self._number[product])
        return numbers

    def _levels(self, planogram: Planogram) -> list[list[str]]:
        on_level = defaultdict(list)
        for spot in sorted(planogram.spots, key=lambda spot: spot.x):
            if spot.product in self._number:
                on_level[spot.level is None, -(spot.y or 0) if spot.level is None else spot.level].append(spot.product)
        return [on_level[level] for level in sorted(on_level)]

    def _households(self, category: Category) -> list[Household]:
        numbers = [self._number.get(product.id) for product in category.shelf.products]
        return [
            Household({n: units for p, units in each.units.items() if (n := numbers[p]) is not None}, each.stands_for)
            for each in Panel.of(category.sales).households
        ]


class Prediction:
    """What one scan predicts of a reset, and of the same reset with the products' names shuffled."""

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
        """Returns the fit of the reset in which each product stands where the one that it is renamed from stood."""
        real = self.real
        old, new = (
            real.crowd.sales([([renamed[product] for product in order], share) for order, share in orders])
            for orders in self._orders
        )
        predicted = [(b - a) / real.old_total for a, b in zip(old, new, strict=True)]
        return Fit(*(_dot(real.weights, predicted, other) for other in (real.changes, self._expected, predicted)))

    def _expected_changes(self) -> list[float]:
        """Returns the predicted changes, shrunk to the part of them that other households would repeat."""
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
        """Returns, for each household, how many more units of each product it takes at a sway of 1."""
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
