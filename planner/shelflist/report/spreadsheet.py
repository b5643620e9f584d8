"""The shelf as CSV, level by level. Going down its rows, the moves come in the order in which to do them."""

import csv
import io

from shelflist.model import Evaluation, Problem
from shelflist.model.money import money_text
from shelflist.report.rows import shelf_rows

_HEADER = (
    "place product_id name brand unit_profit current_place buyers_from_left buyers_from_right total_profit "
    "level_from_top facings move instruction width"
)
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def shelf_csv(problem: Problem, evaluation: Evaluation) -> str:
    """It starts with a byte-order mark, without which Excel does not read UTF-8."""
    text = io.StringIO()
    # Every cell is quoted, or a spreadsheet that splits at semicolons could find a formula inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(_HEADER.split())
    for row in shelf_rows(problem, evaluation):
        product, sales = row.product, row.sales
        labels = map(_as_text, (product.id, product.name or "", product.brand or ""))
        amounts = map(money_text, (sales.from_left, sales.from_right, sales.profit))
        move = (row.move.number, row.move.sentence()) if row.move else ("", "")
        standing = row.level, product.facings or 1
        profit, width = money_text(product.profit), product.width and money_text(product.width)
        writer.writerow([row.place, *labels, profit, row.current_place, *amounts, *standing, *move, width])
    return "\ufeff" + text.getvalue()


def _as_text(label: str) -> str:
    return f"'{label}" if label.lstrip().startswith(_FORMULA_STARTS) or label.startswith(("\t", "\r", "\n")) else label
