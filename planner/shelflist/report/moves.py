"""The way from the current shelf to another by lifting and sliding, as steps that staff follow in order."""

from dataclasses import dataclass
from itertools import groupby

from shelflist.model import Problem, Product
from shelflist.model.fixture import levels_of, lifted
from shelflist.model.planogram import Planogram

HOW_TO_MOVE = "Lift all of a product's facings, and slide the others along. Places count from the left, at that moment."


@dataclass(frozen=True)
class Move:
    """Its place and neighbours are those that staff see once the moves before it are done."""

    number: int
    product: Product
    level: int
    """From 1 at the top."""
    bay: int | None
    """The bay that the product stays in. None where the level runs on from end to end."""
    place: int
    """Where it is lifted from, counted within its bay."""
    left: Product | None
    right: Product | None
    """Its new neighbours. None is the end of the level, or of the bay."""

    def phrases(self) -> list[str | Product]:
        """Returns the sentence in pieces, so that a page can mark up the products."""
        of_bay = "" if self.bay is None else f" of bay {self.bay}"
        lift: list[str | Product] = ["Lift ", self.product, f" from place {self.place}{of_bay}, and put it "]
        if self.left and self.right:
            return [*lift, "between ", self.left, " and ", self.right, "."]
        return [*lift, f"at the {'right' if self.left else 'left'} end{of_bay}."]

    def sentence(self) -> str:
        return "".join(phrase if isinstance(phrase, str) else named(phrase) for phrase in self.phrases())


def moves_to(problem: Problem, shelf: tuple[str, ...], bays: Planogram | None = None) -> list[Move]:
    """Returns the fewest moves, level by level from the top. With `bays`, each product stays in its bay."""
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
                    del standing[old := standing.index(product.id)]
                    new = 0 if left is None else standing.index(left.id) + 1
                    right = products[standing[new]] if new < len(standing) else None
                    standing.insert(new, product.id)
                    moves.append(Move(len(moves) + 1, product, level, bay, old + 1, left, right))
                left = product
    return moves


def named(product: Product) -> str:
    """Returns the name with the id, since names repeat and the shelf's label shows the id."""
    return f"{product.name} ({product.id})" if product.name else product.id


def level_name(level: int, problem: Problem) -> str:
    """Stores number their levels from either end, so the name says which."""
    last = len(problem.current_levels or ())
    return f"Level {level} ({'top' if level == 1 else 'bottom' if level == last else 'from the top'})"
