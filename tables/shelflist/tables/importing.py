"""Tables in, problems out. Each function raises InvalidInput naming the file, the row and the column."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from shelflist.model import Problem
from shelflist.model.money import Number
from shelflist.tables.meaning.buyers import read_buyers
from shelflist.tables.meaning.products.listing import ProductList, read_products
from shelflist.tables.meaning.purchases import read_purchases
from shelflist.tables.meaning.sides import Sides
from shelflist.tables.reading import Reading

_PLAIN = Reading()


def import_buyers(
    products: str | Path,
    buyers: str | Path,
    *,
    left_share: Number = "0.5",
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
) -> Problem:
    with reading.warnings_last() as reading:
        sides, listed = Sides(left_share), read_products(products, reading, block_by)
        return _problem(listed, read_buyers(str(buyers), listed, sides, reading), name)


def import_purchases(
    products: str | Path,
    purchases: str | Path | Sequence[str | Path],
    *,
    store: str | None = None,
    left_share: Number = "0.5",
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
) -> Problem:
    with reading.warnings_last() as reading:
        sides, listed = Sides(left_share), read_products(products, reading, block_by)
        ((_, buyers),) = read_purchases(purchases, listed, sides, reading, store=store)
    return _problem(listed, buyers, name)


def import_stores(
    products: str | Path,
    purchases: str | Path | Sequence[str | Path],
    *,
    left_share: Number = "0.5",
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
) -> Iterator[tuple[str, Problem]]:
    """Each store of the log, with a problem from its own purchases."""
    with reading.warnings_last() as reading:
        sides, listed = Sides(left_share), read_products(products, reading, block_by)
        stores = read_purchases(purchases, listed, sides, reading, per_store=True)
    for store, buyers in stores:
        yield store, _problem(listed, buyers, f"{name}, store {store}" if name else f"Store {store}")


def _problem(listed: ProductList, buyers: Sequence[Any], name: str | None) -> Problem:
    return Problem(listed.products, buyers, listed.constraints, listed.current_shelf, name, listed.current_levels)
