"""The purchase log. Each household becomes a satisficer who accepts every listed product that it ever bought."""

import csv
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from shelflist.files.tables.numbers import written
from shelflist.files.tables.products import SHORTENED_ADVICE, SHORTENED_ID
from shelflist.files.tables.sides import Sides
from shelflist.files.tables.table import Reading, Table, open_table
from shelflist.model import InvalidInput
from shelflist.model.bulk import collection_paused
from shelflist.model.errors import shown, suggestion

_ROLES = ("household", "product", "basket", "quantity", "store")
_ROWS_BETWEEN_REPORTS = 50_000

Households = defaultdict[str, tuple[list[str], list[str]]]
"""For each household, the product and the basket of every row that counts. Lists fill faster than sets."""


class _Memo(dict[str, Any]):
    """A function's value for each cell text, worked out once: logs repeat the same few millions of times."""

    def __init__(self, function: Callable[[str], Any]) -> None:
        self._function = function

    def __missing__(self, cell: str) -> Any:
        self[cell] = value = self._function(cell)
        return value


def read_purchases(
    path: str, ids: Sequence[str], sides: Sides, reading: Reading, *, store: str | None = None, per_store: bool = False
) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Each store with its buyers. Without `per_store` there is one, with an empty name."""
    by_store = per_store or store is not None
    roles = _ROLES if by_store else _ROLES[:-1]
    needs = [["household"], ["product"], *[["store"]] * by_store]
    with open_table(path, roles, needs, reading) as table, collection_paused():
        table.describe(roles)
        log = _Log(table, ids, store)
        log.read()
        log.summarise(sides)
    place = {product: index for index, product in enumerate(ids)}
    for name, households in sorted(log.stores.items()):
        buyers = []
        for products, baskets in households.values():
            accepts = sorted(set(products), key=place.__getitem__)
            trips = len(set(baskets)) if "basket" in table.column else len(products)
            for side, weight in sides.split(trips):
                buyers.append({"rule": "satisficing", "enters": side, "weight": weight, "accepts": accepts})
        if buyers:
            yield name, buyers


class _Log:
    def __init__(self, table: Table, ids: Sequence[str], only_store: str | None) -> None:
        self._table, self._only_store = table, only_store
        self._ids = {product: product for product in ids}
        self._listed = _Memo(lambda cell: self._ids.get(cell.strip()))
        self._store_names: set[str] = set()
        self._skipped: Counter[str] = Counter()
        self._rows = 0
        self.stores: defaultdict[str, Households] = defaultdict(lambda: defaultdict(lambda: ([], [])))

    def read(self) -> None:
        table, listed, skipped = self._table, self._listed, self._skipped
        household_at, product_at, width = table.column["household"], table.column["product"], len(table.header)
        basket_at, quantity_at, store_at = (table.column.get(role, -1) for role in ("basket", "quantity", "store"))
        sold, of_store, households = _Memo(_is_sale), _Memo(self._households_of), self.stores[""]
        numbered, number = enumerate(table.raw_rows(), start=table.header_row + 1), table.header_row
        while True:
            before, unlisted = number, 0
            try:
                for number, row in islice(numbered, _ROWS_BETWEEN_REPORTS):
                    if len(row) != width:
                        row = table.fitted(number, row)
                    if store_at >= 0 and (households := of_store[row[store_at]]) is None:
                        skipped["rows of other stores or of none" if any(row) else "empty rows"] += 1
                    elif (product := listed[row[product_at]]) is None:
                        if row[product_at] or any(row):
                            unlisted += 1
                        else:
                            skipped["empty rows"] += 1
                    elif quantity_at >= 0 and not sold[row[quantity_at]]:
                        if sold[row[quantity_at]] is None:
                            raise table.error(number, "quantity", f"{shown(row[quantity_at])} is not a number")
                        skipped["returns (quantity 0 or less)"] += 1
                    elif household := row[household_at].strip():
                        products, baskets = households[household]
                        products.append(product)
                        if basket_at >= 0:
                            if not (basket := row[basket_at].strip()):
                                raise table.error(number, "basket", "is empty, so the trips cannot be counted")
                            baskets.append(basket)
                    else:
                        skipped["rows without a household"] += 1
            except csv.Error as error:
                raise table.broken_quotes(number + 1, error) from None
            skipped["rows of unlisted products"] += unlisted
            if number == before:
                self._rows = number - table.header_row
                return
            table.reading.progress(table.grid.fraction_read())

    def summarise(self, sides: Sides) -> None:
        table = self._table
        count = sum(map(len, self.stores.values()))
        self._check_ids()
        if self._only_store is not None and self._only_store not in self._store_names:
            known = suggestion(self._only_store, self._store_names)
            raise InvalidInput.at(table.path, f"no row is of store {shown(self._only_store)}{known}")
        if not count:
            example = next((cell for cell in self._listed if cell.strip()), "")
            raise InvalidInput.at(
                table.path,
                f"none of its {self._rows:,} rows is a household's purchase of a listed product: its ids look like "
                f"{shown(example)} and the list's like {shown(next(iter(self._ids)))}. --column chooses other columns",
            )
        used = self._rows - self._skipped.total()
        table.note(f"read {self._rows:,} rows, and used {used:,} purchases by {count:,} households")
        if skipped := [f"{rows:,} {what}" for what, rows in self._skipped.items() if rows]:
            table.note(f"skipped {', '.join(skipped)}")
        weight = "its distinct baskets" if "basket" in table.column else "its rows, as there is no basket column"
        table.note(
            f"assumed that a household takes the first product it meets of those it ever bought, and weighs {weight}"
        )
        table.note(f"assumed that {sides}")

    def _households_of(self, cell: str) -> Households | None:
        self._store_names.add(name := cell.strip())
        if not name or self._only_store not in (None, name):
            return None
        return self.stores["" if self._only_store else name]

    def _check_ids(self) -> None:
        """Spreadsheets damage ids, which would pass for unlisted products, or merge households."""
        bought = set(self._listed.values())
        unbought = {product.lstrip("0").casefold(): product for product in self._ids if product not in bought}
        for cell in (cell.strip() for cell, product in self._listed.items() if product is None):
            if SHORTENED_ID.fullmatch(cell):
                raise self._at_first("product", cell, SHORTENED_ADVICE)
            if cell and (twin := unbought.get(cell.removesuffix(".0").lstrip("0").casefold())):
                advice = f"is not listed, but {shown(twin)} is and was never bought; write the id alike in both files"
                raise self._at_first("product", cell, advice)
        for households in self.stores.values():
            for household, (_, baskets) in households.items():
                for role, cell in (("household", household), ("basket", baskets[0] if baskets else "")):
                    if "E+" in cell and SHORTENED_ID.fullmatch(cell):
                        raise self._at_first(role, cell, SHORTENED_ADVICE)

    def _at_first(self, role: str, cell: str, message: str) -> InvalidInput:
        number = next(row.number for row in self._table.rows() if row.cells[role] == cell)
        return self._table.error(number, role, f"{shown(cell)} {message}")


def _is_sale(quantity: str) -> bool | None:
    """Only the sign matters, so the decimal mark does not."""
    values = written(quantity).values.values()
    return min(values) > 0 if values else None
