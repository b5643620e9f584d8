"""What a row owes to its order: the fields that stand on the first line only, and whether it was called off."""

from collections.abc import Sequence
from itertools import compress, count, pairwise
from operator import gt
from typing import Literal

from shelflist.model.errors import shown
from shelflist.tables.roles.dates import day_of
from shelflist.tables.roles.headings import candidates, heading
from shelflist.tables.roles.log import PLACES
from shelflist.tables.roles.numbers import written
from shelflist.tables.roles.table import Table, mostly
from shelflist.tables.roles.vocabulary import is_word, spaced

Standing = Literal["sale", "return", "cancelled"]
_MARKS = {"returns": "returned", "cancelled": "void"}
"""For each kind of word, the role of a column that holds it."""
_MOST_STATUSES = 12


class Continuations:
    """Fills a row's empty order fields from the row above, if both belong to one order."""

    def __init__(self, table: Table, statuses: "Statuses") -> None:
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
        if self._forced is False:
            return
        starts: set[int] = set()
        for index in self.columns:
            if not all(column := columns[index]):
                starts.update(compress(count(), map(gt, map(bool, [self._above[index], *column]), map(bool, column))))
        products, done = columns[self._table.column["product"]], 0
        for row in sorted(starts):
            while done <= row < len(products) and self._fill_row(columns, row, bool(products[row])):
                done = row = row + 1
        self._above = {index: columns[index][-1] for index in self.columns}

    def _fill_row(self, columns: dict[int, list[str]], row: int, has_product: bool) -> bool:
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
        # A flag may be one line's own, but the date of a cancellation is the order's.
        dated = [index for index in self._flags if len(above(index)) > 7 and above(index)[0].isdigit()]
        is_order = self._basket is not None or is_bare
        fields = [*self._fields, *self._order_statuses, *dated] if is_order else self._fields
        empty = [index for index in fields if not columns[index][row] and above(index)]
        for index in empty:
            columns[index][row] = above(index)
        if empty and has_product:
            self._filled += 1
            self._assumed += is_bare
        return bool(empty)

    def report(self) -> None:
        table = self._table
        if self._filled:
            filled = f"{self._filled:,} rows continue the order above, and take what they lack from its first line"
            if self._assumed and not self._forced:
                table.warn(f"{filled}; if they are sales without a household, pass --no-fill-down")
            else:
                table.note(filled)
        if self._forced is None and (self._doubted or self._names_each_household_once()):
            table.warn(
                "took the rows with an empty household for anonymous sales; if they continue the order above, "
                "whose first line alone names it, pass --fill-down"
            )

    def _names_each_household_once(self) -> bool:
        """As a pivot table does, leaving the rest of the household's rows empty."""
        names = [row["household"] for row in self._table.sample if row["product"]]
        named = list(filter(None, names))
        is_possible = self._basket is None and not self._filled and bool(names) and bool(names[0])
        return is_possible and len(named) < len(names) and not any(a and a == b for a, b in pairwise(names))


class Statuses:
    """Reads the columns that mark a row as cancelled or as a return."""

    def __init__(self, table: Table) -> None:
        self._table = table
        roles = ("status", "void", "returned")
        self._roles = {index: role for role in roles for index in table.free_options(role)}
        self.columns = list(self._roles)
        self._known: dict[int, dict[str, Standing]] = {index: {} for index in self.columns}
        above = ["", *(row["basket"] for row in table.sample)]
        firsts = [row for row, last in zip(table.sample, above, strict=False) if row["basket"] not in ("", last)]
        self.of_orders = [
            index for index in table.free_options("status") if firsts and all(row.cells[index] for row in firsts)
        ]
        """Every order's first line has a value there, so an empty cell further down means the same."""
        self.flags = table.free_options("void")
        self._amounts = {
            index
            for index, name in enumerate(table.header)
            if is_word("line_amounts", heading(name).name) or candidates([name], ["price", "revenue"], {})
        }

    def standings(self, columns: dict[int, list[str]]) -> Sequence[Standing] | None:
        """For each row; or None if all are sales."""
        found: list[Standing] | None = None
        for index, known in self._known.items():
            cells = set(columns[index])
            known.update({cell: self._standing(index, cell) for cell in cells - known.keys()})
            if any(known[cell] != "sale" for cell in cells):
                own = list(map(known.__getitem__, columns[index]))
                found = list(map(min, own, found)) if found else own  # Alphabetical order is that of precedence.
        return found

    def _standing(self, index: int, cell: str) -> Standing:
        role = self._roles[index]
        if _says("returns", cell):
            return "return"
        if role == "returned" and index in self._amounts and _is_negative(cell):
            return "return"
        if _says("cancelled", cell) or is_word("unfinished", cell):
            return "return" if role == "returned" else "cancelled"
        is_date = len(day := day_of(cell)) > 7 and any(digit in day for digit in "123456789")
        is_yes = is_word("yes", cell.removesuffix(".0")) and index not in self._amounts
        if role != "status" and (is_yes or (role == "void" and is_date)):
            return "return" if role == "returned" else "cancelled"
        return "sale"

    def telling(self) -> list[int]:
        """The columns that marked any row."""
        return [index for index, known in self._known.items() if set(known.values()) - {"sale"}]

    def report(self) -> None:
        table = self._table
        for index, known in self._known.items():
            if marks := sorted(cell for cell, standing in known.items() if standing != "sale"):
                sales = sorted(cell for cell, standing in known.items() if cell and standing == "sale")
                others = f", unlike {', '.join(map(shown, sales[:5]))}" * bool(sales)
                table.note(
                    f"in {shown(table.header[index])}, {', '.join(map(shown, marks[:5]))} is no sale{others} "
                    f"(--column {self._roles[index]}= ignores the column)"
                )
        self._doubt_sales()

    def _doubt_sales(self) -> None:
        """Points out a column that was not read, and that marks some of the first rows' sales as none."""
        table = self._table
        if table.is_named("status") and "status" not in table.column:
            return
        sales = [
            row
            for row in table.sample
            if row["product"]
            and not _is_negative(row["quantity"])
            and all(known.get(row.cells[index], "sale") == "sale" for index, known in self._known.items())
        ]
        for index in sorted(set(range(len(table.header))) - {*table.column.values(), *self.columns}):
            cells = {row.cells[index] for row in sales}
            if index in self._amounts:
                # It may be a coupon's line. And a ledger writes every sale as a negative amount.
                is_ledger = mostly(_is_negative(row.cells[index]) for row in sales)
                marks = {cell: "returned" for cell in cells if _is_negative(cell) and not is_ledger}
            elif len(cells) <= _MOST_STATUSES:
                marks = {cell: role for cell in cells for kind, role in _MARKS.items() if is_word(kind, cell)}
            else:
                continue
            if row := next((row for row in sales if row.cells[index] in marks), None):
                name, cell = shown(table.header[index]), row.cells[index]
                if not table.is_named(marks[cell]):
                    table.warn(
                        f"took row {row.number} for a sale, though its {name} is {shown(cell)}; "
                        f"if such rows are {'returns' if marks[cell] == 'returned' else 'cancelled'}, "
                        f"pass --column {marks[cell]}={name}"
                    )
                    return


def _is_negative(cell: str) -> bool:
    return any(value < 0 for value in written(cell).values.values())


def _says(kind: str, status: str) -> bool:
    """As "Cancelled by customer" does, and "Partially refunded" does not."""
    words = spaced(status).split()
    is_mentioned = any(is_word(kind, word) for word in words) and not any(is_word("unless", word) for word in words)
    return is_mentioned or is_word(kind, status)
