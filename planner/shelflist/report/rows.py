"""A shelf level by level and place by place, beside the current one."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import Evaluation, Problem, Product, Sales, evaluate
from shelflist.model.fixture import levels_of
from shelflist.model.money import EXACT, tidy
from shelflist.model.planogram import Planogram
from shelflist.report.moves import Move, moves_to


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
    move: Move | None
    """None if it stays, or only slides along."""

    @property
    def profit_change(self) -> Decimal:
        return tidy(EXACT.subtract(self.sales.profit, (self.current_sales or self.sales).profit))


def shelf_rows(problem: Problem, evaluation: Evaluation, bays: Planogram | None = None) -> list[ShelfRow]:
    """Returns a row for each product. Their moves come in the order in which to do them."""
    products, today = {product.id: product for product in problem.products}, problem.current_order
    sales = {each.product: each for each in evaluation.sales}
    current = evaluation if today == evaluation.shelf else evaluate(problem) if today else None
    current_sales = {each.product: each for each in current.sales} if current else {}
    current_places = {product: place for product, _, place in _standing(problem, today)} if today else {}
    moves = {move.product.id: move for move in moves_to(problem, evaluation.shelf, bays)}
    return [
        ShelfRow(products[p], level, place, sales[p], current_places.get(p), current_sales.get(p), moves.get(p))
        for p, level, place in _standing(problem, evaluation.shelf)
    ]


def _standing(problem: Problem, shelf: Sequence[str]) -> list[tuple[str, int, int]]:
    levels = enumerate(levels_of(problem, shelf), start=1)
    return [(product, level, place) for level, row in levels for place, product in enumerate(row, start=1)]
