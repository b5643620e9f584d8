"""Encodes the buyers' choices as literals, each of which costs some lost profit when it is true.

The products that a group of identical buyers may take fall into *tiers* of equal profit. The group has one literal for
each tier below its most profitable tier. The literal means "takes this tier or a less profitable one", and costs the
difference in profit from the tier above, times the group's weight. Clauses can force these literals true but never
false. That is enough, because a solver that minimises the cost leaves them false wherever it can.
"""

from collections.abc import Sequence

from shelflist.encodings.formula import Formula
from shelflist.encodings.ordering import Ordering
from shelflist.model.reduced import Cycle, FirstOf


def encode_first_of(formula: Formula, ordering: Ordering, group: FirstOf, profits: Sequence[int]) -> None:
    """Encodes the profit lost on buyers who take whichever of `group.products` they meet first.

    For each product, a clause says that if they meet it before every more profitable one, the profit per buyer is at
    most that product's. The clauses for k products have O(k²) literals.
    """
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
    """Encodes the profit lost on buyers who exchange the product in hand for each later one that they prefer to it.

    They end up with product p if they pick p up, and meet no product after p that they prefer to p. The encoding of k
    products has O(k³) clauses.
    """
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
    """Maps each product to a new literal for "the group takes a product with this one's profit or less".

    The group's most profitable products get no literal, and equally profitable products share one. Each literal implies
    the literal of the next higher profit, and costs the difference between the two profits times the group's weight.
    """
    literals = {}
    tier, literal = profits[group.products[0]], 0
    for product in group.products:
        if profits[product] < tier:
            milder, literal = literal, formula.new_variable()
            formula.charge(literal, group.weight * (tier - profits[product]))
            tier = profits[product]
            if milder:
                formula.add(-literal, milder)
        if literal:
            literals[product] = literal
    return literals
