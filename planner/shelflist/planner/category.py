"""Defines a category, which is the input of a plan: one shelf's products, where they stand, and what they sold."""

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
    """A category is one shelf's products with their sales, in one store or in all stores together."""

    shelf: Problem
    """A problem that holds the products, the constraints and the current shelf. Any buyers in it are ignored."""
    sales: StoreSales
    planogram: Planogram | None = None
    """Today's spots, with their bays and heights. If it is None, the current shelf's products stand side by side."""
    planogram_error: InvalidInput | None = field(default=None, compare=False)
    """The error from reading the planogram's columns, if any.

    It is raised only when the planogram is needed, as in a swap plan.
    """
    other_stores: Sequence[Mapping[int, Units]] = ()
    """The purchases of each household sampled from the chain's other stores, as units by product index.

    They influence the buyers that the shelf is optimised for, but are not used to estimate its gain.
    """

    @cached_property
    def borrowed(self) -> list[Household]:
        """Returns the other stores' households, weighted so that together they count as a few dozen at most."""
        return borrowed_households(self.other_stores)

    def problem(self, assumptions: Assumptions) -> Problem:
        """Returns the problem to solve, with buyers who buy exactly the log's units from the current shelf.

        The result is deterministic: the same log and assumptions give the same problem.
        """
        with collection_paused():
            households = Panel.of(self.sales).households
            return with_buyers(self.shelf, households, self.sales.units, assumptions, borrowed=self.borrowed)

    @cached_property
    def today(self) -> Planogram | None:
        """Returns where the products stand today, or None if that is unknown.

        If `planogram` is missing or contradicts the current order in `shelf`, the result is made from that order, with
        the products side by side.
        """
        order = self.shelf.current_order
        if self.planogram is not None and (order is None or _agree(self.shelf, self.planogram)):
            return self.planogram
        return None if order is None else side_by_side(self.shelf, order)


def _agree(shelf: Problem, planogram: Planogram) -> bool:
    """Says whether the planogram and the current shelf have the same products, in the same order within each bay."""
    levels = shelf.current_levels or (shelf.checked_shelf(None),)
    standing = {product: (number, place) for number, level in enumerate(levels) for place, product in enumerate(level)}
    if sorted(spot.product for spot in planogram.spots) != sorted(standing):
        return False
    for indexes in planogram.shelves:
        found = [standing[planogram.spots[index].product] for index in indexes]
        number, first = found[0]
        if found != [(number, first + step) for step in range(len(found))]:
            return False
    return True
