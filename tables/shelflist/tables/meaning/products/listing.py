"""Reads the product list: its ids and profits and, if present, today's planogram and the constraints on the shelf."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from shelflist.model import Constraint, InvalidInput, Product, Violation
from shelflist.model.checker import Checker
from shelflist.model.errors import shown, suggestion
from shelflist.model.planogram import Planogram
from shelflist.tables.meaning.planogram.fixture import Fixture, read_fixture
from shelflist.tables.meaning.planogram.spots import planogram_of, runs_of
from shelflist.tables.meaning.products import placement
from shelflist.tables.meaning.products.naming import keys_of, mend_ids, refuse_repeats
from shelflist.tables.meaning.products.profits import read_profits, unpriced_rows
from shelflist.tables.meaning.products.rows import all_rows, product_rows
from shelflist.tables.meaning.products.sales_lines import products_of_sales
from shelflist.tables.meaning.products.selection import Where, grouped, labelling, listed
from shelflist.tables.reading import Reading
from shelflist.tables.roles import places
from shelflist.tables.roles.finding import Sheets, open_tables
from shelflist.tables.roles.ids import plain, unwrapped
from shelflist.tables.roles.money import choose_money
from shelflist.tables.roles.products import (
    block_role,
    choose_identity,
    choose_labels,
    confirm_stores,
    product_list,
    sales_columns,
)
from shelflist.tables.roles.table import Row, Table, counted
from shelflist.tables.roles.vocabulary import folded

_ONLY_EVIDENCE = ("units", "revenue", "handle", "product_type")


class Objection(NamedTuple):
    """An objection is the error to raise if the log sells a product whose row in the list gave no usable profit."""

    violation: Violation
    is_total: bool
    """This is true if the row was skipped as a row of totals, and false if it lacks a price, a cost or a profit."""


@dataclass(frozen=True)
class ProductList:
    """This is a product list as it was read: the products, their constraints, and where they stand today."""

    products: tuple[Product, ...]
    constraints: tuple[Constraint, ...]
    current_shelf: tuple[str, ...] | None
    current_levels: tuple[tuple[str, ...], ...] | None = None
    """For a fixture with levels, this holds each level's product ids, top level first. `current_shelf` is then None."""
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False, repr=False)
    """This holds, by header, the cells of each column by which a log may name the products. The id column is first.

    Each tuple has a cell for every product, and then one for every skipped row that has an id, such as a row of totals.
    """
    sheets: Sheets = field(default_factory=Sheets, compare=False, repr=False)
    planogram: Planogram | None = field(default=None, compare=False, repr=False)
    """This says where every product stands today, or is None if that is unknown. It is not checked for overlaps."""
    planogram_error: InvalidInput | None = field(default=None, compare=False, repr=False)
    """This holds the mistakes in measurements, such as heights, that only a plan which swaps products needs.

    Only such a plan raises the error. If it is set, `planogram` lacks the faulty measurements, or is None.
    """
    if_sold: Mapping[int, Objection] = field(default_factory=dict, compare=False, repr=False)
    """This maps each row that gives no profit, or was skipped as a total, to the error to raise if the log sells it.

    A row is identified by its index in each column of ids in `self.keys`.
    """


def read_products(
    path: str | Path, reading: Reading, block_by: Sequence[str] = (), *, store: str | None = None
) -> ProductList:
    """Reads a product list. If the list has rows for each of several stores, it reads those of `store`."""
    source = ProductTable(path, reading, block_by)
    return source.listed(source.rows_of(store), reading)


class ProductTable:
    """This holds a product list's rows, so that any subset, such as one store's, can be read as a list of its own."""

    def __init__(self, path: str | Path, reading: Reading, block_by: Sequence[str]) -> None:
        self.sheets = Sheets()
        with open_tables(str(path), product_list(reading), reading, self.sheets) as (table,):
            self.table = table
            choose_labels(table)
            where = Where(table)
            self._filtered = set(where.wanted)
            self._blocks = list(dict.fromkeys(block_role(table, name) for name in block_by))
            if log_columns := sales_columns(table):
                self.rows = products_of_sales(table, log_columns, where, self._blocks)
            else:
                self.rows = all_rows(table, where)
                choose_identity(table, self.rows)
        self._stores_share_products = confirm_stores(table, self.rows, table.column.get("store") in self._filtered)
        if "store" not in table.column:
            table.stores = {}

    def rows_of(self, store: str | None) -> list[Row]:
        """Returns the rows of one store, or all rows if the list has no column of stores.

        If `store` is None, it returns all rows, or raises InvalidInput if some product is listed for several stores.
        """
        table = self.table
        if "store" not in table.column or (store is None and not self._stores_share_products):
            return self.rows
        stores = self.split("store", self.rows)
        counts = {name: len(rows) for name, rows in stores.items()}
        if store is None:
            advice = (
                "choose one with --store, or pass --per-store; if those are no stores, pass --column products.store="
            )
            raise table.error(table.header_row, "store", f"has rows for the stores {listed(counts)}; {advice}")
        label_of = labelling(table, table.column["store"])
        for name in sorted(stores, key=lambda name: name != store):
            if label_of(name) == label_of(store):
                return stores[name]
        remedy = suggestion(store, stores) or f"; it has {listed(counts)}"
        raise table.error(table.header_row, "store", f"has no row for the store {shown(store)}{remedy}")

    def by_store(self) -> Mapping[str | None, list[Row]]:
        """Returns the rows of each store by its name. A list without stores gives all its rows under the key None."""
        if "store" not in self.table.column:
            return {None: self.rows}
        return dict(self.split("store", self.rows).items())

    def as_one_list(self, rows: Sequence[Row], also_used: Sequence[str]) -> ProductList:
        """Returns a product list with each distinct id in `rows`, and with placeholder profits of 0.

        With this list, a single pass over the log collects the sales for all stores and categories.
        """
        table, firsts = self.table.copy(
            self.table.reading, list({row["id"]: row for row in rows if row["id"]}.values())
        )
        if not firsts:
            raise InvalidInput.at(table.path, f"has no products below its header in row {table.header_row}")
        spellings: dict[str, Row] = {}
        for row in firsts:
            row.cells[table.column["id"]] = unwrapped(row["id"])
            spellings.setdefault(row["id"] if table.reading.exact_ids else plain(row["id"]), row)
        firsts = list(spellings.values())
        table.describe(
            [role for role in table.column if role not in ("category", *_ONLY_EVIDENCE) or role in also_used]
        )
        table.note(f"read {len(rows):,} rows with {len(firsts):,} products")
        products = tuple(Product(str(row["id"]), Decimal(0)) for row in firsts)
        return ProductList(products, (), None, keys=keys_of(table, firsts, len(firsts)), sheets=self.sheets)

    def split(self, role: str, rows: Sequence[Row]) -> dict[str, list[Row]]:
        """Groups the rows by store or by category, as `role` says. Rows in which that cell is empty are skipped.

        It warns if a skipped row has a product id.
        """
        groups = grouped(rows, role, labelling(self.table, self.table.column.get(role)))
        if lacking := [row.number for row in groups.pop("", ()) if row["id"]]:
            self.table.warn(f"skipped {len(lacking):,} rows with no {role}, from row {lacking[0]}", role, lacking[0])
        return groups

    def listed(self, rows: Sequence[Row], reading: Reading, sold: Container[str] = ()) -> ProductList:
        """Reads these rows as a product list. A row whose id is in `sold` is never mistaken for a row of totals."""
        table, rows = self.table.copy(reading, rows)
        rows, totals = product_rows(table, rows, sold)
        mend_ids(table, rows)
        if reading.levels is False or not table.column.keys() & {"position", "level_position", "x"}:
            refuse_repeats(table, rows)
        profit_roles = choose_money(table, rows)
        unpriced = unpriced_rows(table, rows, profit_roles)
        profits, money_roles = read_profits(table, [row for row in rows if row not in unpriced], profit_roles)
        left_out = _without_a_place(rows, unpriced)
        rows = [row for row in rows if row not in left_out]
        fixture = read_fixture(table, rows)
        if not fixture.has_places:
            refuse_repeats(table, rows)
        check = Checker()
        products = _products(table, rows, profits, money_roles[0], check)
        firsts = sorted({row["id"]: row for row in reversed(rows)}.values(), key=lambda row: row.number)
        lines = _lines(fixture, products)
        has_spots = bool(fixture.lines or fixture.pegs)
        placing = ["position", "pinned", *(places.ROLES if has_spots and reading.levels is not False else ())]
        table.describe(["id", *money_roles, "quantity", "name", "brand", "category", "store", *placing, *self._blocks])
        is_qualified = len(self._blocks) > 1
        blocks = [block for role in self._blocks for block in placement.blocks(table, firsts, role, is_qualified)]
        pins, pinned = placement.pins(table, rows, lines, check, has_spots=has_spots)
        check.finish()
        for warning in check.warnings:
            reading.warn(warning)
        table.note(f"read {counted(len(products), 'product')}{fixture.summary(len(products))}")
        self._warn_of_categories(table, firsts)
        known = [*firsts, *(row for row in (*left_out, *totals) if row["id"] and row["id"] not in products)]
        return ProductList(
            products=tuple(products.values()),
            constraints=(*blocks, *pins),
            current_shelf=_ids(lines[0]) if lines and not fixture.has_levels else None,
            current_levels=tuple(map(_ids, lines)) if lines and fixture.has_levels else None,
            keys=keys_of(table, known, len(firsts)),
            sheets=self.sheets,
            planogram=planogram_of(table, fixture, placement.groups(rows, self._blocks), pinned),
            planogram_error=InvalidInput(fixture.mistakes) if fixture.mistakes else None,
            if_sold=_objections(table, known, unpriced, {row["id"] for row in profits}),
        )

    def _warn_of_categories(self, table: Table, rows: Sequence[Row]) -> None:
        counts = {name: len(own) for name, own in grouped(rows, "category").items() if name}
        is_known = any(table.column[role] == table.column.get("category") for role in self._blocks)
        if len(counts) > 1 and not is_known and table.column["category"] not in self._filtered:
            name, largest = table.name_of("category"), max(counts, key=counts.__getitem__)
            table.warn(
                f"has {len(counts):,} categories, which are taken for one shelf: {listed(counts)}; "
                f"keep one with --where {shown(f'{name}={largest}')}",
                "category",
            )


def _without_a_place(rows: Sequence[Row], unpriced: Iterable[Row]) -> dict[Row, None]:
    """Returns those `unpriced` rows that have no place on the shelf, as the keys of a dictionary to keep their order.

    Such rows can be left out of the product list.
    """
    places = {row: tuple(row[role] for role in ("position", "level", "elevation", "x")) for row in rows}
    are_given = len(set(places.values())) > 1
    return {row: None for row in unpriced if not (are_given and any(places[row]))}


def _products(
    table: Table, rows: Sequence[Row], profits: Mapping[Row, Decimal], role: str, check: Checker
) -> dict[str, Product]:
    """Returns a product for each id. Rows with the same id but different profits are reported to `check` as errors."""
    firsts: dict[str, Row] = {}
    priced: dict[str, Row] = {}
    for row in rows:
        first, name = firsts.setdefault(row["id"], row), shown(row["id"])
        if row in profits and profits[row] != profits[other := priced.setdefault(row["id"], row)]:
            earns = f"{name} earns {profits[row]} here, but {profits[other]} in row {other.number}"
            check.fail(table.place(row.number, role), f"{earns}; a product has one profit wherever it stands")
        elif row["name"] and first["name"] and folded(row["name"]) != folded(first["name"]):
            message = f"took rows {first.number} and {row.number} for one product, {name}, though their names differ"
            table.warn(message, "name", row.number)
    products = {}
    for product, row in firsts.items():
        profit = check.amount(table.place(row.number, role), profits[priced[product]] if product in priced else 0)
        products[product] = Product(str(product), profit, str(row["name"]) or None, str(row["brand"]) or None)
    return products


def _lines(fixture: Fixture, products: dict[str, Product]) -> list[list[Row]]:
    """Returns a list of table rows for each shelf level, with one row for each product, from left to right.

    If the fixture has levels, it also sets the widths and facings in `products`. The result is empty if some product
    hangs on a peg or stands in several separate places.
    """
    lines = runs_of(fixture)
    runs = [run for line in lines for run in line]
    if fixture.pegs or len(runs) != len(products):
        return []
    if fixture.has_levels:
        for first, *others in runs:
            facings = sum(fixture.facings.get(row, 1) for row in (first, *others))
            products[first["id"]] = replace(
                products[first["id"]],
                width=fixture.widths.get(first),
                facings=facings if others or first in fixture.facings else None,
            )
    return [[run[0] for run in line] for line in lines]


def _objections(
    table: Table, known: Sequence[Row], unpriced: Mapping[Row, Violation], priced: Container[str]
) -> dict[int, Objection]:
    objections = {}
    for index, row in enumerate(known):
        if row["id"] in priced:
            continue
        if row in unpriced:
            objections[index] = Objection(unpriced[row], is_total=False)
        else:
            message = f"{shown(row['id'])} looks like a total, but is sold; give it a name or an id that tells it apart"
            objections[index] = Objection(Violation(table.place(row.number, "id"), message), is_total=True)
    return objections


def _ids(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(str(row["id"]) for row in rows)
