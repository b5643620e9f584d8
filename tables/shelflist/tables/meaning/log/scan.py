"""Makes one pass over a log's tables, and groups the rows of listed products by the cell that names their household.

A log may have millions of rows. They are therefore handled in batches and column by column, with `map`, `zip` and
`compress`, which loop in C.
"""

import re
import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, compress, count, islice, repeat
from operator import itemgetter
from typing import Any

from shelflist.model import InvalidInput, Violation
from shelflist.tables.meaning.log.lines import Line, Lines, Quantity, sign_of
from shelflist.tables.meaning.log.orders import Continuations
from shelflist.tables.meaning.log.settings import Settings
from shelflist.tables.meaning.log.visits import Visits
from shelflist.tables.roles.dates import day_reader
from shelflist.tables.roles.households import names_nobody
from shelflist.tables.roles.ids import Catalogue, loose, plain
from shelflist.tables.roles.statuses import Statuses
from shelflist.tables.roles.table import Table

Key = Any
"""A key identifies a household by its cell in the log, or by (store cell, household cell) if stores are kept apart."""
BETWEEN = "\x1f"
"""This character joins a basket's number to its store, till and day, where the number alone is not unique."""
_NO_NUMBER = re.compile(r"(?m)^(?:[^0-9\n]+|#.*!)$")
_STRETCHES_BETWEEN_REPORTS = 100


class Part:
    """A part is one file or sheet of a log, with the helpers that interpret its cells."""

    def __init__(self, table: Table, catalogue: Catalogue, settings: Settings) -> None:
        self.table, self.statuses = table, Statuses(table)
        self.continuations = Continuations(table, self.statuses)
        self.lines = Lines(table, catalogue, settings, self.error_at)
        self.days_of = day_reader([row["date"] for row in table.sample])
        self.rows = 0

    def first_row(self, cells: Mapping[str, str]) -> int | None:
        """Returns the number of the first row that has these cell values, such as {"quantity": "abc"}, or None.

        A row whose product is in the product list is preferred to an earlier row whose product is not.
        """
        table, first = self.table, None
        if cells.keys() <= table.column.keys():
            indexes, wanted = [table.column[role] for role in ("product", *cells)], list(cells.values())
            for numbers, columns in table.body.stretches(set(indexes)):
                if "basket" in cells:
                    columns[table.column["basket"]] = list(_basket_numbers(columns[table.column["basket"]]))
                for number, product, *own in zip(numbers, *map(columns.__getitem__, indexes), strict=True):
                    if own == wanted and ("product" in cells or self.lines.get(product)):
                        return int(number)
                    first = first or (number if own == wanted else None)
        return first

    def bad_quantities(self) -> Iterator[tuple[str, int, Violation]]:
        """Yields (store cell, product index, error) for each sale or return of a listed product with a bad quantity."""
        table, mistakes = self.table, self.lines.mistakes
        if not mistakes:
            return
        roles = {role: table.column[role] for role in ("store", "product", "quantity") if role in table.column}
        for numbers, columns in table.body.stretches({*roles.values(), *self.statuses.columns}):
            quantities = columns[roles["quantity"]]
            if not mistakes.keys().isdisjoint(quantities):
                standings = self.statuses.standings(columns) or repeat("sale")
                stores = columns[roles["store"]] if "store" in roles else repeat("")
                rows = zip(numbers, stores, columns[roles["product"]], quantities, standings, strict=False)
                for number, store, product, quantity, standing in rows:
                    if quantity in mistakes and standing in ("sale", "return") and (found := self.lines[product]):
                        yield store, found.product, Violation(table.place(number, "quantity"), mistakes[quantity])

    def error_at(self, cells: Mapping[str, str], message: str) -> InvalidInput:
        """Returns an error that points to the first row with these cell values, such as {"quantity": "abc"}.

        The error's column is the one that the first key of `cells` names.
        """
        return self.table.error(self.first_row(cells) or self.table.header_row, next(iter(cells)), message)


class _Stores(dict[str, bool]):
    """This caches whether each cell of the store column names a store that is to be read."""

    def __init__(self, wanted: str | None) -> None:
        self._wanted = wanted

    def __missing__(self, cell: str) -> bool:
        self[cell] = is_wanted = bool(cell) and (self._wanted is None or loose(cell) == loose(self._wanted))
        return is_wanted


class LogScan:
    """The constructor reads all rows of a log once. The object then holds each household's purchases and returns."""

    def __init__(self, parts: Sequence[Part], settings: Settings) -> None:
        self.parts, self.settings = parts, settings
        self.bought: defaultdict[Key, list[Line]] = defaultdict(list)
        self.undone: defaultdict[Key, list[Line]] = defaultdict(list)
        """This holds each household's returns and cancelled rows."""
        self.turns: defaultdict[Key, array[int]] = defaultdict(partial(array, "I"))
        """This holds a sequence number for each purchase in `bought`, which gives the order of purchases in the log.

        It is filled only if the log will be split among several plans.
        """
        self._turn = count()
        self.visits = Visits()
        self.days: set[tuple[str, str]] = set()
        """This holds a (store cell, day as text) pair for each day on which the log has a row for a listed product."""
        self.stores = _Stores(settings.store)
        self.skipped: Counter[str] = Counter()
        for number, part in enumerate(parts):
            self.visits.start_part()
            self._read(part, number)

    def household_cell(self, key: Key) -> str:
        cell: str = key[1] if self.settings.by_store else key
        return cell

    def has_more_ids(self, most: int) -> bool:
        cells = set()
        for key in self.bought:
            cells.add(self.household_cell(key))
            if len(cells) > most:
                return True
        return False

    def rows_by_id(self) -> Counter[str]:
        """Counts the purchases under each id in the log's household column, over all stores."""
        if not self.settings.by_store:
            return Counter(dict(zip(self.bought, map(len, self.bought.values()), strict=True)))
        rows: Counter[str] = Counter()
        for (_, cell), lines in self.bought.items():
            rows[cell] += len(lines)
        return rows

    def negative_and_positive(self) -> tuple[int, int]:
        """Returns how many rows have a negative quantity, and how many a positive one.

        It counts only the rows of listed products that no status column marks as returned or cancelled.
        """
        undone = Counter(chain.from_iterable(self.undone.values()))
        against = sum(rows for line, rows in undone.items() if line.standing == "sale" and sign_of(line.cell))
        sales = sum(map(len, self.bought.values()))
        return (sales, against) if self.settings.is_ledger else (against, sales)

    def error_at(self, cells: Mapping[str, str], message: str) -> InvalidInput:
        return next((part for part in self.parts if part.first_row(cells)), self.parts[0]).error_at(cells, message)

    def _read(self, part: Part, number: int) -> None:
        table, settings = part.table, self.settings
        used = {role: table.column[role] for role in settings.roles() if role in table.column}
        wanted = {*used.values(), *part.statuses.columns, *part.continuations.columns}
        for done, (numbers, columns) in enumerate(table.body.stretches(wanted)):
            if done % _STRETCHES_BETWEEN_REPORTS == 0:
                table.reading.progress((number + table.grid.fraction_read()) / len(self.parts))
            part.rows += len(numbers)
            part.continuations.fill(columns)
            cells: dict[str, Any] = {role: columns[index] for role, index in used.items()}
            if standings := part.statuses.standings(columns):
                pairs = zip(cells.get("quantity", repeat("1")), standings, strict=False)
                cells["quantity"] = [pair[0] if pair[1] == "sale" else pair for pair in pairs]
                if others := standings.count("other"):
                    self.skipped["rows that are no sales"] += others
                    cells = _only(cells, [standing != "other" for standing in standings])
            products = cells["product"]
            cells["product"] = list(map(part.lines.__getitem__, products))
            if not all(cells["product"]):
                cells = _only(cells, cells["product"])
                blank = 0 if all(products) else products.count("")  # `all` is quicker than counting.
                self.skipped["rows without a product"] += blank
                self.skipped["rows of unlisted products"] += len(products) - len(cells["product"]) - blank
            chosen = list(map(self.stores.__getitem__, cells["store"])) if settings.by_store else []
            if not all(chosen):
                blank = cells["store"].count("")
                self.skipped.update(
                    {"rows without a store": blank, "rows of other stores": chosen.count(False) - blank}
                )
                cells = _only(cells, chosen)
            households, baskets = self._keys(part, number, cells)
            quantities = cells.get("quantity", repeat("1"))
            if settings.for_parts:
                households = list(islice(households, len(cells["product"])))
            self._sort(part, households, baskets, cells["product"], quantities)
            if settings.for_parts:
                for household in compress(households, map(part.lines.sales.__contains__, quantities)):
                    self.turns[household].append(next(self._turn))

    def _keys(self, part: Part, number: int, cells: dict[str, Any]) -> tuple[Iterable[Key], Iterable[str]]:
        """Returns two iterables with an item for each row in `cells`: its household's key, and its basket's id.

        `number` is the index of `part` among the log's files and sheets.
        """
        settings, nothing = self.settings, repeat("")
        keeps_baskets = (settings.with_trips or len(self.parts) > 1) and not settings.by_basket
        has_baskets = "basket" in cells and (keeps_baskets or settings.by_basket)
        baskets, stores = _basket_numbers(cells["basket"]) if has_baskets else nothing, cells.get("store", nothing)
        days = list(part.days_of(cells["date"])) if "date" in cells else nothing
        if settings.with_days and "date" in cells:
            self.days.update(zip(stores if settings.by_store else nothing, days, strict=False))
        if has_baskets and (settings.by_basket or settings.numbers_restart):
            places = [cells[role] for role in ("store", "till") if role in cells]
            if "date" in cells:
                places.append(days)
            elif len(self.parts) > 1:
                places.append(repeat(str(number)))
            if places:
                baskets = [BETWEEN.join(row) if row[0] else "" for row in zip(baskets, *places, strict=False)]
        households = baskets if settings.by_basket else cells.get("household", nothing)
        if settings.by_store:  # A million keys then share each store's name.
            households = zip(map(sys.intern, map(str, stores)), households, strict=False)
        return households, baskets if keeps_baskets else nothing

    def _sort(
        self,
        part: Part,
        households: Iterable[Key],
        baskets: Iterable[str],
        spellings: Iterable[dict[Quantity, Line]],
        quantities: Iterable[Quantity],
    ) -> None:
        """Adds each row to its household's purchases or returns. For speed, the usual row calls no Python function."""
        sales, bought, visitors, visited = part.lines.sales, self.bought, [], []
        last_household, last_basket, lines = None, None, []
        for household, basket, spelling, quantity in zip(households, baskets, spellings, quantities, strict=False):
            if quantity not in sales and not part.lines.is_sale(quantity):
                self.undone[household].append(spelling[quantity])
                continue
            if basket != last_basket or household != last_household:
                last_household, last_basket, lines = household, basket, bought[household]
                visitors.append(lines)
                visited.append(basket)
            lines.append(spelling[quantity])
        if visited and (self.settings.with_trips or visited[0]) and not self.settings.by_basket:
            self.visits.add(visitors, visited)


def _basket_numbers(cells: Sequence[str]) -> Sequence[str]:
    """Returns the basket numbers without spreadsheet formatting (`101.0` becomes `101`), and "" for "NULL" and such."""
    joined = "".join(cells)
    if joined.isascii() and joined.encode().isdigit():
        return cells
    lines = "\n".join(cells)
    mended = {cell: "" for cell in set(_NO_NUMBER.findall(lines)) if names_nobody(cell)}
    if not joined.isascii() or any(mark in joined for mark in ".='"):
        mended = {cell: plain(cell) for cell in set(cells)} | mended
    return [mended.get(cell, cell) for cell in cells] if mended else cells


def _only(cells: dict[str, Any], chosen: Sequence[object]) -> dict[str, Any]:
    """Returns the columns with only the rows for which `chosen` is true."""
    rows = list(compress(range(len(chosen)), chosen))
    if len(rows) < 2:
        return {role: [column[row] for row in rows] for role, column in cells.items()}
    pick = itemgetter(*rows)
    return {role: pick(column) for role, column in cells.items()}
