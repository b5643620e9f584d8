"""Fills in the household, date and other fields of a customer's order, if a log has them on its first row only."""

from itertools import compress, count, pairwise
from operator import gt

from shelflist.tables.roles.dates import day_of
from shelflist.tables.roles.log import PLACES
from shelflist.tables.roles.statuses import Statuses
from shelflist.tables.roles.table import Table


class Continuations:
    """This fills a log row's empty cells, such as household and date, from the row above if both are of one basket."""

    def __init__(self, table: Table, statuses: Statuses) -> None:
        self._table, self._forced = table, table.reading.fill_down
        self._household, self._basket = table.column.get("household"), table.column.get("basket")
        self._date = table.column.get("date")
        self._places = [table.column[role] for role in PLACES if role in table.column]
        self._fields = [index for index in (self._basket, self._household, *self._places) if index is not None]
        self._order_statuses, self._flags = statuses.of_orders, statuses.flags
        self.columns = {*self._fields, *self._order_statuses, *self._flags}
        self._above = dict.fromkeys(self.columns, "")
        baskets = [row["basket"] for row in table.sample if row["product"]]
        self._numbers_every_line = any(basket and basket == below for basket, below in pairwise(baskets))
        self._filled = self._assumed = self._doubted = 0

    def fill(self, columns: dict[int, list[str]]) -> None:
        """Fills empty cells in place from the row above. `columns` holds a batch of the log's rows, by column index.

        It must be called for each batch in turn, from the top of the log.
        """
        if self._forced is False:
            return
        starts: set[int] = set()
        for index in self.columns:
            column = columns[index]
            if not all(column):
                # This finds each empty cell below a filled one, without a Python loop over the rows.
                starts.update(compress(count(), map(gt, map(bool, [self._above[index], *column]), map(bool, column))))
        products, done = columns[self._table.column["product"]], 0
        for row in sorted(starts):
            while done <= row < len(products) and self._fill_row(columns, row, bool(products[row])):
                done = row = row + 1
        self._above = {index: columns[index][-1] for index in self.columns}

    def _fill_row(self, columns: dict[int, list[str]], row: int, has_product: bool) -> bool:
        """Fills a row's empty cells from the row above if both are of one basket, and returns whether it filled any."""

        def above(index: int) -> str:
            return columns[index][row - 1] if row else self._above[index]

        basket = "" if self._basket is None else columns[self._basket][row]
        if basket and self._basket is not None and basket != above(self._basket):
            return False
        given = [index for index in self._fields if columns[index][row]]
        for index in given:
            cell = columns[index][row]
            if cell != above(index) and (index != self._date or day_of(cell) != day_of(above(index))):
                return False
        is_bare = not basket and self._household not in given
        if is_bare and not self._forced:
            if self._basket is None and (self._date is None or given or not above(self._date)):
                return False
            if self._numbers_every_line and has_product:
                self._doubted += 1
                return False
        # A cancellation flag may apply to one row only, but a cancellation date applies to the whole basket.
        dated = [index for index in self._flags if len(above(index)) > 7 and above(index)[0].isdigit()]
        is_order = self._basket is not None or is_bare
        fields = [*self._fields, *self._order_statuses, *dated] if is_order else self._fields
        empty = [index for index in fields if not columns[index][row] and above(index)]
        for index in empty:
            columns[index][row] = above(index)
        if empty and has_product:
            self._filled += 1
            if is_bare:
                self._assumed += 1
        return bool(empty)

    def report(self) -> None:
        table = self._table
        if self._filled:
            filled = f"{self._filled:,} rows continue the order above, and take what they lack from its first line"
            if self._assumed and not self._forced:
                table.warn(f"{filled}; if they are sales without a household, pass --no-fill-down", "household")
            else:
                table.note(filled)
        if self._forced is None and (self._doubted or self._names_each_household_once()):
            table.warn(
                "took the rows with an empty household for anonymous sales; if they continue the order above, "
                "whose first line alone names it, pass --fill-down",
                "household",
            )

    def _names_each_household_once(self) -> bool:
        """Tells whether the log seems to name each household on its first row only, as a pivot table does."""
        names = [row["household"] for row in self._table.sample if row["product"]]
        named = list(filter(None, names))
        is_possible = self._basket is None and not self._filled and bool(names) and bool(names[0])
        return is_possible and len(named) < len(names) and not any(a and a == b for a, b in pairwise(names))
