"""What a picture of a planogram shows in each spot. `planogram.html` draws it, for the report and for the page."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from shelflist.model import Product
from shelflist.model.planogram import Planogram
from shelflist.planner import Assumptions
from shelflist.planner.fitting import facings_in
from shelflist.planner.layout import Layout
from shelflist.planner.rule_of_thumb import from_the_nearer_end
from shelflist.planner.scans import SCANS
from shelflist.report import drawing
from shelflist.report.colours import Colours

_MOST_SIDE_BY_SIDE = 7
"""The most spots on one level."""


@dataclass(frozen=True)
class Content:
    product: Product
    colour: str
    facings: int
    fills: float
    """The share of the spot's length that the facings take."""
    reaches: float
    """The product's height as a share of the spot's clearance, or 1 if either is unknown."""
    needs_id: bool
    """Another product has the same name."""
    step: int | None
    """The number of the step that moves the product."""
    shade: str | None
    """The colour that says how soon the spot is met."""


@dataclass(frozen=True)
class Picture:
    planogram: Planogram
    contents: list[Content]
    """One for each spot."""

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
        """Whether two such pictures can be read side by side."""
        across = Counter(spot.level or spot.y for spot in self.planogram.spots)
        return max(across.values()) <= _MOST_SIDE_BY_SIDE

    def has_steps(self, part: drawing.Drawing) -> bool:
        return any(self.contents[spot].step for spot in part.spots)


def picture(
    layout: Layout, products: Sequence[Product], steps: Mapping[str, int], shaded_by: Assumptions | None = None
) -> Picture:
    """Returns the picture of a layout.

    `steps` has the number of the step that moves each product, if one does. `shaded_by` names a scan to show.
    """
    planogram, colours = layout.planogram, Colours(products)
    by_id, uses = {product.id: product for product in products}, Counter(product.name for product in products)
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
                needs_id=bool(product.name) and uses[product.name] > 1,
                step=steps.get(product.id),
                shade=shade,
            )
        )
    return Picture(planogram, contents)


def shade(lateness: float) -> str:
    """Returns the colour of a spot that is met first (0), last (1), or in between."""
    return f"hsl(42 {95 - 55 * lateness:.0f}% {62 + 36 * lateness**0.6:.0f}%)"


def _shades(planogram: Planogram, assumptions: Assumptions) -> list[str]:
    scan = SCANS[assumptions.scan]
    turns = scan.turns(planogram, assumptions.eye_level)
    if scan.both_ways:
        turns = [from_the_nearer_end(turn, len(turns), assumptions.left_share) for turn in turns]
    last = max(turns) or 1
    return [shade(turn / last) for turn in turns]
