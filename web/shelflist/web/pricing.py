"""What one swap does to the model's profit. It is exact, and asks only the buyers who could care."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal, localcontext

from shelflist.model import Problem
from shelflist.model.choice import choice
from shelflist.model.money import EXACT


class SwapPricing:
    """A buyer walks past the products that she does not name, so swapping two of those cannot change her choice."""

    def __init__(self, problem: Problem) -> None:
        self._buyers = problem.buyers
        self._profits = {product.id: product.profit for product in problem.products}
        self._naming: defaultdict[str, list[int]] = defaultdict(list)
        for index, buyer in enumerate(problem.buyers):
            for product in {*buyer.accepts, *buyer.ranking, *(each for pair in buyer.beats for each in pair)}:
                self._naming[product].append(index)

    def change(self, places: Mapping[str, int], first: str, second: str) -> Decimal:
        """Returns how much more the shelf with these places earns when the two products trade theirs."""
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
        """Returns how many buyers `change` asks, at most."""
        return len(self._naming[first]) + len(self._naming[second])
