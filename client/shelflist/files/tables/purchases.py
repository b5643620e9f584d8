"""The purchase log. Each household becomes a satisficer who accepts every listed product that it ever bought."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from shelflist.files.tables.numbers import written
from shelflist.files.tables.products import SHORTENED_ADVICE, SHORTENED_ID
from shelflist.files.tables.sides import Sides
from shelflist.files.tables.stretches import stretches
from shelflist.files.tables.table import Reading, Table, open_table
from shelflist.model import InvalidInput
from shelflist.model.bulk import collection_paused
from shelflist.model.errors import shown, suggestion

_ROLES = {"household": "", "product": "", "basket": "", "quantity": "1", "store": ""}
"""With what a row holds when the column is absent."""
_STRETCHES_BETWEEN_REPORTS = 100

Households = dict[str, int]
"""For each household of a store, where its bits start in `_Log.bought`."""


def read_purchases(
    path: str, ids: Sequence[str], sides: Sides, reading: Reading, *, store: str | None = None, per_store: bool = False
) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Each store with its buyers. Without `per_store` there is one."""
    by_store = per_store or store is not None
    roles = [role for role in _ROLES if by_store or role != "store"]
    needs = [["household"], ["product"], *[["store"]] * by_store]
    with open_table(path, roles, needs, reading) as table, collection_paused():
        table.describe(roles)
        log = _Log(table, ids, store)
        log.read()
        log.summarise(sides)
    trips = log.trips()
    for name, households in sorted(log.stores.items()):
        buyers = []
        for household in households.values():
            accepts = [
                ids[product]
                for product in _members(int.from_bytes(log.bought[household : household + log.width], "little"))
            ]
            for side, weight in sides.split(trips[household]):
                buyers.append({"rule": "satisficing", "enters": side, "weight": weight, "accepts": accepts})
        yield name, buyers


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class _Log:
    """Flat lists, and a bit for each product: a set for each household would make every row miss the CPU's cache."""

    def __init__(self, table: Table, ids: Sequence[str], only_store: str | None) -> None:
        self._table, self._only_store = table, only_store
        self._bits = {product: (number // 8, 1 << number % 8) for number, product in enumerate(ids)}
        self.width = len(ids) // 8 + 1
        # A log repeats the same few cells millions of times, so each is understood once.
        self._products: dict[str, tuple[int, int] | None] = {}
        self._sales: set[str] = set()
        self._returns: set[str] = set()
        self._store_names: set[str] = set()
        self._skipped: Counter[str] = Counter()
        self._rows = 0
        self._visitors = array("q")
        self._baskets: list[str] = []
        """The household and the basket of each run of rows that share both."""
        self.stores: defaultdict[str, Households] = defaultdict(dict)
        self.bought = bytearray()
        """`width` bytes for each household."""

    def trips(self) -> Counter[int]:
        """Each household's distinct baskets, or its rows where there is no basket column."""
        if len(set(self._baskets)) == len(self._baskets):
            return Counter(self._visitors)
        return Counter(household for household, _ in set(zip(self._visitors, self._baskets, strict=True)))

    def read(self) -> None:
        """The usual row costs no function call."""
        table, known, sales, skipped = self._table, self._products, self._sales, self._skipped
        bought, visitors, baskets = self.bought, self._visitors, self._baskets
        has_baskets, households = "basket" in table.column, {} if "store" in table.column else self.stores[""]
        last_household, last_basket, last_store = None, None, None if "store" in table.column else ""
        visitor = unlisted = 0
        for number, household, cell, basket, quantity, store in chain.from_iterable(self._rows_by_stretch()):
            try:
                product = known[cell]
            except KeyError:
                if not cell.strip():
                    skipped["rows without a product" if household.strip() else "empty rows"] += 1
                    continue
                product = known[cell] = self._bits.get(cell.strip())
            if product is None:
                unlisted += 1
                continue
            if quantity not in sales and self._is_return(number, quantity):
                continue
            if store != last_store:
                if (found := self._households_of(store, household)) is None:
                    continue
                households, last_store, last_household = found, store, None
            if basket != last_basket or household != last_household:
                if not (name := household.strip()):
                    skipped["rows without a household"] += 1
                    continue
                if (visitor := households.get(name, -1)) < 0:
                    visitor = households[name] = len(bought)
                    bought += bytes(self.width)
                visitors.append(visitor)
                if has_baskets:
                    last_household, last_basket = household, basket
                    baskets.append(basket.strip())
                    if not baskets[-1]:
                        raise table.error(number, "basket", "is empty, so the trips cannot be counted")
            byte, bit = product
            bought[visitor + byte] |= bit
        skipped["rows of unlisted products"] += unlisted

    def _rows_by_stretch(self) -> Iterator[Iterator[tuple[Any, ...]]]:
        table = self._table
        for count, (numbers, columns) in enumerate(stretches(table)):
            if count % _STRETCHES_BETWEEN_REPORTS == 0:
                table.reading.progress(table.grid.fraction_read())
            self._rows += len(numbers)
            cells = [columns[table.column[role]] if role in table.column else repeat(_ROLES[role]) for role in _ROLES]
            yield zip(numbers, *cells, strict=False)

    def _is_return(self, number: int, quantity: str) -> bool:
        if quantity not in self._returns:
            values = written(quantity).values.values()  # Only the sign matters, so the decimal mark does not.
            if not values:
                raise self._table.error(number, "quantity", f"{shown(quantity)} is not a number")
            (self._sales if min(values) > 0 else self._returns).add(quantity)
        self._skipped["returns (quantity 0 or less)"] += quantity in self._returns
        return quantity in self._returns

    def _households_of(self, store: str, household: str) -> Households | None:
        self._store_names.add(name := store.strip())
        if name and household.strip() and self._only_store in (None, name):
            return self.stores[name]
        reason = "of other stores" if name and self._only_store not in (None, name) else "without a store or household"
        self._skipped[f"rows {reason}"] += 1
        return None

    def summarise(self, sides: Sides) -> None:
        table = self._table
        count = sum(map(len, self.stores.values()))
        self._check_ids()
        if self._only_store is not None and self._store_names and self._only_store not in self._store_names:
            nearest = suggestion(self._only_store, self._store_names)
            raise InvalidInput.at(table.path, f"store {shown(self._only_store)} sold no listed product{nearest}")
        if not self._products:
            raise InvalidInput.at(table.path, f"has no purchases below its header in row {table.header_row}")
        if not count:
            raise InvalidInput.at(
                table.path,
                f"none of its {self._rows:,} rows is a household's purchase of a listed product: its ids look like "
                f"{shown(next(iter(self._products), ''))} and the list's like {shown(next(iter(self._bits)))}. "
                "--column chooses other columns",
            )
        used = self._rows - self._skipped.total()
        table.note(f"read {self._rows:,} rows, and used {used:,} purchases by {count:,} households")
        if skipped := [f"{rows:,} {what}" for what, rows in self._skipped.items() if rows]:
            table.note(f"skipped {', '.join(skipped)}")
        weight = "its distinct baskets" if "basket" in table.column else "its rows, as there is no basket column"
        table.note(f"assumed that a household accepts whatever it ever bought, and weighs {weight}")
        table.note(f"assumed that {sides}")

    def _check_ids(self) -> None:
        """Spreadsheets damage ids, which would pass for unlisted products, or merge households."""
        bought = set(self._products.values())
        unbought = {name.lstrip("0").casefold(): name for name, bit in self._bits.items() if bit not in bought}
        for cell in (cell.strip() for cell, product in self._products.items() if not product):
            if SHORTENED_ID.fullmatch(cell):
                raise self._at_first("product", cell, SHORTENED_ADVICE)
            if twin := unbought.get(cell.removesuffix(".0").lstrip("0").casefold()):
                advice = f"is not listed, but {shown(twin)} is and was never bought; write the id alike in both files"
                raise self._at_first("product", cell, advice)
        names = [name for households in self.stores.values() for name in households]
        for role, cells in (("household", names), ("basket", self._baskets)):
            if "E+" in "".join(cells) and (shortened := next(filter(SHORTENED_ID.fullmatch, cells), None)):
                raise self._at_first(role, shortened, SHORTENED_ADVICE)

    def _at_first(self, role: str, cell: str, message: str) -> InvalidInput:
        number = next(row.number for row in self._table.rows() if row.cells[role] == cell)
        return self._table.error(number, role, f"{shown(cell)} {message}")
