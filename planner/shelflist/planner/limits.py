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
    """If true, products exchange spots and nothing slides. If false, some are lifted and the others slide along.

    The planner sets it to true where sliding is not possible, as on a planogram with pegs.
    """
    max_changes: int | None = None
    """The most products that may get another spot, or None for no cap. Giving a number also sets `swap`."""
    max_moves: int | None = None
    """The most products that staff may lift and put back elsewhere, or None for no cap. Not allowed with `swap`."""
    open_bays: bool = False
    """If true, each level is treated as continuous across the bays, so products may slide or move to another bay."""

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
