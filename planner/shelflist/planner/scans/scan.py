"""Defines `Scan`, which describes one order in which shoppers may look over a shelf."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model.planogram import Planogram

Key = tuple[float | Decimal, ...]


@dataclass(frozen=True)
class Scan:
    """A scan is an order in which shoppers meet the spots of a planogram, with the words that describe it to users."""

    name: str
    looks: str
    """The words that complete the sentence "Shoppers look …", such as "from the centre outwards"."""
    suits: str
    """A phrase for the kind of shelving on which shoppers most likely look this way, such as "a tall fixture"."""
    keys: Callable[[Planogram, int | None], Sequence[Key]]
    """A function that takes a planogram and the eye level, and returns a sort key for each spot.

    Spots with lower keys are met first, and equal keys tie.
    """
    both_ways: bool = False
    """True if some shoppers meet the spots in the reverse order, because they enter from the right."""

    def turns(self, planogram: Planogram, eye_level: int | None = None) -> list[int]:
        """Returns each spot's turn: 0 for the spot that is met first, 1 for the next, and so on. Ties share a turn."""
        keys = self.keys(planogram, eye_level)
        turn_of = {key: turn for turn, key in enumerate(sorted(set(keys)))}
        return [turn_of[key] for key in keys]
