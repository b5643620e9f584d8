"""Reads a retail chain's tables once, and gives each store and category its own product list and sales."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from shelflist.model import InvalidInput, Violation
from shelflist.model.bulk import collection_paused
from shelflist.model.errors import shown
from shelflist.model.sales import StoreSales
from shelflist.tables.meaning.log import Household, Line, Paths, Store, read_log
from shelflist.tables.meaning.products.listing import ProductList, ProductTable
from shelflist.tables.meaning.products.selection import label
from shelflist.tables.meaning.sales import net_units
from shelflist.tables.reading import WARNING, Reading
from shelflist.tables.roles.ids import Catalogue
from shelflist.tables.roles.table import Row


@dataclass(frozen=True)
class ChainPart:
    """This holds the input for planning one category in one store: either `listed` and `sales`, or an `error`."""

    store: str
    """The store's name is empty if the log was not divided or filtered by store."""
    category: str
    """The category's name is empty if the product list was not divided by category."""
    listed: ProductList | None = None
    sales: StoreSales | None = None
    error: InvalidInput | None = None
    warnings: tuple[str, ...] = ()
    """These are the warnings about this store's and category's own rows of the product list."""


class _Purchases(NamedTuple):
    """This holds one store's purchases of one product in parallel arrays, which take 16 bytes for each purchase."""

    turns: "array[int]"
    households: "array[int]"
    lines: list[Line]


class _Sold:
    """This indexes one store's log by product, so that the log of any category can be put together quickly."""

    def __init__(self, store: Store) -> None:
        self.mistakes = store.mistakes
        self.first_day: date | None = min(store.days, default=None)
        self.last_day: date | None = max(store.days, default=None)
        self._bought: defaultdict[int, _Purchases] = defaultdict(lambda: _Purchases(array("I"), array("I"), []))
        self._undone: defaultdict[int, list[tuple[int, Line]]] = defaultdict(list)
        self._anonymous: defaultdict[int, list[Line]] = defaultdict(list)
        for number, household in enumerate(store.households):
            for turn, line in zip(household.turns, household.bought, strict=True):
                turns, households, lines = self._bought[line.product]
                turns.append(turn)
                households.append(number)
                lines.append(line)
        for number, household in enumerate([*store.households, store.nobody]):
            for line in household.undone or ():
                self._undone[line.product].append((number, line))
        for line in store.nobody.bought:
            self._anonymous[line.product].append(line)

    def is_sold(self, product: int, *, to_a_household: bool) -> bool:
        return product in self._bought or (not to_a_household and product in self._anonymous)

    def of_products(self, products: Sequence[int]) -> Store:
        """Returns the store's households and purchases as if the log held only the products with these indexes."""
        households: defaultdict[int, Household] = defaultdict(Household)
        rows = (zip(*self._bought[product], strict=True) for product in products if product in self._bought)
        for _, number, line in sorted(chain.from_iterable(rows), key=itemgetter(0)):
            households[number].bought.append(line)
        nobody = Household([line for product in products for line in self._anonymous.get(product, ())])
        for number, line in (each for product in products for each in self._undone.get(product, ())):
            household = households.get(number, nobody)
            household.undone = household.undone or []
            household.undone.append(line)
        return Store(list(households.values()), nobody)


class Chain:
    """This reads a retail chain's product list and log once, and yields a `ChainPart` for each store and category.

    The constructor raises InvalidInput for a mistake that concerns all plans. A mistake in the rows of one store and
    category becomes that part's `error`. Each part is built on demand, and is not cached.
    """

    def __init__(
        self,
        products: str | Path | ProductTable,
        purchases: Paths,
        reading: Reading,
        *,
        per_store: bool = True,
        per_category: bool = False,
        store: str | None = None,
        block_by: Sequence[str] = (),
    ) -> None:
        self._reading = reading
        self._source = products if isinstance(products, ProductTable) else ProductTable(products, reading, block_by)
        lists = self._source.by_store() if per_store and store is None else {None: self._source.rows_of(store)}
        groups = {name: self._categories(rows) if per_category else {"": rows} for name, rows in lists.items()}
        rows = [row for categories in groups.values() for own in categories.values() for row in own]
        everything = self._source.as_one_list(rows, ["category"] if per_category else [])
        self._catalogue = Catalogue(next(iter(everything.keys.values())), exact=reading.exact_ids)
        with collection_paused():
            log = read_log(
                purchases, everything, reading, store=store, per_store=per_store, with_units=True, for_parts=True
            )
            self._sold = {name: _Sold(log.stores.pop(name)) for name in list(log.stores)}
        self._log_name, self._by_basket = log.name, log.by_basket
        stores = _stores_of_lists(list(groups), list(self._sold), log.name, reading)
        self._rows = {
            (name, category): own
            for name, listed_as in stores.items()
            for category, own in sorted(groups[listed_as].items())
        }

    @property
    def keys(self) -> list[tuple[str, str]]:
        """Lists a (store, category) pair for each plan, sorted by name."""
        return list(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[ChainPart]:
        return (self.part(store, category) for store, category in self._rows)

    def part(self, store: str, category: str) -> ChainPart:
        notes: list[str] = []
        reading = replace(self._reading, note=notes.append, opened=lambda report: None)
        try:
            listed, sales = self._tables(store, self._rows[store, category], reading)
            part = ChainPart(store, category, listed, sales)
        except InvalidInput as error:
            part = ChainPart(store, category, error=InvalidInput(error.violations))  # A copy frees the traceback.
        warnings = (note.removeprefix(WARNING) for note in notes if note.startswith(WARNING))
        return replace(part, warnings=tuple(dict.fromkeys(warnings)))

    def _categories(self, rows: Sequence[Row]) -> dict[str, list[Row]]:
        table = self._source.table
        if "category" not in table.column:
            message = "has no column of categories, which --per-category needs; name it with --column category=NAME"
            raise InvalidInput.at(table.path, message)
        spelt = {label(name): name for name in table.categories}
        return {spelt.get(label(name), name): own for name, own in self._source.split("category", rows).items()}

    def _numbers(self, listed: ProductList) -> list[int]:
        """Returns, for each id in `listed`, its index among all the chain's products, or -1 if it is not among them."""
        return [next(iter(self._catalogue.matches(name)), -1) for name in next(iter(listed.keys.values()))]

    def _tables(self, store: str, rows: Sequence[Row], reading: Reading) -> tuple[ProductList, StoreSales]:
        listed = self._source.listed(rows, reading)
        sold, where = self._sold.get(store), f"store {shown(store)}" if store else "the log"
        if sold is None:
            raise InvalidInput.at(self._log_name, f"{where} sold no listed product")
        numbers, ids = self._numbers(listed), next(iter(listed.keys.values()))
        totals = [index for index, each in listed.if_sold.items() if each.is_total]
        if no_totals := {ids[index] for index in totals if sold.is_sold(numbers[index], to_a_household=True)}:
            listed = self._source.listed(rows, reading, no_totals)
            numbers = self._numbers(listed)
        mistakes: list[Violation] = [sold.mistakes[number] for number in numbers if number in sold.mistakes]
        for index, objection in listed.if_sold.items():
            if not objection.is_total and sold.is_sold(numbers[index], to_a_household=False):
                mistakes.append(objection.violation)
        if mistakes:
            raise InvalidInput(mistakes)
        sales = self._sales(store, sold, numbers[: len(listed.products)])
        if not sales.households:
            raise InvalidInput.at(self._log_name, f"{where} has no household's purchase of these products")
        return listed, sales

    def _sales(self, name: str, sold: _Sold, products: Sequence[int]) -> StoreSales:
        index_of = {product: index for index, product in enumerate(products)}
        with collection_paused():
            totals, bought = net_units(sold.of_products(list(index_of)))
            households = [{index_of[product]: count for product, count in each.items()} for each in bought]
        units = tuple(Decimal(totals.get(product, 0)) for product in products)
        return StoreSales(name, units, households, sold.first_day, sold.last_day, self._by_basket)


def _stores_of_lists(
    lists: Sequence[str | None], selling: Sequence[str], log_name: str, reading: Reading
) -> dict[str, str | None]:
    """Maps the name of each store that gets a plan to that store's name as the product list spells it.

    `lists` holds the stores named in the product list, and `selling` those named in the log. If one product list serves
    all stores, `lists` holds only None, and every store in `selling` maps to None.
    """
    if None in lists:
        return dict.fromkeys(selling)
    by_label = {} if reading.exact_ids else {label(name): name for name in selling}
    stores = {name if name in selling else by_label.get(label(name), name): name for name in map(str, lists)}
    if unlisted := [name for name in selling if name not in stores]:
        names = ", ".join(map(shown, unlisted[:8])) + (" and more" if len(unlisted) > 8 else "")
        reading.warn(f"{log_name}: the product list has no rows for {len(unlisted):,} of its stores: {names}")
    return dict(sorted(stores.items()))
