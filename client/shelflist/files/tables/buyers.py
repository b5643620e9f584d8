"""The table of buyers: a row for each buyer or segment."""

import re
from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from itertools import islice
from typing import Any

from shelflist.files.tables.columns import is_total
from shelflist.files.tables.numbers import read_numbers
from shelflist.files.tables.sides import Sides
from shelflist.files.tables.table import Reading, Row, Table, open_table
from shelflist.model import Buyer, InvalidInput, Problem, Product, Violation
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_BUYERS

_ROLES = ("rule", "side", "weight", "accepts", "ranking", "threshold", "beats", "buyer")
_RULES = {"satisficer": "satisficing", "successive choice": "successive"}
_SIDES = {"l": "left", "r": "right", "either": "both", "": "both"}
_ROLE_OF_FIELD = {"enters": "side", "id": "buyer"}


def read_buyers(path: str, products: tuple[Product, ...], sides: Sides, reading: Reading) -> tuple[Buyer, ...]:
    with open_table(path, _ROLES, [["accepts", "ranking", "beats"]], reading) as table:
        table.describe(_ROLES)
        rows = list(islice(table.rows(), MAX_BUYERS + 1))
    if rows and is_total(rows[-1].cells.get("buyer") or rows[-1].cells.get("rule", "")):
        table.note(f"skipped row {rows.pop().number}, a total")
    if not 0 < len(rows) <= MAX_BUYERS:
        raise InvalidInput.at(path, f"expected from 1 to the limit of {MAX_BUYERS:,} rows below the header")
    check = Checker()
    weights = read_numbers(table, rows, "weight", check) if "weight" in table.column else [Decimal(1)] * len(rows)
    ids, uses = {product.id for product in products}, Counter(row.cells.get("buyer") for row in rows)
    buyers, origins, split_rows = [], [], 0
    for row, weight in zip(rows, weights, strict=True):
        buyer, side = _buyer(table, row, ids, check), row.cells.get("side", "").casefold()
        side = _SIDES.get(side, side)
        split_rows += side == "both"
        for enters, share in sides.split(weight) if side == "both" else [(side, weight)]:
            name = str(row.cells.get("buyer", ""))
            details = [f"row {row.number}"] * (uses[name] > 1) + [enters] * (side == "both")
            buyer_id = f"{name} ({', '.join(details)})" if name and details else name or None
            buyers.append(buyer | {"enters": enters, "weight": share, "id": buyer_id})
            origins.append(row.number)
    check.finish()
    try:
        problem = Problem(products, buyers)
    except InvalidInput as error:
        raise InvalidInput(dict.fromkeys(_at_cell(table, origins, each) for each in error.violations)) from None
    table.note(f"read {len(rows):,} buyers or segments")
    if "weight" not in table.column:
        table.note("no weight column, so each row is assumed to be one buyer")
    if not all(row.cells.get("rule") for row in rows):
        table.note("rows without a rule are assumed to be satisficing")
    if split_rows:
        table.note(f"for {split_rows:,} rows without one side, assumed that {sides}")
    for warning in problem.warnings:
        table.note(warning)
    return problem.buyers


def _buyer(table: Table, row: Row, ids: Collection[str], check: Checker) -> dict[str, Any]:
    rule = row.cells.get("rule", "").casefold() or "satisficing"
    buyer: dict[str, Any] = {"rule": _RULES.get(rule, rule), "threshold": str(row.cells.get("threshold", "")) or None}
    for role in ("accepts", "ranking"):
        if cell := row.cells.get(role):
            buyer[role] = _listed(str(cell), ids)
    if cell := row.cells.get("beats"):
        buyer["beats"] = [
            [name.strip() for name in pair.split(">")] for pair in re.split("[;,|\n]", cell) if pair.strip()
        ]
        if any(len(pair) != 2 for pair in buyer["beats"]):
            check.fail(table.place(row.number, "beats"), f"expected pairs such as a>b; b>c, got {shown(cell)}")
    return buyer


def _listed(cell: str, ids: Collection[str]) -> list[str]:
    """Ids may themselves hold commas or spaces, so the separator is the one that leaves fewest unknown."""
    cuts = (re.split(separator, cell) for separator in (";", r"\|", ">", ",", "\n", r"\s", r"[;|>,\n]"))
    lists = [[name.strip() for name in names if name.strip()] for names in cuts]
    return (
        [cell] if cell in ids else max(lists, key=lambda names: sum(name in ids for name in names) / (len(names) or 1))
    )


def _at_cell(table: Table, origins: list[int], violation: Violation) -> Violation:
    found = re.match(r"buyers\[(\d+)\](?:\.(\w+))?", violation.path)
    if found is None:
        return Violation(table.path, violation.message)
    message = re.sub(r" at buyers\[\d+\]\S*", "", violation.message)
    return Violation(table.place(origins[int(found[1])], _ROLE_OF_FIELD.get(found[2], found[2])), message)
