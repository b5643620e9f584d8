"""The product list: ids and profits, and where given the current shelf, pins and blocks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from itertools import islice
from pathlib import Path

from shelflist.files.tables.columns import candidates, folded, is_total
from shelflist.files.tables.numbers import read_numbers, written
from shelflist.files.tables.table import Reading, Row, Table, open_table
from shelflist.model import Constraint, InvalidInput, Product
from shelflist.model.checker import Checker
from shelflist.model.errors import shown, suggestion
from shelflist.model.limits import MAX_PRODUCTS
from shelflist.model.money import EXACT

_ROLES = ("id", "profit", "percent", "price", "cost", "name", "brand", "position", "pinned")
_YES, _NO = ("yes", "y", "x", "true", "pinned", "fixed", "ja"), ("", "no", "n", "false", "0", "-", "nein")
SHORTENED_ID = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")
SHORTENED_ADVICE = "is an id that a spreadsheet has shortened, so its digits are lost; export the column as text"


@dataclass(frozen=True)
class ProductList:
    products: tuple[Product, ...]
    constraints: tuple[Constraint, ...]
    current_shelf: tuple[str, ...] | None


def read_products(path: str | Path, reading: Reading, block_by: Sequence[str] = ()) -> ProductList:
    with open_table(str(path), _ROLES, [["id"], ["profit", "percent", "price"]], reading) as table:
        blocks = [_block_role(table, name) for name in block_by]
        rows = _product_rows(table)
    profit_roles = _profit_roles(table, rows)
    table.describe(list(dict.fromkeys(["id", *profit_roles, "name", "brand", "position", "pinned", *blocks])))
    check = Checker()
    seen: dict[str, int] = {}
    for number, cells in rows:
        if not cells["id"]:
            check.fail(table.place(number, "id"), "is empty; every product needs an id")
        elif SHORTENED_ID.fullmatch(cells["id"]):
            check.fail(table.place(number, "id"), f"{shown(cells['id'])} {SHORTENED_ADVICE}")
        elif seen.setdefault(cells["id"], number) != number:
            check.fail(table.place(number, "id"), f"{shown(cells['id'])} is already in row {seen[cells['id']]}")
    products = tuple(
        Product(
            str(row.cells["id"]),
            check.amount(table.place(row.number, profit_roles[0]), profit),
            str(row.cells.get("name", "")) or None,
            str(row.cells.get("brand", "")) or None,
        )
        for row, profit in zip(rows, _profits(table, rows, profit_roles, check), strict=True)
    )
    current = _current_shelf(table, rows, check)
    constraints = [block for role in dict.fromkeys(blocks) for block in _blocks(table, rows, role, len(blocks) > 1)]
    constraints += _pins(table, rows, current, check)
    check.finish()
    for warning in check.warnings:
        reading.note(warning)
    table.note(f"read {len(products):,} products")
    return ProductList(products, tuple(constraints), current)


def _block_role(table: Table, name: str) -> str:
    columns = candidates(table.header, ["block"], {"block": name})
    if columns:
        index = columns["block"][0]
        role = next((role for role, column in table.column.items() if column == index), f"block ({name})")
        table.add_role(role, columns["block"])
        return role
    if folded(name) in table.column:
        return folded(name)
    raise InvalidInput.at(table.path, f"no column {shown(name)} to make blocks by{suggestion(name, table.header)}")


def _product_rows(table: Table) -> list[Row]:
    rows = list(islice(table.rows(), MAX_PRODUCTS + 10))
    while rows and _is_footer(rows[-1]):
        table.note(f"skipped row {rows.pop().number}, a total or a footnote")
    if len(rows) > MAX_PRODUCTS:
        raise InvalidInput.at(table.path, f"has more than the limit of {MAX_PRODUCTS:,} products")
    if not rows:
        raise InvalidInput.at(table.path, f"has no products below its header in row {table.header_row}")
    return rows


def _is_footer(row: Row) -> bool:
    label = row.cells["id"] or row.cells.get("name", "") or row.cells.get("brand", "")
    is_sentence = len(label.split()) > 2 and sum(map(bool, row.cells.values())) == 1 and "name" in row.cells
    return is_total(label) or is_sentence


def _profit_roles(table: Table, rows: Sequence[Row]) -> list[str]:
    if "profit" in table.column and all(written(row.cells["profit"]).percent for row in rows):
        table.add_role("percent", [table.column.pop("profit")])
        for row in rows:
            row.cells["percent"] = row.cells.pop("profit")
    ways = (["profit"], ["price", "cost"], ["percent", "price"])
    for roles in sorted(ways, key=lambda roles: -len(table.reading.columns.keys() & roles)):
        if all(role in table.column for role in roles):
            return roles
    if "percent" in table.column:
        raise table.error(
            rows[0].number, "percent", "a margin in percent is not money; add a price column, or the profit per unit"
        )
    raise table.error(table.header_row, "price", "a price is not a profit; add a cost column, or the profit per unit")


def _profits(table: Table, rows: Sequence[Row], roles: Sequence[str], check: Checker) -> list[Decimal]:
    columns = [read_numbers(table, rows, role, check, percent=role == "percent") for role in roles]
    if roles[0] == "profit":
        _check_against_prices(table, rows, columns[0], check)
        return columns[0]
    with localcontext(EXACT):
        if roles[0] == "price":
            table.note("profit is price less cost")
            return [price - cost for price, cost in zip(*columns, strict=True)]
        if max(columns[0]) <= 1 and not any(row.cells["percent"].endswith("%") for row in rows):
            cell = shown(rows[0].cells["percent"])
            check.fail(table.place(rows[0].number, "percent"), f"{cell} could be a share or a percentage; add % signs")
        table.note("the margin is in percent, so profit is assumed to be that share of the price")
        return [percent * price / 100 for percent, price in zip(*columns, strict=True)]


def _check_against_prices(table: Table, rows: Sequence[Row], profits: Sequence[Decimal], check: Checker) -> None:
    if "price" not in table.column or "profit" in table.reading.columns:
        return
    for row, profit in zip(rows, profits, strict=True):
        if profit > max(written(row.cells["price"]).values.values(), default=profit) > 0:
            advice = f"if it is in percent, pass --column percent={shown(table.name_of('profit'))}"
            check.fail(table.place(row.number, "profit"), f"{profit} is more than the price; {advice}")
            return


def _current_shelf(table: Table, rows: Sequence[Row], check: Checker) -> tuple[str, ...] | None:
    if "position" not in table.column:
        return None
    if unplaced := [row.number for row in rows if not row.cells["position"]]:
        table.note(f"row {unplaced[0]} has no position, so there is no current shelf to compare with")
        return None
    mistakes = len(check.violations)
    at: dict[Decimal, Row] = {}
    positions = read_numbers(table, rows, "position", check)
    for row, position in zip(rows, positions if len(check.violations) == mistakes else (), strict=False):
        if at.setdefault(position, row) is not row:
            check.fail(table.place(row.number, "position"), f"row {at[position].number} has position {position} too")
    return tuple(str(at[position].cells["id"]) for position in sorted(at))


def _blocks(table: Table, rows: Sequence[Row], role: str, qualified: bool) -> list[Constraint]:
    groups: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if row.cells[role]:
            groups[row.cells[role].casefold()].append(row)
    prefix = f"{table.name_of(role)} " if qualified else ""
    blocks = [
        Constraint("block", tuple(str(row.cells["id"]) for row in group), id=prefix + group[0].cells[role])
        for group in groups.values()
        if len(group) > 1
    ]
    table.note(f"made {len(blocks)} blocks by {shown(table.name_of(role))}")
    return blocks


def _pins(table: Table, rows: Sequence[Row], current: Sequence[str] | None, check: Checker) -> list[Constraint]:
    if "pinned" not in table.column:
        return []
    marks = [row.cells["pinned"].casefold() for row in rows]
    ones_are_ticks = set(marks) <= {"", "0", "1"} and ("0" in marks or marks.count("1") > 1)
    pins = []
    for row, mark in zip(rows, marks, strict=True):
        product, place = str(row.cells["id"]), table.place(row.number, "pinned")
        span = re.fullmatch(r"([0-9]{1,6})(?:[.,]0+)?(?:\s*(?:-|–|to|\.\.)\s*([0-9]{1,6}))?", mark)
        if mark in _NO:
            continue
        if mark in _YES or ones_are_ticks:
            if current is None or product not in current:
                check.fail(place, f"{shown(mark)} pins a product where it stands, which needs every current position")
            else:
                pins.append(Constraint("position", (product,), current.index(product) + 1, current.index(product) + 1))
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= len(rows):
            pins.append(Constraint("position", (product,), int(span[1]), int(span[2] or span[1])))
        else:
            check.fail(place, f"expected a place from 1 to {len(rows)}, a range such as 1-3, or yes; got {shown(mark)}")
    table.note(f"pinned {len(pins)} products")
    return pins
