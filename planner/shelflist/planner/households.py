"""Splits a household's purchases into layers: sets of products, of which a shopper takes the first that she meets.

Rank a household's products by units bought, n₁ ≥ n₂ ≥ …. Its top j products are a layer of j × (nⱼ − nⱼ₊₁) purchases.
For example, 5 of A and 2 of B give {A} with 3 purchases and {A, B} with 4. Averaged over all orders of the shelf, a
layer's products share its purchases equally, so the layers add up to exactly what the household bought. The layer that
holds only the top product does not depend on the order, and is left out.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from shelflist.model.sales import StoreSales
from shelflist.planner.sampling import thinned

_MOST_PAIRS = 100_000
"""If a log has more distinct (household, product) pairs than this, only a sample of its households is used."""


class Layer(NamedTuple):
    """A layer is a set of products of which a shopper takes the first that she meets. Its weight counts purchases."""

    products: tuple[int, ...]
    """The products' indexes in the product list, in rising order."""
    weight: float


@dataclass(frozen=True)
class Household:
    units: Mapping[int, float]
    """The units that the household bought of each product, by the product's index in the list."""
    stands_for: float = 1.0
    """How many households this one counts as: its statistical weight.

    It is 1 by default. A household may count as more in a sample of a long log, and as less if it comes from another
    store or is made up for smoothing.
    """

    @cached_property
    def layers(self) -> tuple[Layer, ...]:
        return tuple(self._layers())

    def _layers(self) -> Iterator[Layer]:
        ranked = sorted(self.units, key=self.units.__getitem__, reverse=True)
        counts = [*map(self.units.__getitem__, ranked), 0.0]
        for size in range(2, len(counts)):
            if step := counts[size - 1] - counts[size]:
                yield Layer(tuple(sorted(ranked[:size])), size * step * self.stands_for)


@dataclass(frozen=True)
class Panel:
    """A panel holds the households that a plan works with: all those of a log, or a sample if the log is very long."""

    households: tuple[Household, ...]
    units: float
    """The number of units that all the log's households bought, whether they are in the sample or not."""
    choosers: int
    """How many of the log's households bought two different products or more. The shelf's order affects only those."""

    @classmethod
    def of(cls, sales: StoreSales) -> "Panel":
        totals, sizes = [], []
        for bought in sales.households:
            totals.append(float(sum(bought.values())))
            sizes.append(len(bought))
        households = tuple(
            Household({product: float(units) for product, units in sales.households[index].items()}, stands_for)
            for index, stands_for in thinned(totals, sizes, _MOST_PAIRS)
        )
        return cls(households, sum(totals), len(sizes) - sizes.count(1))
