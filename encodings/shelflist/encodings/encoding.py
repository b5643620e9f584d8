"""A whole reduced problem as a formula, whose models are the obeying orders and whose least cost is the least loss."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from shelflist.encodings.buyers import encode_cycle, encode_first_of
from shelflist.encodings.counting import sum_at_most
from shelflist.encodings.formula import Clause, Formula
from shelflist.encodings.ordering import Ordering
from shelflist.encodings.restrictions import encode_restriction
from shelflist.model.reduced import Reduced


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
        encode_restriction(formula, ordering, restriction)
    ordering.complete()
    if allowed_loss is not None:
        sum_at_most(formula, formula.losses, allowed_loss)
    return Encoding(formula, ordering)


def estimated_size(reduced: Reduced) -> int:
    """Roughly how many clauses `encode` would give, at a small part of its cost."""
    size = reduced.size
    pairs = sum(len(group.products) * (len(group.products) - 1) // 2 for group in reduced.groups)
    clauses = pairs // 3 + sum(len(cycle.products) ** 3 for cycle in reduced.cycles)
    for kind, products, _, _ in reduced.restrictions:
        count = len(products)
        pairs += count if kind == "order" else count * size
        clauses += count * {"order": 1, "position": 2 * size**2, "block": 2 * size, "apart": count * size}[kind]
    # Elimination leaves a dense core: all products on a dense graph, and few on one that is nearly a forest.
    core = min(size, max(0, pairs - size) // 4 + 3)
    return clauses + core**3 // 3
