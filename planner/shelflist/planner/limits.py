"""What a plan may do to today's shelf."""

from dataclasses import dataclass

from shelflist.model.checker import Checker
from shelflist.model.limits import MAX_MOVES


@dataclass(frozen=True)
class Limits:
    """Its fields are keywords of `plan` and `plan_category`."""

    swap: bool = False
    """Products change spots and nothing slides. Otherwise they are lifted, and the others on their level slide."""
    max_changes: int | None = None
    """In a swap plan, at most so many products get another spot."""
    max_moves: int | None = None
    """In a sliding plan, at most so many products are lifted."""
    open_bays: bool = False
    """In a sliding plan, shelves run on across the bays, so a product may slide into the next bay."""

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
        return self.max_changes if self.swap else self.max_moves
