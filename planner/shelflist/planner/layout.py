"""Layouts: which product stands in which spot, today or in a plan."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from shelflist.model import Problem
from shelflist.model.fixture import levels_of
from shelflist.model.planogram import Planogram, Spot


@dataclass(frozen=True)
class Layout:
    planogram: Planogram
    standing: tuple[str, ...]
    """The id of the product in each spot."""

    @classmethod
    def of(cls, planogram: Planogram) -> "Layout":
        """Returns the layout in which each product stands in its own spot."""
        return cls(planogram, tuple(spot.product for spot in planogram.spots))


def side_by_side(problem: Problem, shelf: Sequence[str]) -> Planogram:
    """Lays each level's products side by side from its left end, as a problem file has them. There is one bay."""
    products = {product.id: product for product in problem.products}
    spots = []
    for level, on_level in enumerate(levels_of(problem, shelf), start=1):
        x = Decimal(0)
        for product in map(products.__getitem__, on_level):
            spots.append(Spot(product.id, x, product.width or Decimal(1), product.facings or 1, level=level))
            x = spots[-1].end
    return Planogram(tuple(spots))


def slid(today: Planogram, shelf: Sequence[str]) -> Planogram:
    """Puts the products of each level of each bay in the order of `shelf`. The gaps between places stay as they are."""
    rank = {product: index for index, product in enumerate(shelf)}
    spots = []
    for indexes in today.shelves:
        before = [today.spots[index] for index in indexes]
        shift = Decimal(0)
        for old, new in zip(before, sorted(before, key=lambda spot: rank[spot.product]), strict=True):
            spots.append(replace(new, x=old.x + shift))
            shift += new.length - old.length
    return Planogram(tuple(spots))


def sliding_products(today: Layout, planned: Layout, lifted: Container[str]) -> list[str]:
    """Returns the products that are not lifted, and yet end at another x, so that their labels must move too."""
    old = {spot.product: spot.x for spot in today.planogram.spots}
    return [s.product for s in planned.planogram.spots if s.x != old[s.product] and s.product not in lifted]
