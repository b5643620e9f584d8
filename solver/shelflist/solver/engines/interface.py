"""Two interfaces: `Engine` is an incremental SAT solver, and `Link` connects a SAT-based search to its caller."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from shelflist.encodings.formula import Clause


class Link(Protocol):
    """Connects a SAT-based search to the query that it works for.

    The search publishes product orders, and lower bounds on the *loss* (profit short of the ideal). It reads back the
    loss to beat, and the best order that any method has found.
    """

    def offer(self, order: Sequence[int]) -> None:
        """Publishes a product order that obeys the constraints. `ceiling()` falls to the order's loss, if lower."""

    def prove(self, bound: int) -> None:
        """Publishes that every order that obeys the constraints loses at least `bound` of the ideal profit."""

    def ceiling(self) -> int:
        """Returns the loss to beat: only product orders that lose strictly less profit are wanted.

        The value never rises, and is at most the worst possible loss plus one.
        """

    def hint(self) -> Sequence[int] | None:
        """Returns the best product order that any method has found so far, or None if there is none yet."""


class Engine(Protocol):
    def __init__(self, variables: int, seed: int) -> None:
        """Starts an empty solver. Variables 1 to `variables` are the caller's, and the engine may add higher ones."""

    def add(self, clauses: Iterable[Clause]) -> None: ...

    def at_least(self, literals: tuple[int, ...], count: int) -> int:
        """Returns a literal that is true whenever `count` or more of `literals` are."""

    def prefer(self, literals: Sequence[int]) -> None:
        """Advises the solver to try making these literals true first. An engine may ignore the advice."""

    def solve(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        """Says whether the clauses and assumptions can all hold.

        Returns None if the solver gives up, which it does on reaching the limit `conflicts`.
        """

    def model(self) -> set[int]:
        """Returns the variables that are true, after `solve` said True."""

    def core(self) -> list[int]:
        """Returns a subset of the assumptions that cannot all hold, after `solve` returned False.

        An empty list means that the clauses alone are unsatisfiable.
        """

    def close(self) -> None: ...
