"""The way from the current shelf to another, as steps that staff follow in order."""

from dataclasses import dataclass

from shelflist.model import Problem, Product
from shelflist.model.fixture import levels_of, lifted

HOW_TO_MOVE = "Lift all of a product's facings, and slide the others along. Places count from the left, at that moment."


@dataclass(frozen=True)
class Move:
    """Its place and neighbours are those that staff see once the moves before it are done."""

    number: int
    product: Product
    level: int
    """From 1 at the top."""
    place: int
    """Where it is lifted from."""
    left: Product | None
    right: Product | None
    """Its new neighbours. None is the level's end."""

    def destination(self) -> str:
        if self.left and self.right:
            return f"between {named(self.left)} and {named(self.right)}"
        return f"at the {'right' if self.left else 'left'} end"

    def sentence(self) -> str:
        return f"Lift {named(self.product)} from place {self.place}, and put it {self.destination()}."


def moves_to(problem: Problem, shelf: tuple[str, ...]) -> list[Move]:
    """As few as can be, level by level from the top. None without a current shelf."""
    if problem.current_order is None:
        return []
    products, to_lift = {product.id: product for product in problem.products}, set(lifted(problem, shelf))
    pairs = zip(levels_of(problem, problem.current_order), levels_of(problem, shelf), strict=True)
    moves: list[Move] = []
    for level, (current, wanted) in enumerate(pairs, start=1):
        row = list(current)
        # Going from the left, a product's final left neighbour has either stayed or been placed already.
        for left, product in zip((None, *wanted), wanted, strict=False):
            if product in to_lift:
                del row[old := row.index(product)]
                new = 0 if left is None else row.index(left) + 1
                neighbours = None if left is None else products[left], products[row[new]] if row[new:] else None
                row.insert(new, product)
                moves.append(Move(len(moves) + 1, products[product], level, old + 1, *neighbours))
    return moves


def named(product: Product) -> str:
    """With the id, since names repeat and the shelf's label shows it."""
    return f"{product.name} ({product.id})" if product.name else product.id


def level_name(level: int, problem: Problem) -> str:
    """Stores number their levels from either end, so the name says which."""
    last = len(problem.current_levels or ())
    return f"Level {level} ({'top' if level == 1 else 'bottom' if level == last else 'from the top'})"
