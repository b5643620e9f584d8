"""Filters and groups the rows of a list that covers a whole shop or chain: by `--where`, by store or by category."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from shelflist.model import InvalidInput
from shelflist.model.errors import shown, suggestion
from shelflist.tables.roles.headings import same_text
from shelflist.tables.roles.ids import loose
from shelflist.tables.roles.products import column_called
from shelflist.tables.roles.table import Row, Table

_SHOWN = 8


@lru_cache(maxsize=4096)
def label(cell: str) -> str:
    """Returns a key for the name of a category or store that ignores letter case, extra spaces and leading zeros."""
    return loose(same_text(cell))


def labelling(table: Table, column: int | None) -> Callable[[str], str]:
    """Returns the function that normalises a column's cells for comparison.

    The function ignores letter case, extra spaces and leading zeros. For the store column under `--exact-ids`, it
    changes nothing.
    """
    return str if table.reading.exact_ids and column == table.column.get("store") else label


class Where:
    """This filters a product list's rows by the `--where` options, and counts each category's and store's rows."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.wanted: dict[int, list[str]] = {}
        for name, values in table.reading.where.items():
            column = column_called(table, name, "keep rows by (--where)")
            self.wanted.setdefault(column, []).extend([values] if isinstance(values, str) else map(str, values))
        labelled = [table.column[role] for role in ("category", "store") if role in table.column]
        self._seen = {column: Counter[str]() for column in (*self.wanted, *labelled)}

    def kept(self, rows: Iterable[Row], times: Callable[[Row], int] = lambda row: 1) -> Iterator[Row]:
        """Yields the rows that match every `--where` option.

        After the last row, it raises InvalidInput if an option names a value that no row has, or if no row matched. For
        the counts in messages, `times(row)` is the number of original rows that `row` represents.
        """
        label_in = {column: labelling(self._table, column) for column in self._seen}
        labels = {column: set(map(label_in[column], values)) for column, values in self.wanted.items()}
        kept = total = 0
        for row in rows:
            total += times(row)
            for column, seen in self._seen.items():
                seen[row.cells[column]] += times(row)
            if all(label_in[column](row.cells[column]) in wanted for column, wanted in labels.items()):
                kept += times(row)
                yield row
        table = self._table
        table.categories, table.stores = (
            {} if column is None else by_label(self._seen[column], label_in[column])
            for column in map(table.column.get, ("category", "store"))
        )
        if self.wanted and total:
            self._report(kept, total)

    def _report(self, kept: int, total: int) -> None:
        table, conditions = self._table, []
        for column, values in self.wanted.items():
            label_of = labelling(table, column)
            seen, name = by_label(self._seen[column], label_of), shown(table.header[column])
            if unknown := [value for value in values if label_of(value) not in map(label_of, self._seen[column])]:
                remedy = suggestion(unknown[0], seen) or f"; it has {listed(seen) or 'no values'}"
                raise table.error(table.header_row, column, f"no row has {shown(unknown[0])} (--where){remedy}")
            if (empty := self._seen[column][""]) and "" not in values:
                table.warn(f"{empty:,} rows are empty in {name}, so --where skips them", column)
            conditions.append(f"{name} is {' or '.join(map(shown, values))}")
        if not kept:
            raise InvalidInput.at(table.path, f"has no row in which {' and '.join(conditions)} (--where)")
        table.note(f"kept {kept:,} of {total:,} rows, in which {' and '.join(conditions)}")


def by_label(counts: Mapping[str, int], label_of: Callable[[str], str]) -> dict[str, int]:
    """Merges the counts of names for which `label_of` returns the same key, under the first of those names.

    The empty name is left out.
    """
    names: dict[str, str] = {}
    summed: Counter[str] = Counter()
    for cell, count in counts.items():
        if cell:
            summed[names.setdefault(label_of(cell), str(cell))] += count
    return dict(summed)


def grouped(rows: Sequence[Row], role: str, label_of: Callable[[str], str] = label) -> dict[str, list[Row]]:
    """Groups rows by their cell in the `role` column, such as "category", comparing cells by `label_of`.

    Each group's key is the first spelling of its cell. Empty cells go under the key "".
    """
    names: dict[str, str] = {}
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(names.setdefault(label_of(row[role]), str(row[role])), []).append(row)
    return groups


def listed(counts: Mapping[str, int]) -> str:
    """Returns the most frequent names with their counts for a message, such as `"Tea" (40), "Milk" (12)`."""
    largest = Counter(counts).most_common(_SHOWN)
    more = f" and {len(counts) - _SHOWN:,} more" if len(counts) > _SHOWN else ""
    return ", ".join(f"{shown(name)} ({count:,})" for name, count in largest) + more
