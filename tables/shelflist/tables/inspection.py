"""Reads the tables for a plan, and returns every decision and mistake as data for the web page to show."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from shelflist.model import InvalidInput, Violation
from shelflist.model.sales import StoreSales
from shelflist.tables.decisions import Place, Remark, TableKind, TableReport
from shelflist.tables.importing import read_store
from shelflist.tables.meaning.log import Paths, log_paths
from shelflist.tables.meaning.products.listing import ProductList, read_products
from shelflist.tables.reading import Reading
from shelflist.tables.roles.finding import Sheets, open_tables
from shelflist.tables.roles.log import choose_log_columns, purchase_log


@dataclass(frozen=True)
class Inspection:
    """An inspection holds a report on each table, with either what was read or the error that stopped the reading."""

    tables: tuple[TableReport, ...]
    """The report on the product list comes first. One for each file or sheet of the log follows."""
    listed: ProductList | None = None
    sales: StoreSales | None = None
    error: InvalidInput | None = None
    """This is the error that stopped the reading, or None. Each of its violations is also a remark in `tables`."""


def inspect_tables(
    products: str | Path,
    purchases: Paths,
    reading: Reading,
    block_by: Sequence[str] = (),
    *,
    store: str | None = None,
) -> Inspection:
    """Reads a product list and a log, and reports on each. Bad input is returned as an error, and not raised.

    If `purchases` is an empty list, only the product list is read.
    """
    reporters: list[Callable[[], TableReport]] = []
    reading, paths = replace(reading, opened=reporters.append), log_paths(purchases)
    listed, sales, error = None, None, None
    try:
        if paths:
            listed, sales = read_store(products, paths, reading, block_by, store=store)
        else:
            listed = read_products(products, reading, block_by, store=store)
    except InvalidInput as raised:
        error = raised
    files: list[tuple[TableKind, str]] = [("products", str(products)), *(("purchases", path) for path in paths)]
    opened = _latest(reporters)
    for kind, path in files[1:]:
        if not any(_is_of(report, kind, path) for report in opened):
            _glance_at_log(path, reading)
    opened = _latest(reporters)
    tables = []
    for kind, path in files:
        tables += [report for report in opened if _is_of(report, kind, path)] or [TableReport(kind, path)]
    for violation in error.violations if error else ():
        index, remark = _located(violation, tables)
        tables[index] = replace(tables[index], remarks=(*tables[index].remarks, remark))
    return Inspection(tuple(tables), listed, sales, error)


def _latest(reporters: Sequence[Callable[[], TableReport]]) -> list[TableReport]:
    """Returns the newest report on each table, since a table may have been read more than once."""
    return list({(report.kind, report.path): report for report in (each() for each in reporters)}.values())


def _is_of(report: TableReport, kind: TableKind, path: str) -> bool:
    return report.kind == kind and (report.path == path or report.path.startswith(f"{path}, "))


def _glance_at_log(path: str, reading: Reading) -> None:
    """Opens a log and chooses its columns, so that they can be shown although an earlier error stopped the reading."""
    quietly = replace(reading, note=lambda message: None)
    with suppress(InvalidInput), open_tables(path, purchase_log(by_store=False), quietly, Sheets()) as tables:
        for table in tables:
            choose_log_columns(table)


def _located(violation: Violation, tables: Sequence[TableReport]) -> tuple[int, Remark]:
    """Returns the index of the table that a mistake concerns, and the mistake as a remark."""
    place = violation.path
    if isinstance(place, Place):
        index = next(
            index for index, table in enumerate(tables) if (table.kind, table.path) == (place.kind, place.path)
        )
        return index, Remark("error", violation.message, place.row, place.column)
    named = [index for index, table in enumerate(tables) if table.path in str(violation)]
    index = max(named, key=lambda index: len(tables[index].path), default=0)
    return index, Remark("error", violation.message if place == tables[index].path else str(violation))
