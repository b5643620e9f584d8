"""Defines a layout, which says which product stands in which spot, and makes planograms from a problem's shelves."""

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
    """The id of the product in each spot, in the order of the planogram's spots."""

    @classmethod
    def of(cls, planogram: Planogram) -> "Layout":
        """Returns the layout that the planogram itself describes, with no product moved."""
        return cls(planogram, tuple(spot.product for spot in planogram.spots))


def side_by_side(problem: Problem, shelf: Sequence[str]) -> Planogram:
    """Returns a planogram of one bay, in which each level's products stand side by side from its left end."""
    products = {product.id: product for product in problem.products}
    spots = []
    for level, on_level in enumerate(levels_of(problem, shelf), start=1):
        x = Decimal(0)
        for product in map(products.__getitem__, on_level):
            spots.append(Spot(product.id, x, product.width or Decimal(1), product.facings or 1, level=level))
            x = spots[-1].end
    return Planogram(tuple(spots))


def _slid(today: Planogram, shelf: Sequence[str]) -> Planogram:
    """Returns `today` with the products on each level of each bay rearranged into the order `shelf`.

    The gaps between neighbouring spots keep their widths.
    """
    rank = {product: index for index, product in enumerate(shelf)}
    spots = []
    for indexes in today.shelves:
        before = [today.spots[index] for index in indexes]
        shift = Decimal(0)
        for old, new in zip(before, sorted(before, key=lambda spot: rank[spot.product]), strict=True):
            spots.append(replace(new, x=old.x + shift))
            shift += new.length - old.length
    return Planogram(tuple(spots))


def sliding_layout(problem: Problem, shelf: Sequence[str], bays: Planogram | None) -> Layout:
    """Returns the layout with the products in the order `shelf`.

    `bays` is today's planogram, whose bays the products keep, or None to set them side by side in one bay.
    """
    return Layout.of(side_by_side(problem, shelf) if bays is None else _slid(bays, shelf))


def sliding_products(today: Layout, planned: Layout, lifted: Container[str]) -> list[str]:
    """Returns the ids of the products that are not `lifted` but shift sideways, so that their labels must move too."""
    old = {spot.product: spot.x for spot in today.planogram.spots}
    return [s.product for s in planned.planogram.spots if s.x != old[s.product] and s.product not in lifted]
