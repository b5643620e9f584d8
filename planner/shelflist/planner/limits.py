"""Holds the limits on what a plan may do to today's shelf."""

from dataclasses import dataclass

from shelflist.model.checker import Checker
from shelflist.model.limits import MAX_MOVES


@dataclass(frozen=True)
class Limits:
    """Limits say how products may be moved, and how many.

    The fields are also keywords of `plan` and `plan_category`.
    """

    swap: bool = False
    """If true, products change spots and nothing slides. If false, they are lifted and the others slide along."""
    max_changes: int | None = None
    """The most products that may get another spot. Giving it makes the plan a swap plan."""
    max_moves: int | None = None
    """The most products that a sliding plan may lift."""
    open_bays: bool = False
    """If true, the levels run on across the bays, so that a sliding plan may put a product in another bay."""

    def __post_init__(self) -> None:
        check = Checker()
        for name, cap in (("changes", self.max_changes), ("moves", self.max_moves)):
            if cap is not None:
                check.whole_number(f"max_{name}", cap, f"a number of {name}", 0, MAX_MOVES)
        if self.max_changes is not None:
            object.__setattr__(self, "swap", True)
        if self.swap and self.max_moves is not None:
            check.fail("max_moves", "nothing slides in a swap plan, so cap its changes instead")
        check.finish()

    @property
    def cap(self) -> int | None:
        """Returns the cap on changes in a swap plan and the cap on moves in a sliding plan, or None for no cap."""
        return self.max_changes if self.swap else self.max_moves
