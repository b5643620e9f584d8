"""A whole reduced problem as a formula, whose models are the obeying orders and whose least cost is the least loss."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import assert_never

from shelflist.encodings.buyers import encode_cycle, encode_first_of
from shelflist.encodings.counting import sum_at_most
from shelflist.encodings.formula import Clause, Formula
from shelflist.encodings.levels import encode_levels
from shelflist.encodings.ordering import Ordering
from shelflist.encodings.restrictions import encode_restriction
from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import Apart, Block, Moves, Order, Position, Restriction, SameSequence


@dataclass(frozen=True)
class Encoding:
    formula: Formula
    ordering: Ordering

    @property
    def clause_count(self) -> int:
        return len(self.formula.clauses) + self.ordering.transitivity_count

    def clauses(self) -> Iterator[Clause]:
        return chain(self.formula.clauses, self.ordering.transitivity())


def encode(reduced: Reduced, allowed_loss: int | None = None) -> Encoding:
    """With `allowed_loss`, the clauses themselves say that the loss is no greater."""
    formula = Formula()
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


def estimated_size(reduced: Reduced) -> int:
    """Roughly how many clauses `encode` would give, at a small part of its cost."""
    size = reduced.size
    pairs = sum(len(group.products) * (len(group.products) - 1) // 2 for group in reduced.groups)
    clauses = pairs // 3 + sum(len(cycle.products) ** 3 for cycle in reduced.cycles)
    for restriction in reduced.restrictions:
        compared, stated = _size_of(restriction, len(reduced.level_of(restriction.products[0])[1]))
        pairs, clauses = pairs + compared, clauses + stated
    if reduced.fixture is not None:
        bits = (2 * sum(reduced.fixture.runs)).bit_length()
        clauses += 6 * bits * (min(pairs, size**2 // 2) + sum(len(level) ** 2 for level in reduced.fixture.levels))
    # Elimination leaves a dense core: all products on a dense graph, and few on one that is nearly a forest.
    core = min(size, max(0, pairs - size) // 4 + 3)
    return clauses + core**3 // 3


def _size_of(restriction: Restriction, level_size: int) -> tuple[int, int]:
    """Roughly the pairs that it compares, and its clauses."""
    count = len(restriction.products)
    match restriction:
        case Order() | SameSequence():
            return count, count
        case Position():
            return count * level_size, 2 * count * level_size**2
        case Block():
            return count * level_size, 2 * count * level_size
        case Apart():
            return count * level_size, count**2 * level_size
        case Moves(most=most):
            return count * level_size // 2, count * (level_size // 2 + 2 * most)
        case _:
            assert_never(restriction)
