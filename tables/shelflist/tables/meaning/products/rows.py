"""Which rows of a product list are products, and which are totals, headings, footnotes or pictures."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_PRODUCTS
from shelflist.tables.roles.headings import MONEY
from shelflist.tables.roles.numbers import written
from shelflist.tables.roles.table import Row, Table, mostly
from shelflist.tables.roles.vocabulary import is_word, spaced

_AMOUNTS = (*MONEY, "percent", "markup")
_SLACK = Decimal("0.015")
_MOST_ROWS = 10 * MAX_PRODUCTS
"""A shop's export has a row for each picture of a product."""


def product_rows(table: Table) -> list[Row]:
    rows = list(islice(table.rows(), _MOST_ROWS + 1))
    too_many = InvalidInput.at(table.path, f"has more than the limit of {MAX_PRODUCTS:,} products")
    if len(rows) > _MOST_ROWS:
        raise too_many
    _choose_id(table, rows)
    _fill_variants(table, rows)
    rows = _without_empty(table, rows)
    if len(rows) > 2 * MAX_PRODUCTS:
        raise too_many
    rows = _without_totals(table, rows)
    if len(rows) > MAX_PRODUCTS:
        raise too_many
    if not rows:
        raise InvalidInput.at(table.path, f"has no products below its header in row {table.header_row}")
    return rows


def is_total(label: str) -> bool:
    return is_word("totals", re.sub(r"\(.*\)$", "", label[:200]))


def mentions_total(label: str) -> bool:
    """As in "Total snacks" and "Fizz subtotal", but also in the name of a toothpaste."""
    words = spaced(label[:200]).split()
    return any(is_word("totals", " ".join(end)) for end in (words[:1], words[:2], words[-1:]))


def _choose_id(table: Table, rows: Sequence[Row]) -> None:
    options = [*table.options.get("id", ()), *(() if table.is_named("id") else table.options.get("name", ()))]
    table.column["id"] = next((index for index in options if any(row.cells[index] for row in rows)), options[0])
    if table.column["id"] == table.column.get("name"):
        del table.column["name"]


def _fill_variants(table: Table, rows: Sequence[Row]) -> None:
    """Shopify gives the name and the brand only on the first of the rows that share a handle."""
    firsts: dict[str, Row] = {}
    for row in rows:
        if row["handle"]:
            first = firsts.setdefault(row["handle"], row)
            for role in table.column.keys() & {"name", "brand"}:
                row.cells[table.column[role]] = row[role] or first[role]


def _without_empty(table: Table, rows: Sequence[Row]) -> list[Row]:
    amounts = [index for role in _AMOUNTS for index in table.options.get(role, ())]
    ids = [row["id"] for row in rows if any(row.cells[index] for index in amounts)]
    ids_have_digits = mostly(map(_has_digit, ids))
    most_words = 2 if any(" " in name and not mentions_total(name) for name in ids) else 1
    merged = {
        number
        for merge in table.grid.layout().merges
        if merge.column == table.column["id"]
        for number in range(merge.first_row + 1, min(merge.last_row, _MOST_ROWS) + 1)
    }
    kept: list[Row] = []
    skipped: list[Row] = []
    for row in rows:
        is_heading = (
            "name" in table.column
            and sum(map(bool, row.cells)) == 1
            and (len(row["id"].split()) > most_words or (ids_have_digits and not _has_digit(row["id"])))
        )
        is_no_product = not row["id"] or is_heading or is_word("parent_products", row["product_type"])
        is_empty = is_no_product and not any(row.cells[index] for index in amounts)
        is_repeat = row.number in merged and bool(kept) and all(row[role] == kept[-1][role] for role in _AMOUNTS)
        (skipped if is_empty or is_repeat else kept).append(row)
    if skipped := [row for row in skipped if any(row[role] for role in table.column)]:
        # A name beside other cells, with neither an id nor a price, may be a product that was left unfinished.
        unfinished = any(row["name"] and not row["handle"] and not row["product_type"] for row in skipped)
        (table.warn if unfinished else table.note)(f"skipped {_listed(skipped)}, with no product in them")
    return kept


class _Sums:
    """Of one column, over the rows so far: under either decimal mark, since the mark is not yet known."""

    def __init__(self, role: str) -> None:
        self._role, self._rows = role, 0
        self._sums = dict.fromkeys(".,", Decimal(0))

    def add(self, row: Row) -> None:
        self._rows += 1
        for mark, value in written(row[self._role]).values.items():
            self._sums[mark] += value

    def match(self, row: Row, fewest_rows: int) -> bool:
        stated = written(row[self._role]).values.items()
        return self._rows >= fewest_rows and any(abs(self._sums[mark] - total) < _SLACK for mark, total in stated)


def _without_totals(table: Table, rows: Sequence[Row]) -> list[Row]:
    role = next((role for role in _AMOUNTS if role in table.column), "id")
    has_names = mostly(row["name"] for row in rows)
    kept: list[Row] = []
    totals: list[Row] = []
    whole, group = _Sums(role), _Sums(role)

    def adds_up(row: Row, fewest_rows: int) -> bool:
        return group.match(row, fewest_rows) or whole.match(row, fewest_rows)

    for row in rows:
        labels = [row["id"]] if row["id"] else [cell for cell in row.cells if cell and not cell[0].isdigit()]
        has_own_name = bool(row["id"] and row["name"]) and not mentions_total(row["name"])
        if any(map(is_total, labels)):
            found = not has_own_name or row is rows[-1] or adds_up(row, 2)
        elif any(map(mentions_total, labels)):
            is_nameless = has_names and not row["name"] and (" " in row["id"] or not row["id"])
            found = is_nameless or (not has_own_name and adds_up(row, 1 if totals or not row["id"] else 2))
            if not found and not has_own_name and " " in row["id"]:
                table.warn(f"took row {row.number}, {shown(row['id'])}, for a product; if it is a total, remove it")
        elif row["id"]:  # A label such as "All lines" or "3 items" may end a list of numbered ids.
            is_odd = row is rows[-1] and _is_label(row["id"]) and not any(_is_label(other["id"]) for other in kept)
            found = is_odd and not row["name"] and whole.match(row, 3)
        else:
            found = not row["name"] and adds_up(row, 2)
        if found:
            totals.append(row)
            group = _Sums(role)
        else:
            kept.append(row)
            whole.add(row)
            group.add(row)
    if totals:
        table.note(f"skipped {_listed(totals)}, taken for totals")
    return kept


def _is_label(text: str) -> bool:
    return " " in text or not _has_digit(text)


def _has_digit(text: str) -> bool:
    return re.search("[0-9]", text) is not None


def _listed(rows: Sequence[Row]) -> str:
    more = f" and {len(rows) - 8:,} more" * (len(rows) > 8)
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row.number) for row in rows[:8])}{more}"
