"""Makes the rows of a table that compares a shelf with the current one, product by product."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import Evaluation, Problem, Product, Sales, evaluate
from shelflist.model.fixture import levels_of
from shelflist.model.money import EXACT, tidy
from shelflist.model.planogram import Planogram
from shelflist.report.moves import HOW_TO_MOVE, Move, moves_to
from shelflist.report.swaps import HOW_TO_CHANGE_PLACES, Swap, changes_places, swaps_to


@dataclass(frozen=True)
class ShelfRow:
    """A row of a shelf's table says where one product stands and what it sells, on this shelf and on today's."""

    product: Product
    level: int
    """The product's level, counted from 1 at the top. On a shelf with a single level it is 1."""
    place: int
    """The product's place along its level, counted from 1 at the left."""
    sales: Sales
    current_place: int | None
    current_sales: Sales | None
    move: Move | Swap | None
    """The step that moves the product, or None if the product stays or only slides along."""

    @property
    def profit_change(self) -> Decimal:
        return tidy(EXACT.subtract(self.sales.profit, (self.current_sales or self.sales).profit))


def shelf_rows(problem: Problem, evaluation: Evaluation, bays: Planogram | None = None) -> list[ShelfRow]:
    """Returns a table row for each product of the evaluated shelf, level by level and from the left."""
    products, today = {product.id: product for product in problem.products}, problem.current_order
    sales = {each.product: each for each in evaluation.sales}
    current_sales, current_places = {}, {}
    if today:
        current = evaluation if today == evaluation.shelf else evaluate(problem)
        current_sales = {each.product: each for each in current.sales}
        current_places = {product: place for product, _, place in _standing(problem, today)}
    steps = (
        swaps_to(problem, evaluation.shelf) if changes_places(problem) else moves_to(problem, evaluation.shelf, bays)
    )
    moves: dict[str, Move | Swap] = {step.product.id: step for step in steps}
    return [
        ShelfRow(products[p], level, place, sales[p], current_places.get(p), current_sales.get(p), moves.get(p))
        for p, level, place in _standing(problem, evaluation.shelf)
    ]


def steps_in(rows: Sequence[ShelfRow]) -> list[Move | Swap]:
    return sorted((row.move for row in rows if row.move), key=lambda step: step.number)


def how_to(problem: Problem) -> str:
    """Returns the general instructions that go before the list of steps, for swapping or for sliding."""
    return HOW_TO_CHANGE_PLACES if changes_places(problem) else HOW_TO_MOVE


def _standing(problem: Problem, shelf: Sequence[str]) -> list[tuple[str, int, int]]:
    """Returns each product's id with its level and its place, both counted from 1."""
    levels = enumerate(levels_of(problem, shelf), start=1)
    return [(product, level, place) for level, ids in levels for place, product in enumerate(ids, start=1)]
