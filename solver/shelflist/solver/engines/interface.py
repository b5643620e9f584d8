"""What every complete engine offers. Engines run in worker processes, which are killed when time runs out."""

from collections.abc import Sequence
from typing import Protocol

from shelflist.model.reduced import Reduced


class Link(Protocol):
    """An engine's line to the query that it works for."""

    def offer(self, order: Sequence[int]) -> None:
        """Publishes an order that obeys the restrictions. The ceiling falls to its loss, if that is lower."""

    def prove(self, bound: int) -> None:
        """Publishes that no order obeying the restrictions loses less than `bound`."""

    def ceiling(self) -> int:
        """Only orders that lose less than this are wanted. It never rises, and is at most the worst loss plus one.

        An engine that discards the orders at or above a ceiling may prove no bound higher than that ceiling.
        """

    def hint(self) -> Sequence[int] | None:
        """The best order that any method has found so far."""


class Engine(Protocol):
    def minimise(self, reduced: Reduced, link: Link, seed: int) -> None:
        """Offers orders and proves bounds as it goes, and returns once it has proved a bound of `link.ceiling()`."""
