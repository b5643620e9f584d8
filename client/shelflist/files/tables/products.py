"""The product list: ids and profits, and where given the current shelf or fixture, pins and blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from shelflist.files.tables import fixture, placement
from shelflist.files.tables.finding import Kind, Sheets, open_tables
from shelflist.files.tables.ids import as_digits, lost_digits, unwrapped
from shelflist.files.tables.product_rows import product_rows
from shelflist.files.tables.profits import read_profits
from shelflist.files.tables.reading import Reading
from shelflist.files.tables.table import Row, Table
from shelflist.model import Constraint, Product
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.planogram import Planogram

_ROLES = (
    *("id", "profit", "percent", "markup", "price", "cost", "name", "brand", "position", "pinned"),
    *("case_size", "vat", "units", "revenue", "handle", "product_type"),
)
_NEEDS = (["id", "name"], ["profit", "percent", "price", "markup"])
_PREFERS = (["id"], ["profit", "percent", "markup", "cost"])


@dataclass(frozen=True)
class ProductList:
    products: tuple[Product, ...]
    constraints: tuple[Constraint, ...]
    current_shelf: tuple[str, ...] | None
    current_levels: tuple[tuple[str, ...], ...] | None = None
    """A fixture's levels from the top, in place of `current_shelf`."""
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False, repr=False)
    """By header, the columns by which a log may name the products, in their order. The ids come first."""
    sheets: Sheets = field(default_factory=Sheets, compare=False, repr=False)
    planogram: Planogram | None = field(default=None, compare=False, repr=False)
    """Where every product stands today, if the list says so."""


def read_products(path: str | Path, reading: Reading, block_by: Sequence[str] = ()) -> ProductList:
    roles = (*_ROLES, *(["level"] if reading.levels is False else fixture.ROLES))
    needs = (*_NEEDS, *[["level", "elevation"]] * bool(reading.levels))
    sheets = Sheets()
    with open_tables(str(path), Kind(roles, needs, _PREFERS), reading, sheets) as (table,):
        block_roles = list(dict.fromkeys(placement.block_role(table, name) for name in block_by))
        rows = product_rows(table)
    _mend_ids(table, rows)
    check = Checker()
    profits, profit_roles = read_profits(table, rows)
    products = [
        Product(
            str(row["id"]),
            check.amount(table.place(row.number, profit_roles[0]), profit),
            str(row["name"]) or None,
            str(row["brand"]) or None,
        )
        for row, profit in zip(rows, profits, strict=True)
    ]
    shelf, levels = None, None
    if fixture.has_levels(table, rows):
        lines = fixture.current_levels(table, rows, check)
        sizes = zip(products, fixture.widths(table, rows, check), fixture.facings(table, rows, check), strict=True)
        products = [replace(product, width=width, facings=facings) for product, width, facings in sizes]
        levels = tuple(map(_ids, lines))
    elif order := placement.current_order(table, rows, check):
        lines, shelf = [order], _ids(order)
    else:
        lines = []
    placing = ["position", "pinned", *(fixture.ROLES if levels else ())]
    table.describe(list(dict.fromkeys(["id", *profit_roles, "name", "brand", *placing, *block_roles])))
    constraints = [block for role in block_roles for block in placement.blocks(table, rows, role, len(block_by) > 1)]
    constraints += placement.pins(table, rows, lines, check)
    check.finish()
    for warning in check.warnings:
        reading.warn(warning)
    table.note(f"read {len(products):,} products{f' on {len(levels)} levels' if levels else ''}")
    return ProductList(tuple(products), tuple(constraints), shelf, levels, _keys(table, rows), sheets)


def _ids(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(str(row["id"]) for row in rows)


def _mend_ids(table: Table, rows: Sequence[Row]) -> None:
    """Mends the rows in place, and refuses ids that are missing, repeated or damaged for good."""
    check, ids = Checker(), [unwrapped(row["id"]) for row in rows]
    if lost := lost_digits(ids):
        raise table.error(rows[ids.index(lost[0])].number, "id", f"{shown(lost[0])} {lost[1]}")
    digits = [as_digits(name) for name in ids]
    # Among ids such as 1.5 or A-2, a 2.0 may be meant as written.
    if not table.reading.exact_ids and all(map(str.isdigit, digits)) and len(set(digits)) == len(set(ids)):
        ids = digits
    if mended := [(row["id"], name) for row, name in zip(rows, ids, strict=True) if row["id"] != name]:
        table.note(f"mended {len(mended):,} ids, reading {shown(mended[0][0])} as {shown(mended[0][1])}")
    options = [*table.free_options("id"), *table.options.get("name", ())]
    complete = (index for index in options if len({row.cells[index] for row in rows} - {""}) == len(rows))
    advice = next((f", or pass --column id={shown(table.header[index])}" for index in complete), "")
    seen: dict[str, int] = {}
    for row, name in zip(rows, ids, strict=True):
        row.cells[table.column["id"]], place = name, table.place(row.number, "id")
        if not name:
            check.fail(place, f"is empty; give every product an id{advice}")
        elif name.startswith("#") and name.endswith(("!", "?", "N/A")):
            check.fail(place, f"{shown(name)} is a spreadsheet's error, not an id{advice}")
        elif seen.setdefault(name, row.number) != row.number:
            check.fail(place, f"{shown(name)} is already in row {seen[name]}; list each product once{advice}")
    check.finish()


def _keys(table: Table, rows: Sequence[Row]) -> dict[str, tuple[str, ...]]:
    others = [] if table.is_named("id") else [*table.options.get("id", ()), *table.options.get("name", ())]
    keys = {table.name_of("id"): _ids(rows)}
    for index in others:
        cells = tuple(str(unwrapped(row.cells[index])) for row in rows)
        filled = list(filter(None, cells))
        if filled and len(set(filled)) == len(filled) and not lost_digits(filled):
            keys.setdefault(table.header[index], cells)
    return keys
