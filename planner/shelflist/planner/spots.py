"""A swap plan's answer, spot by spot."""

from dataclasses import dataclass
from decimal import Decimal

from shelflist.model.results import Record
from shelflist.planner.fitting import facings_in
from shelflist.planner.layout import Layout


@dataclass(frozen=True, kw_only=True)
class PlannedSpot(Record):
    was: str
    """The id of today's product."""
    product: str
    facings: int
    bay: int
    level: int | None
    """From 1 at the top of the bay. A peg has none."""
    place: int
    """From 1 at the left of its bay."""
    x: Decimal
    y: Decimal | None = None


def planned_spots(layout: Layout) -> tuple[PlannedSpot, ...]:
    """Returns the spots in the planogram's order. A product that changes spots has only one, so its id finds it."""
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
