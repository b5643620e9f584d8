"""Reads categories from files, and makes plans straight from files. No other module of the planner opens a file."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from shelflist.model import Options, Problem
from shelflist.model.money import Number
from shelflist.model.sales import StoreSales
from shelflist.planner.assumptions import DEFAULT_SWAY, Assumptions
from shelflist.planner.category import Category
from shelflist.planner.planning import Progress, plan_category
from shelflist.planner.results import Plan
from shelflist.planner.scans import DEFAULT_SCAN
from shelflist.planner.searching import Solve
from shelflist.tables import ProductList, Reading, read_each_store, read_store

Files = str | Path | Sequence[str | Path]

_PLAIN = Reading(levels=None)


def category_of(listed: ProductList, sales: StoreSales, name: str | None = None) -> Category:
    """Returns a `Category` made from a product list and its sales, as `shelflist.tables` reads them."""
    shelf = Problem(listed.products, (), listed.constraints, listed.current_shelf, name, listed.current_levels)
    return Category(shelf, sales, listed.planogram, listed.planogram_error)


def read_category(
    products: str | Path,
    purchases: Files,
    *,
    store: str | None = None,
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
) -> Category:
    """Reads a product list and one or more purchase logs as a category, for one `store` or for all together."""
    listed, sales = read_store(products, purchases, reading, _columns(block_by), store=store)
    return category_of(listed, sales, name)


def read_stores(
    products: str | Path,
    purchases: Files,
    *,
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
) -> Iterator[Category]:
    """Reads a product list and its purchase logs, and yields a category for each store in the logs."""
    for listed, sales in read_each_store(products, purchases, reading, _columns(block_by)):
        yield category_of(listed, sales, f"{name}, store {sales.store}" if name else f"Store {sales.store}")


def plan(
    products: str | Path,
    purchases: Files,
    *,
    sway: Number = DEFAULT_SWAY,
    left_share: Number = "0.5",
    scan: str | None = None,
    eye_level: int | None = None,
    swap: bool = False,
    max_changes: int | None = None,
    max_moves: int | None = None,
    open_bays: bool = False,
    store: str | None = None,
    block_by: Sequence[str] = (),
    name: str | None = None,
    reading: Reading = _PLAIN,
    options: Options | None = None,
    solve: Solve | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Reads a product list and its purchase logs, and plans as `plan_category` does.

    Passing any `scan`, even the default "ends", implies `swap=True`.
    """
    assumptions = Assumptions(sway, left_share, DEFAULT_SCAN if scan is None else scan, eye_level)
    reading = replace(reading, levels=reading.levels or None)
    return plan_category(
        read_category(products, purchases, store=store, block_by=block_by, name=name, reading=reading),
        assumptions,
        options,
        max_moves=max_moves,
        swap=swap or scan is not None,
        max_changes=max_changes,
        open_bays=open_bays,
        solve=solve,
        on_progress=on_progress,
        stop=stop,
    )


def _columns(names: Sequence[str]) -> Sequence[str]:
    """Wraps a single column name in a list, so that it is not iterated letter by letter."""
    return [names] if isinstance(names, str) else names
