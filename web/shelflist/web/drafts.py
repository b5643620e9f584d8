"""Holds the shelf that the user edits on the web page: a plan with her own swaps and pins, and an undo history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from functools import cached_property

from shelflist.model import InvalidInput, Problem
from shelflist.model.choice import places_on
from shelflist.model.money import EXACT
from shelflist.planner import Category, Plan, edited_plan
from shelflist.planner.editing import cap_still_obeyed
from shelflist.planner.fitting import Fitting
from shelflist.planner.layout import Layout
from shelflist.planner.pinning import with_pins
from shelflist.planner.swapping import Swapping
from shelflist.web.planning import Planned

_MOST_UNDONE = 200


@dataclass(frozen=True)
class Draft:
    """One state of the editable shelf: a plan, with the swaps and pins that the user has made since planning.

    A *spot* is the space that one product takes in today's planogram, and is identified by its index there. If the
    product list gives no positions, the draft has no spots and cannot be edited.
    """

    planned: Planned
    homes: tuple[int, ...]
    """`homes[i] == j` means that the edited shelf fills spot `i` with the product that stands in spot `j` today."""
    pins: Mapping[str, str]
    gain: Decimal
    """The edited shelf's profit minus today's shelf's profit, both as the planner's model of the shoppers predicts."""
    deed: str
    """A sentence for the user about the action that produced this draft, such as a swap or a pin."""

    @classmethod
    def of(cls, planned: Planned) -> "Draft":
        solution = planned.plan.solution
        homes = planned.swapping.homes(solution.shelf or ()) if planned.plan.limits.swap else ()
        return cls(planned, tuple(homes), planned.recipe.pins, solution.gain or Decimal(0), "Made a plan.")

    @cached_property
    def shelf(self) -> tuple[str, ...]:
        """The draft's product ids, in the order in which the modelled shoppers see them."""
        return self.planned.swapping.shelf(self.homes) if self.homes else self.planned.plan.solution.shelf or ()

    @cached_property
    def layout(self) -> Layout:
        return self.planned.swapping.layout(self.shelf)

    @property
    def is_by_hand(self) -> bool:
        return self.shelf != self.planned.plan.solution.shelf

    @property
    def changes(self) -> int:
        return sum(spot != home for spot, home in enumerate(self.homes))

    def name_at(self, spot: int) -> str:
        return self.planned.names[self.layout.standing[spot]]

    def obstacle(self, source: int, target: int) -> str | None:
        """Returns a sentence that says why the products in two spots cannot be swapped, or None if they can."""
        for leaving, taking in ((source, target), (target, source)):
            if reason := self._fitting.obstacle(self.homes[leaving], taking):
                return f"{self.name_at(leaving)} {reason}."
        return None

    def gain_of_swap(self, source: int, target: int) -> Decimal:
        """Returns the change in modelled profit from swapping the products in two spots.

        The caller must first check with `obstacle` that the swap is allowed.
        """
        # A product that may swap stands in one place only, so the problem knows it by its own id.
        return self.planned.pricing.change(self._places, self.layout.standing[source], self.layout.standing[target])

    def effort_of_swap(self, source: int, target: int) -> int:
        return self.planned.pricing.effort(self.layout.standing[source], self.layout.standing[target])

    def swapped(self, source: int, target: int) -> "Draft":
        if obstacle := self.obstacle(source, target):
            raise InvalidInput.at("", obstacle)
        homes = list(self.homes)
        homes[source], homes[target] = homes[target], homes[source]
        with localcontext(EXACT):
            gain = self.gain + self.gain_of_swap(source, target)
        deed = f"Swapped {self.name_at(source)} and {self.name_at(target)}."
        return replace(self, homes=tuple(homes), gain=gain, deed=deed)

    def with_pin_toggled(self, spot: int) -> "Draft":
        product = self.layout.standing[spot]
        if product in self.pins:
            pins = {other: owner for other, owner in self.pins.items() if other != product}
            return replace(self, pins=pins, deed=f"Unpinned {self.name_at(spot)}.")
        pins = {**self.pins, product: self.layout.planogram.spots[spot].product}
        return replace(self, pins=pins, deed=f"Pinned {self.name_at(spot)}.")

    def as_planned(self) -> "Draft":
        return replace(Draft.of(self.planned), deed="Went back to the plan.")

    def plan(self) -> Plan:
        """Returns a `Plan` for this draft's shelf. If the user's edits left the shelf unchanged, it is the original.

        Otherwise it includes the user's pins (products fixed in place), and has no cross-validated estimate of the
        gain.
        """
        plan = self.planned.plan
        if not self.is_by_hand:
            return plan
        swapping = Swapping(self._category, plan.assumptions)
        problem = replace(plan.problem, constraints=swapping.empty.constraints)
        return edited_plan(replace(plan, problem=problem, planogram=swapping.planogram), self._category, self.shelf)

    def problem(self) -> Problem:
        """Returns the plan's problem, with the user's pins (products fixed in place) as constraints.

        The plan's `max_changes` constraint is left out if the user's edited shelf exceeds that limit.
        """
        plan = self.planned.plan
        if not self.homes:
            return plan.problem
        problem = replace(plan.problem, constraints=Swapping(self._category, plan.assumptions).empty.constraints)
        return problem.with_max_changes(cap_still_obeyed(plan, self.changes))

    @cached_property
    def _category(self) -> Category:
        return with_pins(self.planned.category, self.pins)

    @cached_property
    def _fitting(self) -> Fitting:
        assert self._category.today is not None
        return Fitting(self._category.today, self._category.shelf)

    @cached_property
    def _places(self) -> dict[str, int]:
        return places_on(self.shelf)


class History:
    """The undo and redo stacks of the editable shelf's states (`Draft`). A new plan can be undone like an edit."""

    def __init__(self) -> None:
        self._done: list[Draft] = []
        self._undone: list[Draft] = []

    @property
    def current(self) -> Draft | None:
        return self._done[-1] if self._done else None

    @property
    def can_undo(self) -> bool:
        return len(self._done) > 1

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def add(self, draft: Draft) -> None:
        self._done, self._undone = [*self._done[-_MOST_UNDONE:], draft], []

    def undo(self) -> str:
        """Goes back one step, and returns a sentence that tells the user what was undone."""
        if not self.can_undo:
            return "There is nothing to undo."
        self._undone.append(self._done.pop())
        return f"Undone: {self._undone[-1].deed}"

    def redo(self) -> str:
        if not self.can_redo:
            return "There is nothing to redo."
        self._done.append(self._undone.pop())
        return f"Redone: {self._done[-1].deed}"
