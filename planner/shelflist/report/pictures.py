"""Decides what a picture of a planogram shows in each spot. The template `planogram.html` then draws it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from shelflist.model import Product
from shelflist.model.planogram import Planogram
from shelflist.planner import Assumptions
from shelflist.planner.fitting import facings_in
from shelflist.planner.layout import Layout
from shelflist.planner.rule_of_thumb import soonest_turns
from shelflist.planner.scans import SCANS
from shelflist.report import drawing
from shelflist.report.colours import Colours

_MOST_SIDE_BY_SIDE = 7
"""Two pictures are shown side by side only if no level has more spots than this."""


@dataclass(frozen=True)
class Content:
    """Holds what a picture of a planogram shows in one spot."""

    product: Product
    colour: str
    facings: int
    fills: float
    """The fraction of the spot's width that the product's facings fill."""
    reaches: float
    """The product's height as a fraction of the spot's clearance, at most 1. It is 1 if either is unknown."""
    needs_id: bool
    """True if another product has the same name, so that the id must be shown too."""
    step: int | None
    """The product's step number in the instructions for staff, or None if no step moves it."""
    shade: str | None
    """The background colour that shows how soon shoppers meet the spot, or None if the picture is not shaded."""


@dataclass(frozen=True)
class Picture:
    planogram: Planogram
    contents: list[Content]
    """What to show in each spot, in the order of the planogram's spots."""

    @cached_property
    def whole(self) -> drawing.Drawing:
        return drawing.whole(self.planogram)

    @cached_property
    def parts(self) -> list[drawing.Drawing]:
        return drawing.parts(self.planogram)

    @cached_property
    def has_bays(self) -> bool:
        return len({spot.bay for spot in self.planogram.spots}) > 1

    @cached_property
    def is_narrow(self) -> bool:
        """Says whether the picture is narrow enough to be read beside another one."""
        across = Counter(spot.level or spot.y for spot in self.planogram.spots)
        return max(across.values()) <= _MOST_SIDE_BY_SIDE

    @cached_property
    def unchanged_parts(self) -> list[int]:
        """Returns the indexes of the drawings in `parts` in which no product moves."""
        moving = {spot for spot, content in enumerate(self.contents) if content.step}
        return [number for number, part in enumerate(self.parts) if moving.isdisjoint(part.spots)]


def picture(
    layout: Layout, products: Sequence[Product], steps: Mapping[str, int], shaded_by: Assumptions | None = None
) -> Picture:
    """Returns the picture of a layout.

    `steps` maps the id of each product that moves to the number of its step. With `shaded_by`, spots are shaded by how
    soon they are met under those assumptions.
    """
    planogram, colours = layout.planogram, Colours(products)
    by_id, namesakes = {product.id: product for product in products}, sharing_a_name(products)
    homes = {spot.product: spot for spot in planogram.spots}
    shades = [None] * len(planogram.spots) if shaded_by is None else _shades(planogram, shaded_by)
    contents = []
    for spot, product, shade in zip(planogram.spots, map(by_id.__getitem__, layout.standing), shades, strict=True):
        home = spot if product.id == spot.product else homes[product.id]
        facings = facings_in(spot, home)
        contents.append(
            Content(
                product,
                colours.of(product),
                facings,
                fills=float(facings * home.width / spot.length),
                reaches=min(1.0, float(home.height / spot.clearance)) if home.height and spot.clearance else 1.0,
                needs_id=product.id in namesakes,
                step=steps.get(product.id),
                shade=shade,
            )
        )
    return Picture(planogram, contents)


def sharing_a_name(products: Sequence[Product]) -> set[str]:
    """Returns the ids of the products whose name another product has too, so that their id must be shown with it."""
    uses = Counter(product.name for product in products)
    return {product.id for product in products if product.name and uses[product.name] > 1}


def shade(lateness: float) -> str:
    """Returns a spot's CSS colour. `lateness` runs from 0 for the spot that shoppers meet first to 1 for the last."""
    return f"hsl(42 {95 - 55 * lateness:.0f}% {62 + 36 * lateness**0.6:.0f}%)"


def _shades(planogram: Planogram, assumptions: Assumptions) -> list[str]:
    turns = soonest_turns(SCANS[assumptions.scan].turns(planogram, assumptions.eye_level), assumptions)
    last = max(turns) or 1
    return [shade(turn / last) for turn in turns]
