"""Lists which product a swap plan puts in each spot of the planogram."""

from dataclasses import dataclass
from decimal import Decimal

from shelflist.model.results import Record
from shelflist.planner.fitting import facings_in
from shelflist.planner.layout import Layout


@dataclass(frozen=True, kw_only=True)
class PlannedSpot(Record):
    """Says where one spot is, and which product a swap plan puts there with how many facings."""

    was: str
    """The id of the product that stands in the spot today."""
    product: str
    facings: int
    bay: int
    level: int | None
    """The spot's level, counted from 1 at the top of its bay, or None for a peg."""
    place: int
    """The spot's place on its level, counted from 1 at the left of its bay."""
    x: Decimal
    y: Decimal | None = None


def planned_spots(layout: Layout) -> tuple[PlannedSpot, ...]:
    """Returns what the layout puts in each spot, in the order of the planogram's spots."""
    # A product that changes spots has only one, so its id is enough to find it.
    homes = {spot.product: spot for spot in layout.planogram.spots}
    return tuple(
        PlannedSpot(
            was=spot.product,
            product=product,
            facings=spot.facings if product == spot.product else facings_in(spot, homes[product]),
            bay=spot.bay,
            level=spot.level,
            place=place,
            x=spot.x,
            y=spot.y,
        )
        for spot, place, product in zip(layout.planogram.spots, layout.planogram.places, layout.standing, strict=True)
    )
