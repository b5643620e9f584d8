"""Computes exactly how swapping two products changes a problem's profit, without evaluating every buyer again."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal, localcontext

from shelflist.model import Problem
from shelflist.model.choice import choice
from shelflist.model.money import EXACT


class SwapPricing:
    """Computes the change in profit from swapping two products.

    Only the buyers whose preferences mention one of the two products are evaluated.
    """

    def __init__(self, problem: Problem) -> None:
        self._buyers = problem.buyers
        self._profits = {product.id: product.profit for product in problem.products}
        self._naming: defaultdict[str, list[int]] = defaultdict(list)
        for index, buyer in enumerate(problem.buyers):
            for product in {*buyer.accepts, *buyer.ranking, *(each for pair in buyer.beats for each in pair)}:
                self._naming[product].append(index)

    def change(self, places: Mapping[str, int], first: str, second: str) -> Decimal:
        """Returns the change in profit if the products `first` and `second` swap places.

        `places` maps each product's id to its place on the shelf before the swap.
        """
        swapped = {**places, first: places[second], second: places[first]}
        change = Decimal(0)
        with localcontext(EXACT):
            for index in {*self._naming[first], *self._naming[second]}:
                buyer = self._buyers[index]
                before, after = choice(buyer, places), choice(buyer, swapped)
                if before != after:
                    change += buyer.weight * (self._profits[after] - self._profits[before])
        return change

    def effort(self, first: str, second: str) -> int:
        """Returns an upper bound on the number of buyers that `change` would evaluate for this swap."""
        return len(self._naming[first]) + len(self._naming[second])
