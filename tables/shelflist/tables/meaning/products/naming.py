"""Checks the ids of a product list, and finds the other columns by which a log may name its products."""

from collections import Counter
from collections.abc import Sequence

from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.tables.roles.ids import as_digits, lost_digits, unwrapped
from shelflist.tables.roles.table import Row, Table


def mend_ids(table: Table, rows: Sequence[Row]) -> None:
    """Removes spreadsheet formatting from the rows' ids in place, as from `="101"` or `101.0` to `101`.

    It raises InvalidInput for an id that is empty, rounded (`4.00638E+12`) or a spreadsheet's error (`#N/A`).
    """
    check, ids = Checker(), [unwrapped(row["id"]) for row in rows]
    if lost := lost_digits(ids):
        raise table.error(rows[ids.index(lost[0])].number, "id", f"{shown(lost[0])} {lost[1]}")
    digits = [as_digits(name) for name in ids]
    # Among ids such as 1.5 or A-2, a 2.0 may be meant as written.
    if not table.reading.exact_ids and all(map(str.isdigit, digits)) and len(set(digits)) == len(set(ids)):
        ids = digits
    if mended := [(row["id"], name) for row, name in zip(rows, ids, strict=True) if row["id"] != name]:
        table.note(f"mended {len(mended):,} ids, reading {shown(mended[0][0])} as {shown(mended[0][1])}", "id")
    for row, name in zip(rows, ids, strict=True):
        place = table.place(row.number, "id")
        row.cells[table.column["id"]] = name
        if not name:
            check.fail(place, f"is empty; give every product an id{_other_id(table, rows)}")
        elif name.startswith("#") and name.endswith(("!", "?", "N/A")):
            check.fail(place, f"{shown(name)} is a spreadsheet's error, not an id{_other_id(table, rows)}")
    check.finish()


def refuse_repeats(table: Table, rows: Sequence[Row]) -> None:
    check, seen = Checker(), dict[str, int]()
    for row in rows:
        if (first := seen.setdefault(row["id"], row.number)) != row.number:
            has_levels = table.reading.levels is False and "level" in table.column
            advice = ", or pass --levels if it stands in both places" if has_levels else _other_id(table, rows)
            message = f"{shown(row['id'])} is already in row {first}; list each product once{advice}"
            check.fail(table.place(row.number, "id"), message)
    check.finish()


def _other_id(table: Table, rows: Sequence[Row]) -> str:
    options = [*table.free_options("id"), *table.options.get("name", ())]
    complete = (index for index in options if len({row.cells[index] for row in rows} - {""}) == len(rows))
    return next((f", or pass --column id={shown(table.header[index])}" for index in complete), "")


def keys_of(table: Table, rows: Sequence[Row], products: int) -> dict[str, tuple[str, ...]]:
    """Returns, by header, the cells of each column that could identify a product, starting with the id column.

    `products` is the number of rows at the start of `rows` that are real products. A column qualifies only if its
    non-empty cells in those rows all differ. In the later rows, such as totals, a cell that occurs twice in its column
    is returned empty, except in the id column.
    """
    others = [] if table.is_named("id") else [*table.options.get("id", ()), *table.options.get("name", ())]
    keys = {table.name_of("id"): tuple(str(row["id"]) for row in rows)}
    for index in others:
        cells = [str(unwrapped(row.cells[index])) for row in rows]
        filled, uses = list(filter(None, cells[:products])), Counter(cells)
        if filled and len(set(filled)) == len(filled) and not lost_digits(filled):
            later = (cell if uses[cell] == 1 else "" for cell in cells[products:])
            keys.setdefault(table.header[index], (*cells[:products], *later))
    return keys
