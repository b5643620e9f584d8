"""The models that the general solvers get: of the same reduced and split problem that Shelflist's own methods see."""

from itertools import combinations, permutations
from typing import Any

from shelflist.encodings import Formula, encode
from shelflist.encodings.buyers import encode_cycle
from shelflist.encodings.ordering import Ordering
from shelflist.model.reduced import Cycle, FirstOf, Reduced
from shelflist.solver.split import Component, split

_MOST_TRANSITIVITY_CLAUSES = 2_000_000


def hard_part(reduced: Reduced) -> Reduced:
    """Without what the fast path settles. Its least loss is the same."""
    first_of: list[FirstOf] = []
    cycles: list[Cycle] = []
    for piece in split(reduced):
        if isinstance(piece, Component):
            number = piece.products.__getitem__
            first_of += [
                group._replace(products=tuple(map(number, group.products))) for group in piece.reduced.first_of
            ]
            cycles += [cycle._replace(products=tuple(map(number, cycle.products))) for cycle in piece.reduced.cycles]
    return Reduced(reduced.profits, tuple(first_of), tuple(cycles))


def formulate(reduced: Reduced, name: str) -> dict[str, Any]:
    """`clauses` is Shelflist's MaxSAT encoding. `choices` has the tighter linear relaxation, and `relaxed` is
    `choices` without transitivity, whose bound still holds. Transitivity is also left out where it cannot be loaded.
    """
    sums: list[tuple[list[int], int | None]] = []
    if name == "clauses":
        encoding = encode(reduced)
        formula, ordering = encoding.formula, encoding.ordering
    else:
        formula = Formula()
        ordering = Ordering(formula, reduced.size)
        for group in reduced.first_of:
            sums.append((_choose_first(formula, ordering, group, reduced.profits), None))
        for cycle in reduced.cycles:
            sums += _choose_walk(formula, ordering, cycle, reduced.profits)
        if name != "relaxed":
            ordering.complete()
    transitive = ordering.transitivity_count <= _MOST_TRANSITIVITY_CLAUSES
    return {
        "variables": formula.variables,
        "clauses": [*formula.clauses, *(ordering.transitivity() if transitive else ())],
        "sums": sums,  # These variables add up to that literal, or to 1.
        "losses": [(literal, weight) for literal, weight in formula.losses.items() if weight],
        "pairs": list(ordering.pairs()),
    }


def _choose_first(formula: Formula, ordering: Ordering, group: FirstOf, profits: tuple[int, ...]) -> list[int]:
    choices = []
    for product in group.products:
        choices.append(choice := formula.new_variable())
        formula.charge(choice, group.weight * (profits[group.products[0]] - profits[product]))
        worse = [other for other in group.products if profits[other] < profits[product]]
        for other in worse:
            formula.add(-choice, ordering.met_before(product, other, group.from_left))
        if not worse:
            break
    return choices


def _choose_walk(
    formula: Formula, ordering: Ordering, cycle: Cycle, profits: tuple[int, ...]
) -> list[tuple[list[int], int | None]]:
    if len(cycle.products) > 5:
        encode_cycle(formula, ordering, cycle, profits)
        return []
    places = {}
    for order in permutations(cycle.products):
        place = [order.index(product) if product in order else 0 for product in range(len(profits))]
        places[choice := formula.new_variable()] = place
        formula.charge(choice, cycle.weight * (profits[cycle.products[0]] - profits[cycle.choice(place)]))
    agreements = [
        ([choice for choice, place in places.items() if place[a] < place[b]], ordering.before(a, b))
        for a, b in combinations(cycle.products, 2)
    ]
    return [(list(places), None), *agreements]
