"""Separates the products in a product list from its other rows: totals, headings, footnotes and extra pictures."""

import re
import sys
from collections.abc import Container, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_PRODUCTS
from shelflist.tables.meaning.products.selection import Where, listed
from shelflist.tables.roles.headings import MONEY
from shelflist.tables.roles.money import AMOUNTS
from shelflist.tables.roles.numbers import written
from shelflist.tables.roles.table import Row, Table, mostly
from shelflist.tables.roles.vocabulary import is_word, spaced

_SLACK = Decimal("0.015")
_MOST_ROWS = 1_000_000
"""This is the most rows of a product list. It far exceeds `MAX_PRODUCTS`, as a chain lists a product for each store."""
_MOST_ROWS_OF_ONE_LIST = 10 * MAX_PRODUCTS
"""This is the most rows for one plan. It exceeds `MAX_PRODUCTS`, as a web shop exports a row for each product photo."""


def all_rows(table: Table, where: Where) -> list[Row]:
    """Returns the rows that the `--where` filter keeps.

    Equal cells of a text file share one string, since a chain's list repeats most cells for every store.
    """
    rows = list(islice(where.kept(_with_variants_filled(table, where.wanted)), _MOST_ROWS + 1))
    if len(rows) > _MOST_ROWS:
        raise InvalidInput.at(table.path, f"has more than the limit of {_MOST_ROWS:,} rows; keep some with --where")
    return rows


def product_rows(table: Table, rows: Sequence[Row], sold: Container[str]) -> tuple[list[Row], list[Row]]:
    """Returns the rows that are products, and those that were taken for totals."""
    _check_count(table, rows, _MOST_ROWS_OF_ONE_LIST)
    rows = _without_empty(table, rows)
    _check_count(table, rows, 2 * MAX_PRODUCTS)
    products, totals = _without_totals(table, rows, sold)
    _check_count(table, products, MAX_PRODUCTS)
    if not products:
        raise InvalidInput.at(table.path, f"has no products below its header in row {table.header_row}")
    return products, totals


def _check_count(table: Table, rows: Sequence[Row], most: int) -> None:
    if len(rows) > most:
        categories = f": it has {listed(table.categories)}" if len(table.categories) > 1 else ""
        advice = f"keep one category with --where COLUMN=VALUE{categories}"
        raise InvalidInput.at(table.path, f"has more than the limit of {MAX_PRODUCTS:,} products; {advice}")


def is_total(label: str) -> bool:
    return is_word("totals", re.sub(r"\(.*\)$", "", label[:200]))


def mentions_total(label: str) -> bool:
    """Tells whether a label starts or ends with a word for a total, as "Fizz subtotal" and "Total yogurt" do."""
    words = spaced(label[:200]).split()
    return any(is_word("totals", " ".join(end)) for end in (words[:1], words[:2], words[-1:]))


def _with_variants_filled(table: Table, also: Iterable[int]) -> Iterator[Row]:
    """Yields the table's rows, with each product variant's empty name, brand and category filled in.

    Shopify writes these only on the first of the rows that share a handle, which is its key for a product. The columns
    with the indexes in `also` are filled in the same way.
    """
    firsts: dict[str, Row] = {}
    shared = [index for role in ("name", "brand", "category") for index in table.options.get(role, ())]
    shared += also
    for row in table.rows():
        if table.delimiter:
            row.cells[:] = map(sys.intern, row.cells)
        if row["handle"]:
            first = firsts.setdefault(row["handle"], row)
            for index in shared:
                row.cells[index] = row.cells[index] or first.cells[index]
        yield row


def _without_empty(table: Table, rows: Sequence[Row]) -> list[Row]:
    """Returns the rows without those that hold no product, such as headings.

    It also drops the duplicates that arise when an id cell is merged over several rows.
    """
    amounts = [index for role in AMOUNTS for index in table.options.get(role, ())]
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
        is_no_product = not row["id"] or is_heading or is_word("no_products", row["product_type"])
        is_empty = is_no_product and not any(row.cells[index] for index in amounts)
        is_repeat = row.number in merged and bool(kept) and all(row[role] == kept[-1][role] for role in AMOUNTS)
        if is_empty or is_repeat:
            skipped.append(row)
        else:
            kept.append(row)
    if skipped := [row for row in skipped if any(row[role] for role in table.column)]:
        # A name beside other cells, with neither an id nor a price, may be a product that was left unfinished.
        unfinished = any(row["name"] and not row["handle"] and not row["product_type"] for row in skipped)
        tell = table.warn if unfinished else table.note
        tell(f"skipped {numbered(skipped)}, with no product in them", row=skipped[0].number)
    return kept


class _Sums:
    """This keeps a running sum of each money column, to recognise a row of totals.

    The decimal mark is not yet known, so there is one sum for "." and one for ",".
    """

    def __init__(self, roles: Sequence[str]) -> None:
        self._rows = 0
        self._sums = {role: dict.fromkeys(".,", Decimal(0)) for role in roles}

    def add(self, row: Row) -> None:
        self._rows += 1
        for role, sums in self._sums.items():
            for mark, value in written(row[role]).values.items():
                sums[mark] += value

    def match(self, row: Row, fewest_rows: int) -> bool:
        """Tells whether the row looks like a total: it has amounts, and each equals its column's running sum.

        The answer is False if fewer than `fewest_rows` rows have been summed.
        """
        stated = {role: values for role in self._sums if (values := written(row[role]).values)}
        return (
            self._rows >= fewest_rows
            and bool(stated)
            and all(
                any(abs(self._sums[role][mark] - total) < _SLACK for mark, total in values.items())
                for role, values in stated.items()
            )
        )


def _without_totals(table: Table, rows: Sequence[Row], sold: Container[str]) -> tuple[list[Row], list[Row]]:
    """Returns the rows that are products, and the rows that are totals.

    A total is recognised by a label such as "Subtotal", and by whether its amounts are the sums of the rows above.
    """
    roles = [role for role in MONEY if role in table.column] or [role for role in AMOUNTS if role in table.column]
    if "profit" in roles and len(roles) > 1:  # Beside other amounts, a "margin" may be a share, which does not add up.
        roles.remove("profit")
    has_names = mostly(row["name"] for row in rows)
    kept: list[Row] = []
    totals: list[Row] = []
    whole, group = _Sums(roles), _Sums(roles)

    def adds_up(row: Row, fewest_rows: int) -> bool:
        return group.match(row, fewest_rows) or whole.match(row, fewest_rows)

    for row in rows:
        labels = [row["id"]] if row["id"] else [cell for cell in row.cells if cell and not cell[0].isdigit()]
        has_own_name = bool(row["id"] and row["name"]) and not mentions_total(row["name"])
        if row["id"] in sold:
            found = False
        elif any(map(is_total, labels)):
            found = not has_own_name or row is rows[-1] or adds_up(row, 2)
        elif any(map(mentions_total, labels)):
            is_nameless = has_names and not row["name"] and (" " in row["id"] or not row["id"])
            found = is_nameless or (not has_own_name and adds_up(row, 1 if totals or not row["id"] else 2))
            if not found and not has_own_name and " " in row["id"]:
                message = f"took row {row.number}, {shown(row['id'])}, for a product; if it is a total, remove it"
                table.warn(message, "id", row.number)
        elif row["id"]:  # A label such as "All lines" or "3 items" may end a list of numbered ids.
            is_odd = row is rows[-1] and _is_label(row["id"]) and not any(_is_label(other["id"]) for other in kept)
            found = is_odd and not row["name"] and whole.match(row, 3)
        else:
            found = not row["name"] and adds_up(row, 2)
        if found:
            totals.append(row)
            group = _Sums(roles)
        else:
            kept.append(row)
            whole.add(row)
            group.add(row)
    if totals:
        table.note(f"skipped {numbered(totals)}, taken for totals", row=totals[0].number)
    return kept, totals


def _is_label(text: str) -> bool:
    return " " in text or not _has_digit(text)


def _has_digit(text: str) -> bool:
    return re.search("[0-9]", text) is not None


def numbered(rows: Sequence[Row]) -> str:
    """Returns the rows' numbers for a message, such as "rows 3, 7". Past eight, it only counts the rest."""
    more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
    return f"{'rows' if len(rows) > 1 else 'row'} {', '.join(str(row.number) for row in rows[:8])}{more}"
