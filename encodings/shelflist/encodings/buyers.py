"""The buyers' choices as loss literals.

A group has one literal for each profit level below its best: "she takes this level or a worse one". It weighs the
step down from the level above. Clauses only force these literals true, which is all that a least loss needs.
"""

from collections.abc import Sequence

from shelflist.encodings.formula import Formula
from shelflist.encodings.ordering import Ordering
from shelflist.model.reduced import Cycle, FirstOf


def encode_first_of(formula: Formula, ordering: Ordering, group: FirstOf, profits: Sequence[int]) -> None:
    """Meeting a candidate before every better one costs at least its level. O(k²) literals for k candidates."""
    products = group.products
    if len(products) == 2:
        best, worst = products
        formula.charge(
            ordering.met_before(worst, best, group.from_left), group.weight * (profits[best] - profits[worst])
        )
        return
    for product, loss in _loss_literals(formula, group, profits).items():
        better = (other for other in products if profits[other] > profits[product])
        formula.add(loss, *(ordering.met_before(other, product, group.from_left) for other in better))


def encode_cycle(formula: Formula, ordering: Ordering, cycle: Cycle, profits: Sequence[int]) -> None:
    """She buys p when she picks it up and has already passed all that beats it. O(k³) clauses for k candidates."""
    products = cycle.products
    beaters = {
        product: [other for other, beaten in zip(products, cycle.beaten, strict=True) if beaten >> index & 1]
        for index, product in enumerate(products)
    }
    picked_up = {product: formula.new_variable() for product in products}

    def met(a: int, b: int) -> int:
        return ordering.met_before(a, b, cycle.from_left)

    def in_hand(held: int, at: int) -> int:
        # `held` beats `at`, so `at` is never among the products that could have replaced it.
        not_replaced = [-formula.conjunction([met(held, rival), met(rival, at)]) for rival in beaters[held]]
        return formula.conjunction([picked_up[held], met(held, at), *not_replaced])

    for product in products:
        blockers = [in_hand(other, product) for other in beaters[product]]
        formula.add(picked_up[product], *blockers)
        for blocker in blockers:
            formula.add(-picked_up[product], -blocker)
    for product, loss in _loss_literals(formula, cycle, profits).items():
        formula.add(loss, -picked_up[product], *(met(product, other) for other in beaters[product]))


def _loss_literals(formula: Formula, group: FirstOf | Cycle, profits: Sequence[int]) -> dict[int, int]:
    """Returns the literal of its level, for each candidate below the best level."""
    literals = {}
    level, literal = profits[group.products[0]], 0
    for product in group.products:
        if profits[product] < level:
            milder, literal = literal, formula.new_variable()
            formula.charge(literal, group.weight * (level - profits[product]))
            level = profits[product]
            if milder:
                formula.add(-literal, milder)
        if literal:
            literals[product] = literal
    return literals
