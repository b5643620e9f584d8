"""The product list: ids and profits, and where given the current shelf or fixture, pins and blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from shelflist.model import Constraint, InvalidInput, Product
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.planogram import Planogram
from shelflist.tables.meaning.planogram.fixture import ROLES as FIXTURE_ROLES
from shelflist.tables.meaning.planogram.fixture import Fixture, read_fixture
from shelflist.tables.meaning.planogram.spots import planogram_of, runs_of
from shelflist.tables.meaning.products import placement
from shelflist.tables.meaning.products.profits import read_profits
from shelflist.tables.meaning.products.rows import product_rows
from shelflist.tables.reading import Reading
from shelflist.tables.roles.finding import Kind, Sheets, open_tables
from shelflist.tables.roles.ids import as_digits, lost_digits, unwrapped
from shelflist.tables.roles.table import Row, Table
from shelflist.tables.roles.vocabulary import folded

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
    """Where every product stands today, if the list says so. It has not been checked for overlaps."""
    planogram_error: InvalidInput | None = field(default=None, compare=False, repr=False)
    """Mistakes in measurements that only a swap plan needs. The planogram then lacks those columns, or is None."""


def read_products(path: str | Path, reading: Reading, block_by: Sequence[str] = ()) -> ProductList:
    roles = (*_ROLES, *(["level"] if reading.levels is False else FIXTURE_ROLES))
    needs = (*_NEEDS, ["level", "elevation", "y"]) if reading.levels else _NEEDS
    sheets = Sheets()
    with open_tables(str(path), Kind(roles, needs, _PREFERS), reading, sheets) as (table,):
        block_roles = list(dict.fromkeys(placement.block_role(table, name) for name in block_by))
        rows = product_rows(table)
    _mend_ids(table, rows)
    if reading.levels is False or not table.column.keys() & {"position", "level_position", "x"}:
        _refuse_repeats(table, rows)
    check = Checker()
    profits, profit_roles = read_profits(table, rows)
    fixture = read_fixture(table, rows)
    if not fixture.has_places:
        _refuse_repeats(table, rows)
    products = _products(table, rows, profits, profit_roles[0], check)
    firsts = sorted({row["id"]: row for row in reversed(rows)}.values(), key=lambda row: row.number)
    runs = runs_of(fixture)
    is_one_run_each = not fixture.pegs and sum(map(len, runs)) == len(products)
    lines = [[run[0] for run in line] for line in runs] if is_one_run_each else []
    if lines and fixture.has_levels:
        for run in (run for line in runs for run in line):
            has_facings = len(run) > 1 or run[0] in fixture.facings
            facings = sum(fixture.facings.get(row, 1) for row in run) if has_facings else None
            products[run[0]["id"]] = replace(products[run[0]["id"]], width=fixture.widths.get(run[0]), facings=facings)
    has_spots = bool(runs or fixture.pegs)
    placing = ["position", "pinned", *(FIXTURE_ROLES if has_spots and reading.levels is not False else ())]
    table.describe(list(dict.fromkeys(["id", *profit_roles, "name", "brand", *placing, *block_roles])))
    constraints = [block for role in block_roles for block in placement.blocks(table, firsts, role, len(block_by) > 1)]
    pins, pinned = placement.pins(table, rows, lines, check, has_spots=has_spots)
    check.finish()
    for warning in check.warnings:
        reading.warn(warning)
    table.note(f"read {len(products):,} products{_standing(fixture, sum(map(len, runs)), len(products))}")
    return ProductList(
        tuple(products.values()),
        (*constraints, *pins),
        _ids(lines[0]) if lines and not fixture.has_levels else None,
        tuple(map(_ids, lines)) if lines and fixture.has_levels else None,
        _keys(table, firsts),
        sheets,
        planogram_of(table, fixture, placement.groups(rows, block_roles), pinned),
        InvalidInput(fixture.mistakes) if fixture.mistakes else None,
    )


def _products(
    table: Table, rows: Sequence[Row], profits: Sequence[Decimal], profit_role: str, check: Checker
) -> dict[str, Product]:
    """Makes one product of the rows that share an id, which must agree on what it is."""
    products: dict[str, Product] = {}
    first_rows: dict[str, int] = {}
    for row, profit in zip(rows, profits, strict=True):
        place = table.place(row.number, profit_role)
        product = Product(
            str(row["id"]), check.amount(place, profit), str(row["name"]) or None, str(row["brand"]) or None
        )
        first, number = products.setdefault(product.id, product), first_rows.setdefault(product.id, row.number)
        if product.profit != first.profit:
            earns = f"{shown(product.id)} earns {product.profit} here, but {first.profit} in row {number}"
            check.fail(place, f"{earns}; a product has one profit wherever it stands")
        elif product.name and first.name and folded(product.name) != folded(first.name):
            table.warn(
                f"took rows {number} and {row.number} for one product, {shown(product.id)}, though their names differ"
            )
    return products


def _standing(fixture: Fixture, runs: int, products: int) -> str:
    bays, spots = len(set(fixture.bays.values())), runs + len(fixture.pegs)
    supports = [f"{len(fixture.lines)} levels"] if fixture.has_levels else []
    if fixture.pegs:
        supports.append(f"{len(fixture.pegs):,} pegs")
    parts = [f" in {spots:,} spots"] if spots > products else []
    if supports:
        parts.append(f" on {' and '.join(supports)}")
    if bays > 1:
        parts.append(f" in {bays} bays")
    return "".join(parts)


def _ids(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(str(row["id"]) for row in rows)


def _mend_ids(table: Table, rows: Sequence[Row]) -> None:
    """Mends the rows in place, and refuses ids that are missing or damaged for good."""
    check, ids = Checker(), [unwrapped(row["id"]) for row in rows]
    if lost := lost_digits(ids):
        raise table.error(rows[ids.index(lost[0])].number, "id", f"{shown(lost[0])} {lost[1]}")
    digits = [as_digits(name) for name in ids]
    # Among ids such as 1.5 or A-2, a 2.0 may be meant as written.
    if not table.reading.exact_ids and all(map(str.isdigit, digits)) and len(set(digits)) == len(set(ids)):
        ids = digits
    if mended := [(row["id"], name) for row, name in zip(rows, ids, strict=True) if row["id"] != name]:
        table.note(f"mended {len(mended):,} ids, reading {shown(mended[0][0])} as {shown(mended[0][1])}")
    for row, name in zip(rows, ids, strict=True):
        row.cells[table.column["id"]], place = name, table.place(row.number, "id")
        if not name:
            check.fail(place, f"is empty; give every product an id{_other_id(table, rows)}")
        elif name.startswith("#") and name.endswith(("!", "?", "N/A")):
            check.fail(place, f"{shown(name)} is a spreadsheet's error, not an id{_other_id(table, rows)}")
    check.finish()


def _refuse_repeats(table: Table, rows: Sequence[Row]) -> None:
    check, seen = Checker(), dict[str, int]()
    for row in rows:
        if (first := seen.setdefault(row["id"], row.number)) != row.number:
            message = f"{shown(row['id'])} is already in row {first}; list each product once{_other_id(table, rows)}"
            check.fail(table.place(row.number, "id"), message)
    check.finish()


def _other_id(table: Table, rows: Sequence[Row]) -> str:
    options = [*table.free_options("id"), *table.options.get("name", ())]
    complete = (index for index in options if len({row.cells[index] for row in rows} - {""}) == len(rows))
    return next((f", or pass --column id={shown(table.header[index])}" for index in complete), "")


def _keys(table: Table, rows: Sequence[Row]) -> dict[str, tuple[str, ...]]:
    others = [] if table.is_named("id") else [*table.options.get("id", ()), *table.options.get("name", ())]
    keys = {table.name_of("id"): _ids(rows)}
    for index in others:
        cells = tuple(str(unwrapped(row.cells[index])) for row in rows)
        filled = list(filter(None, cells))
        if filled and len(set(filled)) == len(filled) and not lost_digits(filled):
            keys.setdefault(table.header[index], cells)
    return keys
