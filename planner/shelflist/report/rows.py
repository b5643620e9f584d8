"""A shelf level by level and place by place, beside the current one."""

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
    product: Product
    level: int
    """From 1 at the top. A single row is level 1."""
    place: int
    """Along its level."""
    sales: Sales
    current_place: int | None
    current_sales: Sales | None
    move: Move | Swap | None
    """None if it stays, or only slides along."""

    @property
    def profit_change(self) -> Decimal:
        return tidy(EXACT.subtract(self.sales.profit, (self.current_sales or self.sales).profit))


def shelf_rows(problem: Problem, evaluation: Evaluation, bays: Planogram | None = None) -> list[ShelfRow]:
    """Returns a row for each product, level by level from the left."""
    products, today = {product.id: product for product in problem.products}, problem.current_order
    sales = {each.product: each for each in evaluation.sales}
    current = evaluation if today == evaluation.shelf else evaluate(problem) if today else None
    current_sales = {each.product: each for each in current.sales} if current else {}
    current_places = {product: place for product, _, place in _standing(problem, today)} if today else {}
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
    """Returns the sentences that go before the problem's steps."""
    return HOW_TO_CHANGE_PLACES if changes_places(problem) else HOW_TO_MOVE


def _standing(problem: Problem, shelf: Sequence[str]) -> list[tuple[str, int, int]]:
    levels = enumerate(levels_of(problem, shelf), start=1)
    return [(product, level, place) for level, row in levels for place, product in enumerate(row, start=1)]
