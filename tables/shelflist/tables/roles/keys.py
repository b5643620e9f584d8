"""Joins a log to the product list, by finding the pair of columns in which both name the same products."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.tables.roles.headings import heading
from shelflist.tables.roles.ids import Catalogue
from shelflist.tables.roles.table import Table
from shelflist.tables.roles.vocabulary import is_word

_FAMILIES = ("own_keys", "stock_keys", "barcodes")
# Short numbers match by chance, so columns whose headers suggest a join beat those that merely find some more products.
_ALIKE_BONUS, _USUAL_BONUS = 3, 2
_TELLING_DIGITS = 5


class _Pair(NamedTuple):
    key: str
    """This is the header of the product list's column to join on, such as "SKU"."""
    column: int


def join(table: Table, keys: Mapping[str, Sequence[str]]) -> Catalogue:
    """Chooses the log's product column, and returns a catalogue that finds the listed product for each of its cells.

    `keys` holds, by header, the cells of each column of the product list that identifies products, such as SKU or name.
    """
    catalogues = {key: Catalogue(cells, exact=table.reading.exact_ids) for key, cells in keys.items()}
    if "product" not in table.column:
        return catalogues[str(_take_by_values(table, catalogues, is_needed=True))]
    pairs = [_Pair(key, column) for column in table.free_options("product") for key in keys]
    usual = pairs[0]

    def bonus(pair: _Pair) -> int:
        alike = _ALIKE_BONUS if _are_alike(pair.key, table.header[pair.column]) else 1
        return alike * (_USUAL_BONUS if pair == usual else 1)

    def hits_in(cells: Mapping[int, set[str]]) -> dict[_Pair, int]:
        """Maps each pair of columns (the list's, the log's) to how many listed products the log's `cells` match."""
        return {
            pair: len({index for cell in cells[pair.column] for index in catalogues[pair.key].matches(cell)})
            for pair in pairs
        }

    def best_of(hits: Mapping[_Pair, int]) -> _Pair:
        return max(pairs, key=lambda pair: hits[pair] * bonus(pair))

    cells = {column: {row.cells[column] for row in table.sample} for _, column in pairs}
    hits = hits_in(cells)
    if len(pairs) > 1 and not table.is_all_in_sample() and (best_of(hits) != usual or not hits[usual]):
        cells = {column: set() for column in cells}  # The top of a sorted log says little about the rest.
        for stretch in table.body.stretches(cells):
            for column, seen in cells.items():
                seen.update(stretch.columns[column])
        hits = hits_in(cells)
    best = best_of(hits)
    if (
        not hits[best]
        and not table.is_named("product")
        and (key := _take_by_values(table, catalogues, is_needed=False))
    ):
        return catalogues[key]
    table.take("product", best.column, "" if best == usual else f"its values meet the list's {shown(best.key)}")
    for column in cells.keys() - {best.column}:
        found = max(count for pair, count in hits.items() if pair.column == column)
        table.exclude("product", column, f"it names {found:,} listed products, against {hits[best]:,}")
    for pair in pairs:
        is_close = pair != best and hits[pair] and 2 * hits[pair] * bonus(pair) > hits[best] * bonus(best)
        if (is_close or hits[pair] > 1.2 * hits[best]) and _disagree(table, catalogues, best, pair):
            table.warn(
                f"matched {_described(table, best)}, but {_described(table, pair)} fits too and reads it otherwise; "
                "--column id=NAME and --column product=NAME choose",
                "product",
            )
            break
    _warn_of_products_elsewhere(table, catalogues, pairs)
    return catalogues[best.key]


def _warn_of_products_elsewhere(table: Table, catalogues: Mapping[str, Catalogue], pairs: Sequence[_Pair]) -> None:
    """Warns if a row of the log is empty in the product column, but names a listed product in another column."""
    unnamed = [row for row in table.sample if not row["product"]]
    others = [_Pair(key, column) for column in table.unused_columns() for key in catalogues] if unnamed else []
    for pair in dict.fromkeys([*pairs, *others]):
        telling = (row for row in unnamed if pair in pairs or _is_telling(row.cells[pair.column]))
        if row := next((row for row in telling if catalogues[pair.key].matches(row.cells[pair.column])), None):
            other = shown(table.header[pair.column])
            table.warn(
                f"skipped the rows with no {shown(table.name_of('product'))}, though row {row.number} has a listed "
                f"product in {other}; --column product={other} goes by that column",
                "product",
                row.number,
            )
            return


def _is_telling(cell: str) -> bool:
    """Tells whether a cell has a letter or at least five characters, so is unlikely to match an id by chance."""
    return len(cell) >= _TELLING_DIGITS or any(map(str.isalpha, cell))


def _take_by_values(table: Table, catalogues: Mapping[str, Catalogue], *, is_needed: bool) -> str | None:
    """Chooses the log's product column by its values: it is the unused column that names the most listed products.

    It returns the header of the product list's column that those values match. If no column names enough products, it
    raises InvalidInput if `is_needed`, and otherwise returns None.
    """
    found = {}
    for column in table.unused_columns():
        cells = {row.cells[column] for row in table.sample}
        for key, catalogue in catalogues.items():
            found[_Pair(key, column)] = sum(_is_telling(cell) for cell in cells if catalogue.matches(cell))
    best = max(found, key=found.__getitem__, default=None)
    if best is None or found[best] < min(2, len(catalogues[best.key].ids)):
        if is_needed:
            has = f"row {table.header_row} has {', '.join(map(shown, filter(None, table.header[:20])))}"
            raise InvalidInput.at(table.path, f"found no product column; {has}. Name it with --column product=NAME")
        return None
    for column in table.free_options("product"):
        table.exclude("product", column, "it names no listed product")
    table.take("product", best.column, f"its values meet the list's {shown(best.key)}")
    table.warn(f"matched {_described(table, best)} by their values alone; --column product=NAME chooses", "product")
    return best.key


def _are_alike(first: str, second: str) -> bool:
    names = heading(first).name, heading(second).name
    return names[0] == names[1] or any(all(is_word(family, name) for name in names) for family in _FAMILIES)


def _described(table: Table, pair: _Pair) -> str:
    return f"{shown(table.header[pair.column])} with the list's {shown(pair.key)}"


def _disagree(table: Table, catalogues: Mapping[str, Catalogue], best: _Pair, other: _Pair) -> bool:
    """Tells whether joining on the `other` pair of columns gives some sampled row another product than `best` does."""
    cells = {(row.cells[best.column], row.cells[other.column]) for row in table.sample}
    readings = ((catalogues[best.key].matches(ours), catalogues[other.key].matches(theirs)) for ours, theirs in cells)
    return any(theirs and theirs != ours for ours, theirs in readings)
