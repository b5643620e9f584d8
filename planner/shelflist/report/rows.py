"""A shelf place by place, beside the current one."""

from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import Evaluation, Problem, Product, Sales, evaluate
from shelflist.model.money import EXACT, tidy


@dataclass(frozen=True)
class ShelfRow:
    product: Product
    sales: Sales
    current: Sales | None
    """Its place and sales on the current shelf."""

    @property
    def moved(self) -> int:
        """Places to the right; negative to the left."""
        return self.sales.place - self.current.place if self.current else 0

    @property
    def profit_change(self) -> Decimal:
        return tidy(EXACT.subtract(self.sales.profit, (self.current or self.sales).profit))


def shelf_rows(problem: Problem, evaluation: Evaluation) -> list[ShelfRow]:
    products = {product.id: product for product in problem.products}
    compared = problem.current_shelf is not None and problem.current_shelf != evaluation.shelf
    current = evaluate(problem).sales if compared else evaluation.sales if problem.current_shelf else ()
    by_product = {sales.product: sales for sales in current}
    return [ShelfRow(products[sales.product], sales, by_product.get(sales.product)) for sales in evaluation.sales]
