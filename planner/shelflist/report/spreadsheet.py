"""Writes a shelf or a plan as CSV, with a number and an instruction for each step that staff must take."""

import csv
import io
import math
from collections.abc import Iterable, Iterator
from decimal import Decimal

from shelflist.model import Evaluation, InvalidInput, Problem, evaluate
from shelflist.model.money import money_text
from shelflist.model.planogram import Planogram
from shelflist.model.text import harmless
from shelflist.planner import Plan
from shelflist.report.rows import shelf_rows
from shelflist.report.swaps import swaps_of

_FORMULA_STARTS = tuple("=+-@＝＋－＠")

Cell = str | int | Decimal | None


def shelf_csv(problem: Problem, evaluation: Evaluation) -> str:
    """Returns an evaluated shelf as CSV text, with a row for each product."""
    return _csv_text(_sliding_rows(problem, evaluation, None))


def plan_csv(plan: Plan) -> str:
    """Returns a plan as CSV text.

    For a swap plan there is a row for each spot, and the CSV can be read back as the product list of the new planogram.
    For a sliding plan there is a row for each product.
    """
    if plan.solution.shelf is None:
        raise InvalidInput.at("plan", f"there is no shelf to write: the search ended as {plan.solution.status}")
    if plan.planogram and plan.limits.swap:
        return _csv_text(_swap_rows(plan, plan.planogram))
    return _csv_text(_sliding_rows(plan.problem, evaluate(plan.problem, plan.solution.shelf), plan.planogram))


def _csv_text(rows: Iterable[dict[str, Cell]]) -> str:
    return "".join(csv_lines(rows))


def csv_lines(rows: Iterable[dict[str, Cell]]) -> Iterator[str]:
    """Yields the lines of a CSV file.

    The first row's keys are the header. The text starts with a byte-order mark, which Excel needs to read UTF-8.
    """
    yield "\ufeff"
    for number, row in enumerate(rows):
        text = io.StringIO()
        # Every cell is quoted, or a spreadsheet that splits at semicolons could find a formula inside a name.
        writer = csv.writer(text, quoting=csv.QUOTE_ALL)
        if not number:
            writer.writerow(row)
        writer.writerow(map(_written, row.values()))
        yield text.getvalue()


def _written(cell: Cell) -> str | int | None:
    """Returns a cell's value for the CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, Decimal):
        return money_text(cell)
    if not isinstance(cell, str):
        return cell
    is_formula = cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
    return harmless(f"'{cell}" if is_formula else cell, keep_lines=True)


def _sliding_rows(problem: Problem, evaluation: Evaluation, bays: Planogram | None) -> Iterator[dict[str, Cell]]:
    bay_of = {spot.product: spot.bay for spot in bays.spots} if bays else {}
    for row in shelf_rows(problem, evaluation, bays):
        product, sales = row.product, row.sales
        cells: dict[str, Cell] = {
            "place": row.place,
            "product_id": product.id,
            "name": product.name,
            "brand": product.brand,
            "unit_profit": product.profit,
            "current_place": row.current_place,
            "buyers_from_left": sales.from_left,
            "buyers_from_right": sales.from_right,
            "total_profit": sales.profit,
            "level_from_top": row.level,
            "facings": product.facings or 1,
            "move": row.move.number if row.move else None,
            "instruction": row.move.sentence() if row.move else None,
            "width": product.width,
        }
        if bays:
            cells["bay"] = bay_of[product.id]
        yield cells


def _swap_rows(plan: Plan, planogram: Planogram) -> Iterator[dict[str, Cell]]:
    """Yields a CSV row for each spot: first those that change, in the order of their steps, and then the rest."""
    products = {product.id: product for product in plan.problem.products}
    homes = {spot.product: spot for spot in planogram.spots}
    swap_of = {swap.product.id: swap for swap in swaps_of(plan)}
    spots = [(planogram.spots[index], plan.spots[index]) for shelf in planogram.shelves for index in shelf]
    spots.sort(key=lambda pair: swap_of[pair[1].product].number if pair[1].product in swap_of else math.inf)
    unknown = {name for name in ("y", "height", "clearance") if all(getattr(s, name) is None for s, _ in spots)}
    for today, spot in spots:
        product, swap = products[spot.product], swap_of.get(spot.product)
        home = homes[product.id] if swap else today
        cells: dict[str, Cell] = {
            "step": swap.number if swap else None,
            "instruction": swap.sentence() if swap else None,
            "bay": spot.bay,
            "level_from_top": spot.level,
            "place": spot.place,
            "product_id": product.id,
            "name": product.name,
            "brand": product.brand,
            "facings": spot.facings,
            "was": spot.was,
            "unit_profit": product.profit,
            "x": spot.x,
            "y": spot.y,
            "width": home.width,
            "height": home.height,
            "clearance": today.clearance,
        }
        yield {name: cell for name, cell in cells.items() if name not in unknown}
