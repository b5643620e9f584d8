"""Two interfaces: `Engine` is an incremental SAT solver, and `Link` receives what a search with one finds."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from shelflist.encodings.formula import Clause


class Link(Protocol):
    """Connects a SAT search to the query that it works for: orders and bounds go out, and better ones come in."""

    def offer(self, order: Sequence[int]) -> None:
        """Publishes an order that obeys the restrictions. The ceiling falls to its loss, if that is lower."""

    def prove(self, bound: int) -> None:
        """Publishes that no order obeying the restrictions loses less than `bound`."""

    def ceiling(self) -> int:
        """Returns the loss that a wanted order stays below. It never rises, and is at most the worst loss plus one."""

    def hint(self) -> Sequence[int] | None:
        """Returns the best order that any method has found so far."""


class Engine(Protocol):
    def __init__(self, variables: int, seed: int) -> None:
        """Starts an empty solver. The caller uses variables 1 to `variables`, and the engine any that follow."""

    def add(self, clauses: Iterable[Clause]) -> None: ...

    def at_least(self, literals: tuple[int, ...], count: int) -> int:
        """Returns a literal that is true whenever `count` or more of `literals` are."""

    def prefer(self, literals: Sequence[int]) -> None:
        """Advises the solver to try making these literals true first. An engine may ignore the advice."""

    def solve(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        """Says whether the clauses and assumptions can all hold, or None if that takes more than `conflicts`."""

    def model(self) -> set[int]:
        """Returns the variables that are true, after `solve` said True."""

    def core(self) -> list[int]:
        """Returns assumptions that cannot all hold, after `solve` said False. It is empty if the clauses conflict."""

    def close(self) -> None: ...
