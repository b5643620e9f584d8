"""What every scan must say about itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model.planogram import Planogram

Key = tuple[float | Decimal, ...]


@dataclass(frozen=True)
class Scan:
    name: str
    looks: str
    """Completes the sentence "Shoppers look …"."""
    suits: str
    """Completes the sentence "This scan is the likelier for …"."""
    keys: Callable[[Planogram, int | None], Sequence[Key]]
    """Given a planogram and `--eye-level`, returns a key for each spot. Lower keys are met first; equal keys tie."""
    both_ways: bool = False
    """Some shoppers meet the spots in the reverse order, because they enter from the right."""

    def turns(self, planogram: Planogram, eye_level: int | None = None) -> list[int]:
        """Returns the turn at which each spot is met, from 0. Spots that tie share a turn."""
        keys = self.keys(planogram, eye_level)
        turn_of = {key: turn for turn, key in enumerate(sorted(set(keys)))}
        return [turn_of[key] for key in keys]
