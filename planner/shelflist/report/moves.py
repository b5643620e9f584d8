"""Lists the steps by which staff turn the current shelf into another. Each step lifts one product."""

from dataclasses import dataclass
from itertools import groupby

from shelflist.model import Problem, Product
from shelflist.model.fixture import levels_of, lifted
from shelflist.model.planogram import Planogram

HOW_TO_MOVE = "Lift all of a product's facings, and slide the others along. Places count from the left, at that moment."


@dataclass(frozen=True)
class Move:
    """A move is one step for staff: lift a product, and put it back elsewhere on its level.

    Its place and neighbours are those that staff see once the earlier moves are done.
    """

    number: int
    product: Product
    level: int
    """The product's level, counted from 1 at the top."""
    bay: int | None
    """The bay that the product stays in, or None if the plan takes no notice of bays."""
    place: int
    """The place that the product is lifted from, counted from 1 at the left of its bay or, without bays, its level."""
    left: Product | None
    """The product's new neighbour on the left, or None at the left end of the level or bay."""
    right: Product | None
    """The product's new neighbour on the right, or None at the right end of the level or bay."""

    def phrases(self) -> list[str | Product]:
        """Returns the instruction as pieces of text and products, so that a page can mark up the products."""
        of_bay = "" if self.bay is None else f" of bay {self.bay}"
        lift: list[str | Product] = ["Lift ", self.product, f" from place {self.place}{of_bay}, and put it "]
        if self.left and self.right:
            return [*lift, "between ", self.left, " and ", self.right, "."]
        return [*lift, f"at the {'right' if self.left else 'left'} end{of_bay}."]

    def sentence(self) -> str:
        return as_text(self.phrases())


def moves_to(problem: Problem, shelf: tuple[str, ...], bays: Planogram | None = None) -> list[Move]:
    """Returns the fewest moves from the current shelf to `shelf`, level by level from the top.

    `bays` is today's planogram if products stay in their bays, and places then count within a bay. None means that bays
    are ignored.
    """
    if problem.current_order is None:
        return []
    products, to_lift = {product.id: product for product in problem.products}, set(lifted(problem, shelf))
    bay_of = {spot.product: spot.bay for spot in bays.spots} if bays else {}
    pairs = zip(levels_of(problem, problem.current_order), levels_of(problem, shelf), strict=True)
    moves: list[Move] = []
    for level, (current, wanted) in enumerate(pairs, start=1):
        for bay, in_bay in groupby(wanted, key=bay_of.get):
            standing, left = [product for product in current if bay_of.get(product) == bay], None
            # Going from the left, a product's final left neighbour has either stayed or been placed already.
            for product in map(products.__getitem__, in_bay):
                if product.id in to_lift:
                    old = standing.index(product.id)
                    del standing[old]
                    new = 0 if left is None else standing.index(left.id) + 1
                    right = products[standing[new]] if new < len(standing) else None
                    standing.insert(new, product.id)
                    moves.append(Move(len(moves) + 1, product, level, bay, old + 1, left, right))
                left = product
    return moves


def named(product: Product) -> str:
    """Returns a product's name with its id, since names repeat and the label on the shelf shows the id."""
    return f"{product.name} ({product.id})" if product.name else product.id


def as_text(phrases: list[str | Product]) -> str:
    """Joins the pieces of an instruction, and writes each product as its name and id."""
    return "".join(phrase if isinstance(phrase, str) else named(phrase) for phrase in phrases)


def level_name(level: int, problem: Problem) -> str:
    """Returns a heading such as "Level 2 (from the top)", which is explicit since some stores count from the bottom."""
    if level == 1:
        return "Level 1 (top)"
    is_last = level == len(problem.current_levels or ())
    return f"Level {level} (bottom)" if is_last else f"Level {level} (from the top)"
