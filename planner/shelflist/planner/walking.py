"""Which product of a layer a shopper meets first. All that the planner knows of a shelf's geometry is here."""

from collections.abc import Sequence

from shelflist.files.tables import ProductList
from shelflist.model import Problem
from shelflist.model.choice import places_on
from shelflist.model.fixture import walking_order
from shelflist.planner.households import Layer

Places = Sequence[int]
"""Each product's place in the walking order, by its index in the product list."""


def empty_problem(listed: ProductList, name: str | None = None) -> Problem:
    """The products, the rules and the current shelf, with no buyers yet."""
    return Problem(listed.products, (), listed.constraints, listed.current_shelf, name, listed.current_levels)


def walking_places(problem: Problem, shelf: Sequence[str]) -> Places:
    places = places_on(walking_order(problem, shelf))
    return [places[product.id] for product in problem.products]


def current_places(problem: Problem) -> Places | None:
    return None if problem.current_order is None else walking_places(problem, problem.current_order)


def first_met(layers: Sequence[Layer], places: Places) -> list[tuple[int, int]]:
    """For each layer, the product taken from the left and the one taken from the right."""
    place = places.__getitem__
    return [(min(products, key=place), max(products, key=place)) for products, _ in layers]


class Crowd:
    """Layers that walk hundreds of shelves. Each bit of an integer is an equal slice of them, so all step at once."""

    _SLICES = 1 << 14

    def __init__(self, layers: Sequence[Layer], product_count: int) -> None:
        total = sum(layer.weight for layer in layers)
        slices = min(self._SLICES, 32 * len(layers))
        self._slice_weight = total / slices if layers else 0.0
        self._everyone = (1 << slices) - 1
        self._accepting = [0] * product_count
        start, weight_so_far = 0, 0.0
        for products, weight in layers:
            weight_so_far += weight
            if (end := round(weight_so_far / self._slice_weight)) > start:
                bits, start = (1 << end) - (1 << start), end
                for product in products:
                    self._accepting[product] |= bits

    def sales(self, order: Sequence[int], from_left: float) -> list[float]:
        """Of each product, when all walk past the products in this order or its reverse."""
        sales = [0.0] * len(order)
        for walk, share in ((order, from_left), (order[::-1], 1 - from_left)):
            walking = self._everyone
            for product in walk:
                taking = walking & self._accepting[product]
                walking ^= taking
                sales[product] += share * self._slice_weight * taking.bit_count()
        return sales
