"""What a store sold, and to whom."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from shelflist.files.tables.numbers import read_numbers
from shelflist.files.tables.products import ProductList
from shelflist.files.tables.table import Reading, open_table
from shelflist.model import InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import shown

Units = int | Decimal


@dataclass(frozen=True)
class StoreSales:
    store: str
    """Empty when the log is not read by store."""
    units: tuple[Decimal, ...]
    """Of each listed product, less returns, sales without a household included. At least the households' sum."""
    households: Sequence[Mapping[int, Units]]
    """Each household's units, all positive, by the product's index in the list. In order of first purchase."""
    first_day: date | None
    last_day: date | None
    by_basket: bool
    """The log names no households, so each basket stands for one."""


def read_sales(
    purchases: str | Path | Sequence[str | Path],
    listed: ProductList,
    reading: Reading,
    *,
    store: str | None = None,
    per_store: bool = False,
) -> Iterator[StoreSales]:
    """Each store's sales, in order of name. Without `per_store` there is one."""
    paths = [str(purchases)] if isinstance(purchases, str | Path) else [str(path) for path in purchases]
    by_store = per_store or store is not None
    roles = ["household", "product", "basket", "quantity", "date", *["store"] * by_store]
    index = {product.id: number for number, product in enumerate(listed.products)}
    stores: defaultdict[str, defaultdict[str, dict[int, Units]]] = defaultdict(lambda: defaultdict(dict))
    dates: set[str] = set()
    for path in paths:
        with open_table(path, roles, [["household", "basket"], ["product"], *[["store"]] * by_store], reading) as table:
            table.describe(roles)
            rows = [row for row in table.rows() if row.cells["product"] in index]
        check, by_basket = Checker(), "household" not in table.column
        counted = "quantity" in table.column
        amounts = read_numbers(table, rows, "quantity", check) if counted else [Decimal(1)] * len(rows)
        check.finish()
        for (_, cells), amount in zip(rows, amounts, strict=True):
            if not by_store or (cells["store"] and store in (None, cells["store"])):
                bought = stores[cells.get("store", "")][cells["basket" if by_basket else "household"]]
                product = index[cells["product"]]
                bought[product] = bought.get(product, 0) + (int(amount) if amount == int(amount) else amount)
                dates.add(cells.get("date", "")[:10])
        table.note("returns are taken off the units sold")
    if not stores:
        raise InvalidInput.at(paths[0], f"{'the log' if store is None else shown(store)} sold no listed product")
    try:
        days = sorted(date.fromisoformat(day) for day in dates if day)
    except ValueError:
        days = []
        reading.note(f"{paths[0]}: the dates are not understood, so the period is unknown")
    for name, households in sorted(stores.items()):
        totals: Counter[int] = Counter()
        named: Counter[int] = Counter()
        for bought in households.values():
            totals.update(bought)
        kept = [{p: n for p, n in bought.items() if n > 0} for who, bought in households.items() if who]
        for bought in kept:
            named.update(bought)
        units = tuple(Decimal(max(totals[product], named[product])) for product in range(len(index)))
        first, last = min(days, default=None), max(days, default=None)
        yield StoreSales(name, units, list(filter(None, kept)), first, last, by_basket)
