"""The sway, from the sales before and after a reset.

A sway of 1 predicts a change in each product's share of the units. The sway is the slope of the real changes on the
predicted ones, each product weighted by 1 / share. Two things keep it honest:

- The prediction comes from a sample of households, and its noise would flatten the slope, to a fifth in a small
  store. So the prediction's sum of squares leaves out each household's product with itself (a jackknife).
- Promotions move whole products, so resampling households would give far too narrow an interval. Instead the same
  reset is pretended with the products' names shuffled. A sway is in the interval if what it leaves unexplained fits
  the real reset no better than it fits the pretend ones.
"""

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from shelflist.model import InvalidInput
from shelflist.model.money import Number
from shelflist.model.results import Record
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.gains import CONFIDENCE, Estimate
from shelflist.planner.households import Household, Panel
from shelflist.planner.planning import Category
from shelflist.planner.walking import Crowd, Places, current_places, first_met

Finding: TypeAlias = Literal["sway", "unclear", "contrary"]

_SAME_ORDER = (
    "both lists have the same order; the second needs the positions after it. "
    'If it is the CSV of a plan, delete its "current_place" column'
)
_PRETEND_RESETS = 199
FURTHEST_SWAY = 2
"""Past 0 and 1, so that an interval shows how little the data say, or that they contradict the model. An interval that
reaches this far, on either side of 0, is open at that end."""
_SWAYS_TRIED = [step / 500 for step in range(-500 * FURTHEST_SWAY, 500 * FURTHEST_SWAY + 1)]


@dataclass(frozen=True)
class Reset:
    """One category before and after its shelf changed. Only the products that both list are compared."""

    before: Category
    after: Category


@dataclass(frozen=True, kw_only=True)
class Measurement(Record):
    finding: Finding
    """`sway`: the interval lies above 0. `unclear`: the data cannot tell the sway from 0. `contrary`: below 0."""
    sway: Estimate | None
    """Not cut off at 0 and 1. None when the households predict no change that could be looked for."""
    next_sway: Decimal | None
    """With the finding `sway`, the value to give to the next plan."""
    resets: int
    products: int
    """Compared, over all resets."""
    products_left_out: int
    """Listed only before or only after."""


class _Fit(NamedTuple):
    """Weighted sums, over products, of one reset's predicted change times each of three things."""

    real: float
    """The real change."""
    expected: float
    """The change that the real reset should bring at a sway of 1."""
    itself: float

    def misfit(self, sway: float) -> float:
        return abs(self.real - sway * self.expected) / math.sqrt(self.itself) if self.itself else 0.0


def measure(resets: Sequence[Reset], *, left_share: Number = "0.5") -> Measurement:
    """One sway for all the resets, with a 90% interval. Each counts by how steady its sales are."""
    from_left = float(Assumptions(left_share=left_share).left_share)
    if not resets:
        raise InvalidInput.at("resets", "give at least one reset")
    compared = [_Comparison(reset, f"reset {number}", from_left) for number, reset in enumerate(resets, start=1)]
    ids = sorted({product for comparison in compared for product in comparison.ids})
    rng = random.Random(0)
    # Stores share their promotions, so one shuffle of the names serves them all.
    shuffles = [ids, *(rng.sample(ids, len(ids)) for _ in range(_PRETEND_RESETS))]
    real, *pretend = (
        _Fit(*map(sum, zip(*(comparison.fit(names) for comparison in compared), strict=True)))
        for names in (dict(zip(ids, shuffle, strict=True)) for shuffle in shuffles)
    )
    sway = _interval(real, pretend) if real.expected > 0 else None
    finding: Finding = "unclear" if not sway or sway.low <= 0 <= sway.high else "sway" if sway.low > 0 else "contrary"
    return Measurement(
        finding=finding,
        sway=sway,
        next_sway=min(Decimal(1), Decimal(f"{sway.estimate:.2g}")) if sway and finding == "sway" else None,
        resets=len(resets),
        products=sum(len(comparison.ids) for comparison in compared),
        products_left_out=sum(comparison.left_out for comparison in compared),
    )


def _interval(real: _Fit, pretend: Sequence[_Fit]) -> Estimate:
    enough = round((1 - CONFIDENCE) * (len(pretend) + 1))

    def is_plausible(sway: float) -> bool:
        misfit = real.misfit(sway) * (1 - 1e-9)  # A pretend reset that equals the real one must count as a tie.
        return sum(fit.misfit(sway) >= misfit for fit in pretend) >= enough

    estimate = real.real / real.expected
    low = next((sway for sway in _SWAYS_TRIED if sway < estimate and is_plausible(sway)), estimate)
    high = next((sway for sway in reversed(_SWAYS_TRIED) if sway > estimate and is_plausible(sway)), estimate)
    return Estimate.of(estimate, min(low, FURTHEST_SWAY), max(high, -FURTHEST_SWAY))


class _Comparison:
    """One reset, on the products listed both before and after, which are numbered as in `ids`."""

    def __init__(self, reset: Reset, label: str, from_left: float) -> None:
        before, after = _shelf_and_units(reset.before, label, "before"), _shelf_and_units(reset.after, label, "after")
        self.ids = [product for product in before if product in after]
        self.left_out = len(before) + len(after) - 2 * len(self.ids)
        self._number = {product: number for number, product in enumerate(self.ids)}
        self._places = [before[p][0] for p in self.ids], [after[p][0] for p in self.ids]
        self._orders = [sorted(range(len(self.ids)), key=places.__getitem__) for places in self._places]
        old, new = [before[p][1] for p in self.ids], [after[p][1] for p in self.ids]
        if len(self.ids) < 2 or not sum(old) or not sum(new):
            raise InvalidInput.at(label, "needs two products that both lists have, and sales of them in both logs")
        # Other widths shift the walking order of a fixture on which nothing has moved.
        if self._orders[0] == self._orders[1] or self._levels(reset.before) == self._levels(reset.after):
            raise InvalidInput.at(label, _SAME_ORDER)

        self._from_left, self._old_total, new_total = from_left, sum(old), sum(new)
        self._changes = [b / new_total - a / self._old_total for a, b in zip(old, new, strict=True)]
        # A unit more in each log keeps a product that hardly sold from outweighing the rest.
        total = self._old_total + new_total + 2 * len(old)
        weights = [total / (a + b + 2) for a, b in zip(old, new, strict=True)]
        unsteadiness = max(_dot(weights, self._changes, self._changes) / len(old), 1 / self._old_total + 1 / new_total)
        self._weights = [weight / unsteadiness for weight in weights]

        households = self._households(reset.before)
        self._crowd = Crowd([layer for household in households for layer in household.layers], len(self.ids))
        self._expected = self._expected_changes(households)

    def fit(self, names: dict[str, str]) -> _Fit:
        """Of the reset in which each product stands where the one that it is renamed from stood."""
        renamed = [self._renamed(product, names) for product in self.ids]
        old, new = (self._crowd.sales([renamed[p] for p in order], self._from_left) for order in self._orders)
        predicted = [(b - a) / self._old_total for a, b in zip(old, new, strict=True)]
        return _Fit(*(_dot(self._weights, predicted, other) for other in (self._changes, self._expected, predicted)))

    def _renamed(self, product: str, names: dict[str, str]) -> int:
        """Following the names on, past products that this store lacks, shuffles its own."""
        while (product := names[product]) not in self._number:
            pass
        return self._number[product]

    def _levels(self, category: Category) -> list[list[str]]:
        levels = category.shelf.current_levels or [category.shelf.current_order or ()]
        return [[product for product in level if product in self._number] for level in levels]

    def _households(self, category: Category) -> list[Household]:
        numbers = [self._number.get(product.id) for product in category.shelf.products]
        return [
            Household({n: units for p, units in each.units.items() if (n := numbers[p]) is not None}, each.stands_for)
            for each in Panel.of(category.sales).households
        ]

    def _expected_changes(self, households: Sequence[Household]) -> list[float]:
        """The predicted changes, shrunk to the part of them that other households would repeat."""
        changes, own_squares = [0.0] * len(self.ids), 0.0
        for household in households:
            own = self._moved_units(household, *self._places)
            for product, units in own.items():
                changes[product] += units
                own_squares += self._weights[product] * units**2
        squares = _dot(self._weights, changes, changes)
        repeated = 1 - own_squares / squares if squares > own_squares * (1 + 1e-9) else 0.0
        return [repeated * units / self._old_total for units in changes]

    def _moved_units(self, household: Household, old: Places, new: Places) -> dict[int, float]:
        moved: defaultdict[int, float] = defaultdict(float)
        for places, sign in ((old, -1), (new, 1)):
            for (_, weight), (left, right) in zip(household.layers, first_met(household.layers, places), strict=True):
                moved[left] += sign * weight * self._from_left
                moved[right] += sign * weight * (1 - self._from_left)
        return moved


def _shelf_and_units(category: Category, label: str, when: str) -> dict[str, tuple[int, float]]:
    if (places := current_places(category.shelf)) is None:
        raise InvalidInput.at(label, f"the product list from {when} it needs a position for every product")
    facts = zip(category.shelf.products, places, category.sales.units, strict=True)
    return {product.id: (place, float(units)) for product, place, units in facts}


def _dot(weights: Sequence[float], first: Sequence[float], second: Sequence[float]) -> float:
    return sum(weight * a * b for weight, a, b in zip(weights, first, second, strict=True))
