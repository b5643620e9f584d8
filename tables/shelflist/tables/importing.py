"""Reads a product list together with its purchase log or its buyers. Errors name the file, row and column."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from shelflist.model import InvalidInput, Problem
from shelflist.model.money import Number
from shelflist.model.sales import StoreSales
from shelflist.tables.meaning.buyers import read_buyers
from shelflist.tables.meaning.chain import Chain
from shelflist.tables.meaning.log import Paths, TotalsAreSold, log_paths
from shelflist.tables.meaning.products.listing import ProductList, ProductTable, read_products
from shelflist.tables.meaning.purchases import read_purchases
from shelflist.tables.meaning.sales import read_sales
from shelflist.tables.meaning.sides import Sides
from shelflist.tables.reading import WARNING, Reading

_DEFAULT_READING = Reading()
_Read = TypeVar("_Read")


def read_store(
    products: str | Path, purchases: Paths, reading: Reading, block_by: Sequence[str] = (), *, store: str | None = None
) -> tuple[ProductList, StoreSales]:
    """Reads the product list and the sales for one plan. Without `store`, the sales are those of the whole log."""
    source = ProductTable(products, reading, block_by)
    return _with_its_log(
        source, store, purchases, reading, lambda listed: next(read_sales(purchases, listed, reading, store=store))
    )


def read_each_store(
    products: str | Path, purchases: Paths, reading: Reading, block_by: Sequence[str] = ()
) -> Iterator[tuple[ProductList, StoreSales]]:
    """Yields the product list and the sales of each store. Raises InvalidInput at the first mistake in a table."""
    source = ProductTable(products, reading, block_by)
    if "store" not in source.table.column:
        read = partial(read_sales, purchases, reading=reading, per_store=True)
        listed, stores = _with_its_log(source, None, purchases, reading, read)
        yield from ((listed, sales) for sales in stores)
        return
    for part in Chain(source, purchases, reading):
        for warning in part.warnings:
            reading.warn(warning)
        if part.listed is None or part.sales is None:
            raise InvalidInput(part.error.violations if part.error else ())
        yield part.listed, part.sales


def import_buyers(
    products: str | Path,
    buyers: str | Path,
    *,
    left_share: Number = "0.5",
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _DEFAULT_READING,
) -> Problem:
    """Makes a problem from a product list and a table that has a row for each buyer or segment."""
    with reading.warnings_last() as reading:
        sides, listed = Sides(left_share), read_products(products, reading, block_by)
        _doubt_planogram(listed, products, reading)
        return _problem(listed, read_buyers(str(buyers), listed, sides, reading), name)


def import_purchases(
    products: str | Path,
    purchases: str | Path | Sequence[str | Path],
    *,
    store: str | None = None,
    left_share: Number = "0.5",
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _DEFAULT_READING,
) -> Problem:
    """Makes a problem from a product list and a purchase log.

    Each household becomes a buyer who takes the first product she meets on the shelf, among those that the household
    ever bought. `left_share` is the fraction of buyers who enter from the left.
    """
    with reading.warnings_last() as reading:
        sides, source = Sides(left_share), ProductTable(products, reading, block_by)
        listed, ((_, buyers),) = _with_its_log(
            source, store, purchases, reading, lambda each: read_purchases(purchases, each, sides, reading, store=store)
        )
        _doubt_planogram(listed, products, reading)
    return _problem(listed, buyers, name)


def import_stores(
    products: str | Path,
    purchases: str | Path | Sequence[str | Path],
    *,
    left_share: Number = "0.5",
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _DEFAULT_READING,
) -> Iterator[tuple[str, Problem]]:
    """Yields each store's name with a problem made from that store's purchases.

    If the product list has a column of stores, each problem uses only its own store's rows of the list.
    """
    with reading.warnings_last() as reading:
        sides, source = Sides(left_share), ProductTable(products, reading, block_by)
        if "store" in source.table.column:
            stores = _with_own_lists(source, purchases, sides, reading)
        else:
            listed, found = _with_its_log(
                source,
                None,
                purchases,
                reading,
                lambda each: read_purchases(purchases, each, sides, reading, per_store=True),
            )
            _doubt_planogram(listed, products, reading)
            stores = ((store, listed, buyers) for store, buyers in found)
    for store, own, buyers in stores:
        yield store, _problem(own, buyers, f"{name}, store {store}" if name else f"Store {store}")


def _with_its_log(
    source: ProductTable, store: str | None, purchases: Paths, reading: Reading, read: Callable[[ProductList], _Read]
) -> tuple[ProductList, _Read]:
    """Reads the product list, calls `read` with it to read the log, and returns the list and the result of `read`.

    If the log sells a product whose row in the list was mistaken for a row of totals, both tables are read again. A log
    that cannot be reread, such as a pipe, raises TotalsAreSold instead.
    """
    rows = source.rows_of(store)
    listed = source.listed(rows, reading)
    try:
        return listed, read(listed)
    except TotalsAreSold as error:
        if not all(Path(path).is_file() for path in log_paths(purchases)):
            raise
        reading.note(f"{source.table.path}: the log sells what was taken for a total, so the list is read again")
        listed = source.listed(rows, reading, error.ids)
    return listed, read(listed)


def _with_own_lists(
    source: ProductTable, purchases: Paths, sides: Sides, reading: Reading
) -> Iterator[tuple[str, ProductList, list[dict[str, Any]]]]:
    """Returns each store's name, product list and buyers, for a product list that has separate rows for each store.

    The log is read once for each store, since a household's number of shopping trips depends on which products are
    listed.
    """
    quietly = replace(reading, note=lambda text: reading.note(text) if text.startswith(WARNING) else None)
    stores = []
    for number, store in enumerate(sorted(source.split("store", source.rows))):
        own = quietly if number else reading
        read = partial(read_purchases, purchases, sides=sides, reading=own, store=store)
        listed, ((_, buyers),) = _with_its_log(source, store, purchases, own, read)
        stores.append((store, listed, buyers))
    return iter(stores)


def _doubt_planogram(listed: ProductList, path: str | Path, reading: Reading) -> None:
    """Warns if the planogram has a mistake, such as an overlap, or cannot be stored as a `Problem`'s current shelf.

    A planogram cannot be stored if it has pegs, or has one product in several places.
    """
    try:
        if listed.planogram and listed.current_levels:
            listed.planogram.check()
    except InvalidInput as error:
        reading.warn(str(error.violations[0]))
    if listed.planogram and not (listed.current_shelf or listed.current_levels):
        reading.warn(
            f"{path}: has pegs, or a product in several places, so the problem is one row with no current shelf; "
            "`shelflist plan --swap --output FILE` writes one that keeps to the planogram"
        )


def _problem(listed: ProductList, buyers: Sequence[Any], name: str | None) -> Problem:
    return Problem(listed.products, buyers, listed.constraints, listed.current_shelf, name, listed.current_levels)
