"""Reads the status columns of a log, which mark a row as cancelled, as a return, or as some other non-sale event."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from shelflist.model.errors import shown
from shelflist.tables.roles.dates import day_of
from shelflist.tables.roles.headings import candidates, heading
from shelflist.tables.roles.numbers import written
from shelflist.tables.roles.table import Table, mostly
from shelflist.tables.roles.vocabulary import is_word, spaced

Standing = Literal["sale", "return", "cancelled", "other"]
"""A standing classifies a row of the log. "other" covers page views, stock movements and the like."""
_MARKS = {"returns": "returned", "cancelled": "void"}
"""This maps a word list in `vocabulary.toml`, such as "cancelled", to the role of a column of such words ("void")."""
_STATUS = ("status", "statut")
_MOST_STATUSES = 12


class _Trust(NamedTuple):
    """This says how to interpret a column whose header suggests a status, judging by the log's first rows."""

    describes_products: bool = False
    is_status: bool = True
    """If this is true, the column really holds statuses, so a row with a vague word such as "draft" is not a sale."""
    lists_events: bool = False
    """If this is true, the column lists web shop events, and a row is a sale only if it says "purchase" or the like."""
    is_stock_book: bool = False
    """If this is true, the column has both "sale" and "purchase", so "purchase" means that the shop bought stock."""


def _is_mark(cell: str) -> bool:
    return _says("cancelled", cell) or _says("returns", cell) or _is_vague_mark(cell)


def _is_vague_mark(cell: str) -> bool:
    return any(is_word(kind, cell) for kind in ("unfinished", "browsing", "stock_movements"))


def _trust(table: Table, column: int) -> _Trust:
    name, cells = heading(table.header[column]).name, Counter(row.cells[column] for row in table.sample)
    sales = [cell for cell in cells if is_word("sales", cell)]
    browsing = sum(count for cell, count in cells.items() if is_word("browsing", cell))
    if sales or table.is_named("status") or any(is_word(kind, cell) for cell in cells for kind in _MARKS):
        purchases = [cell for cell in sales if is_word("purchases", cell)]
        return _Trust(
            lists_events=bool(sales and browsing) and (is_word("event_headers", name) or 2 * browsing > cells.total()),
            is_stock_book=bool(purchases) and any(is_word("shop_sales", cell) for cell in sales),
        )
    words_of, rows_of = defaultdict(set), Counter[str]()
    for row in table.sample:
        words_of[row["product"]].add(row.cells[column])
        rows_of[row["product"]] += 1
    is_vague = is_word("vague_statuses", name)
    marked = [product for product, words in words_of.items() if any(map(_is_mark, words))]
    go_with_products = all(len(words) == 1 for words in words_of.values()) and len(cells) > 1
    is_shown = is_vague or ("status" not in name and any(rows_of[product] > 1 for product in marked))
    if marked and go_with_products and is_shown and not is_word("event_headers", name):
        return _Trust(describes_products=True)
    return _Trust(is_status=not is_vague or browsing == cells.total())


def _take_unknown_events(table: Table) -> None:
    """Uses a column of web shop events, such as "view" and "purchase", as the status column, whatever its header."""
    if table.is_named("status"):
        return
    for index in table.unused_columns():
        cells = {row.cells[index] for row in table.sample} - {""}
        if index not in table.options.get("status", ()) and 1 < len(cells) <= _MOST_STATUSES:
            browsing, sales = ({cell for cell in cells if is_word(kind, cell)} for kind in ("browsing", "sales"))
            if browsing and len(browsing | sales) > max(1, len(cells) / 2):
                table.take("status", index, f"it has values such as {shown(min(browsing))}")


class Statuses:
    """This reads a log's status columns, to distinguish sales from returns, cancellations and other events."""

    def __init__(self, table: Table) -> None:
        self._table = table
        roles = ("status", "void", "returned")
        _take_unknown_events(table)
        self._roles = {index: role for role in roles for index in table.free_options(role)}
        self._trust = {
            index: _trust(table, index) if role == "status" else _Trust() for index, role in self._roles.items()
        }
        for index, trust in self._trust.items():
            if trust.describes_products:
                del self._roles[index]
                table.exclude("status", index, "its values go with the product, not with the sale")
                if table.column.get("status") == index:
                    table.drop("status", "its values go with the product, not with the sale")
                table.note(f"took {shown(table.header[index])} for a kind of product, not for a status", index)
        self.columns = list(self._roles)
        self._known: dict[int, dict[str, Standing]] = {index: {} for index in self.columns}
        above = ["", *(row["basket"] for row in table.sample)]
        firsts = [row for row, last in zip(table.sample, above, strict=False) if row["basket"] not in ("", last)]
        self.of_orders = [
            index
            for index, role in self._roles.items()
            if role == "status" and firsts and all(row.cells[index] for row in firsts)
        ]
        """These are the indexes of the status columns that are filled in on the first row of every sampled basket.

        An empty cell on a later row of the basket is taken to have the same status.
        """
        self.flags = table.free_options("void")
        self._amounts = {
            index
            for index, name in enumerate(table.header)
            if is_word("line_amounts", heading(name).name) or candidates([name], ["price", "revenue"], {})
        }

    def standings(self, columns: dict[int, list[str]]) -> Sequence[Standing] | None:
        """Returns for each row whether it is a sale, a return, cancelled or other; or None if all rows are sales."""
        found: list[Standing] | None = None
        for index, known in self._known.items():
            cells = set(columns[index])
            known.update({cell: self._standing(index, cell) for cell in cells - known.keys()})
            if any(known[cell] != "sale" for cell in cells):
                own = list(map(known.__getitem__, columns[index]))
                # Where columns disagree, the first in alphabetical order wins: cancelled, other, return, sale.
                found = list(map(min, own, found)) if found else own
        return found

    def _standing(self, index: int, cell: str) -> Standing:
        role, trust = self._roles[index], self._trust[index]
        if _says("returns", cell):
            return "return"
        if role == "returned" and index in self._amounts and _is_negative(cell):
            return "return"
        if _says("cancelled", cell) or (trust.is_status and is_word("unfinished", cell)):
            return "return" if role == "returned" else "cancelled"
        if role == "status":
            is_other = (
                (trust.is_status and _is_vague_mark(cell))
                or (trust.lists_events and not is_word("sales", cell))
                or (trust.is_stock_book and is_word("purchases", cell))
            )
            return "other" if is_other else "sale"
        is_date = len(day := day_of(cell)) > 7 and any(digit in day for digit in "123456789")
        is_yes = is_word("yes", cell.removesuffix(".0")) and index not in self._amounts
        if is_yes or (role == "void" and is_date):
            return "return" if role == "returned" else "cancelled"
        return "sale"

    def telling(self) -> list[int]:
        """Returns the indexes of the status columns that have so far marked some row as not being a sale."""
        return [index for index, known in self._known.items() if set(known.values()) - {"sale"}]

    def telling_roles(self) -> list[str]:
        """Returns those of the column roles "status", "void" and "returned" whose columns marked a row as not a sale.

        For each such role, it also records the first such column in the table as the chosen one.
        """
        telling = {self._roles[index]: index for index in reversed(self.telling())}
        for role, index in telling.items():
            if self._table.column.get(role) != index:
                self._table.take(role, index, "it marks some rows as no sales")
        return list(telling)

    def report(self) -> None:
        """Tells the user which status values excluded rows from the sales.

        It also warns of doubtful values whose rows were counted as sales.
        """
        table = self._table
        for index, known in self._known.items():
            name, role = shown(table.header[index]), self._roles[index]
            sales = sorted(cell for cell, standing in known.items() if cell and standing == "sale")
            if marks := sorted(cell for cell, standing in known.items() if standing != "sale"):
                others = f", unlike {_some(sales)}" if sales else ""
                is_guess = any(known[cell] == "other" and not _is_vague_mark(cell) for cell in marks)
                tell = table.warn if is_guess else table.note
                tell(
                    f"the rows with {_some(marks)} in {name} are no sales{others} (--column {role}= ignores it)",
                    index,
                )
            header = heading(table.header[index]).name
            tells_of_sales = is_word("event_headers", header) or "other" in known.values() or header.endswith(_STATUS)
            if doubtful := [cell for cell in sales if _is_vague_mark(cell)]:
                advice = f"if those are no sales, pass --column status={name}"
                table.warn(f"took the rows with {_some(doubtful)} in {name} for sales; {advice}", index)
            elif role == "status" and tells_of_sales and len(sales) > 1:
                unknown = list(filter(_is_unknown, sales))
                if unknown:
                    advice = "if some of those are no sales, remove them from the log"
                    table.warn(f"took the rows with {_some(unknown)} in {name} for sales; {advice}", index)
        self._doubt_sales()

    def _doubt_sales(self) -> None:
        """Warns if an unused column suggests that some rows which count as sales were refunded or cancelled."""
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
            elif is_word("refunded_units", heading(table.header[index]).name):
                if row := next((row for row in sales if any(written(row.cells[index]).values.values())), None):
                    counted = f"counted the units in {shown(table.header[index])} as sold, from row {row.number}"
                    table.warn(f"{counted}; take them off the quantities, unless that is done", index, row.number)
                continue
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
                        f"pass --column {marks[cell]}={name}",
                        index,
                        row.number,
                    )
                    return


def _is_unknown(status: str) -> bool:
    return not any(is_word("sales", word) or is_word("unless", word) for word in (status, *spaced(status).split()))


def _some(cells: Sequence[str]) -> str:
    return ", ".join(map(shown, cells[:_MOST_STATUSES]))


def _is_negative(cell: str) -> bool:
    return any(value < 0 for value in written(cell).values.values())


def _says(kind: str, status: str) -> bool:
    """Tells whether `status` reports an event of this `kind`, which is "cancelled" or "returns".

    "Cancelled by customer" reports a cancellation, but "Partially refunded" does not report a return.
    """
    words = spaced(status).split()
    is_mentioned = any(is_word(kind, word) for word in words) and not any(is_word("unless", word) for word in words)
    return is_mentioned or is_word(kind, status)
