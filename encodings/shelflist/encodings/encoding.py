"""Builds the Boolean formula of a whole problem.

The formula's satisfying assignments are the orders of the products that obey the constraints. An assignment of least
cost is a most profitable order.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from shelflist.encodings.buyers import encode_cycle, encode_first_of
from shelflist.encodings.counting import sum_at_most
from shelflist.encodings.formula import Clause, Clauses, Formula
from shelflist.encodings.levels import encode_levels
from shelflist.encodings.ordering import Ordering
from shelflist.encodings.restrictions import encode_restriction
from shelflist.model.reduced import Reduced


@dataclass(frozen=True)
class Encoding:
    """A problem's formula, with the variables that say which product stands before which."""

    formula: Formula
    ordering: Ordering

    @property
    def clause_count(self) -> int:
        return len(self.formula.clauses) + self.ordering.transitivity_count

    def clauses(self) -> Iterator[Clause]:
        """Yields the formula's stored clauses, and then the transitivity clauses, which are made on demand."""
        return chain(self.formula.clauses, self.ordering.transitivity())


def encode(reduced: Reduced, allowed_loss: int | None = None, *, clauses: Clauses | None = None) -> Encoding:
    """Builds the problem's formula. With `allowed_loss`, it also requires the loss to be at most that value.

    The loss is the shelf's shortfall from the ideal profit, as `Reduced.loss` computes it. The clauses are stored in
    `clauses` if that is given, and otherwise in a new list.
    """
    formula = Formula(clauses=[] if clauses is None else clauses)
    ordering = Ordering(formula, reduced.size)
    for group in reduced.first_of:
        encode_first_of(formula, ordering, group, reduced.profits)
    for cycle in reduced.cycles:
        encode_cycle(formula, ordering, cycle, reduced.profits)
    for restriction in reduced.restrictions:
        encode_restriction(formula, ordering, restriction, reduced)
    if reduced.fixture is not None:
        encode_levels(formula, ordering, reduced.fixture)
    ordering.complete()
    if allowed_loss is not None:
        sum_at_most(formula, formula.losses, allowed_loss)
    return Encoding(formula, ordering)
