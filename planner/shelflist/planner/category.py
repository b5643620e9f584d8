"""A category: the products of one shelf, where they stand today, and what they sold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from shelflist.model import InvalidInput, Problem
from shelflist.model.bulk import collection_paused
from shelflist.model.planogram import Planogram
from shelflist.model.sales import StoreSales, Units
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.buyers import with_buyers
from shelflist.planner.households import Household, Panel
from shelflist.planner.layout import side_by_side
from shelflist.planner.smoothing import borrowed_households


@dataclass(frozen=True)
class Category:
    """A shelf and its sales, in one store or in all together."""

    shelf: Problem
    """The products, the constraints and the current shelf. Its buyers play no part."""
    sales: StoreSales
    planogram: Planogram | None = None
    """Today's spots, with their bays and heights. Without it, the current shelf's products stand side by side."""
    planogram_error: InvalidInput | None = field(default=None, compare=False)
    """What is wrong with the columns that the planogram was read from. Only a swap plan is refused for it."""
    other_stores: Sequence[Mapping[int, Units]] = ()
    """Households of the chain's other stores, as in `sales`. They smooth the buyers, and no gain is priced on them."""

    @cached_property
    def borrowed(self) -> list[Household]:
        return borrowed_households(self.other_stores)

    def problem(self, assumptions: Assumptions) -> Problem:
        """Returns the shelf with buyers who buy exactly the log's units. The same log gives the same problem."""
        with collection_paused():
            households = Panel.of(self.sales).households
            return with_buyers(self.shelf, households, self.sales.units, assumptions, borrowed=self.borrowed)

    @cached_property
    def today(self) -> Planogram | None:
        """Where the products stand, if that is known. A current shelf overrules a planogram that it contradicts."""
        order = self.shelf.current_order
        if self.planogram is not None and (order is None or _agree(self.shelf, self.planogram)):
            return self.planogram
        return None if order is None else side_by_side(self.shelf, order)


def _agree(shelf: Problem, planogram: Planogram) -> bool:
    """Says whether the products of each level of each bay follow each other in the current shelf as well."""
    levels = shelf.current_levels or (shelf.checked_shelf(None),)
    standing = {product: (height, place) for height, level in enumerate(levels) for place, product in enumerate(level)}
    if sorted(spot.product for spot in planogram.spots) != sorted(standing):
        return False
    for indexes in planogram.shelves:
        found = [standing[planogram.spots[index].product] for index in indexes]
        height, first = found[0]
        if found != [(height, first + step) for step in range(len(found))]:
            return False
    return True
