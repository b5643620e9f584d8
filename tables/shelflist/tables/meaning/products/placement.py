"""Reads from a product list which products are pinned to a place, and which must stand together."""

from collections import defaultdict
from collections.abc import Sequence

from shelflist.model import Constraint
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.tables.roles.places import SPAN, is_tick
from shelflist.tables.roles.table import Row, Table, counted
from shelflist.tables.roles.vocabulary import folded, is_word


def pins(
    table: Table, rows: Sequence[Row], lines: Sequence[Sequence[Row]], check: Checker, *, has_spots: bool
) -> tuple[list[Constraint], set[Row]]:
    """Reads the column that pins products to places on the shelf, with cells such as "yes", "3" or "1-3".

    It returns the position constraints, and the set of table rows whose products must stay where they stand today.
    `lines` holds the table rows of each shelf level from left to right, and places are counted within a level.
    `has_spots` says that the table gives today's places. With `has_spots` and no `lines`, as for a pegboard, places
    cannot be counted, so a cell must be yes or no.
    """
    if "pinned" not in table.column:
        return [], set()
    standing = {row["id"]: (place, len(line)) for line in lines for place, row in enumerate(line, start=1)}
    only_ticks = has_spots and not lines
    marks = [row["pinned"].casefold() for row in rows]
    ones_are_ticks = set(marks) <= {"", "0", "1"} and (
        only_ticks or "0" in marks or marks.count("1") > len(lines or [rows])
    )
    found, staying = [], set()
    for row, mark in zip(rows, marks, strict=True):
        product, where, span = (str(row["id"]),), table.place(row.number, "pinned"), SPAN.fullmatch(mark)
        place, length = standing.get(row["id"], (None, len(rows)))
        if mark in ("", "-") or is_word("no", mark):
            continue
        if ones_are_ticks or (not span and is_tick(mark)):
            staying.add(row)
            if place is not None:
                found.append(Constraint("position", product, place, place))
            elif not only_ticks:
                check.fail(where, f"{shown(mark)} pins a product where it stands, which needs every current position")
        elif only_ticks:
            check.fail(where, f"expected yes or no, as this planogram's places cannot be counted; got {shown(mark)}")
        elif span and 1 <= (first := int(span[1])) <= (last := int(span[2] or span[1])) <= length:
            found.append(Constraint("position", product, first, last))
            if first == last == place:
                staying.add(row)
        else:
            along = " on its level" if length < len(rows) else ""
            check.fail(
                where, f"expected a place from 1 to {length}{along}, a range such as 1-3, or yes; got {shown(mark)}"
            )
    found = list(dict.fromkeys(found))
    table.note(f"pinned {counted(len(found) or len(staying), 'product')}", "pinned")
    return found, staying


def blocks(table: Table, rows: Sequence[Row], role: str, qualified: bool) -> list[Constraint]:
    """Returns constraints that keep together the products with the same value in the `role` column, such as "brand".

    A constraint's id is that value, such as "Acme". If `qualified` is true, the header comes first: "Brand Acme".
    """
    groups: defaultdict[str, list[Row]] = defaultdict(list)
    spellings: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for row in rows:
        if label := row[role]:
            groups[label.casefold()].append(row)
            spellings[folded(label) or label][label] = None
    for labels in spellings.values():
        if len(labels) > 1:
            is_split = len(set(map(str.casefold, labels))) > 1
            outcome = "make separate blocks; spell them alike to make one" if is_split else "are taken for one block"
            table.warn(f"{' and '.join(map(shown, labels))} in {shown(table.name_of(role))} {outcome}", role)
    prefix = f"{table.name_of(role)} " if qualified else ""
    found = [
        Constraint("block", tuple(str(row["id"]) for row in group), id=prefix + group[0][role])
        for group in groups.values()
        if len(group) > 1
    ]
    table.note(f"made {counted(len(found), 'block')} by {shown(table.name_of(role))}", role)
    return found


def groups(rows: Sequence[Row], roles: Sequence[str]) -> dict[Row, str]:
    """Returns a group name for each row, such as "Acme / Tea", by joining its cells in the columns of `roles`.

    Names that differ only in letter case get the first spelling.
    """
    spellings: dict[tuple[str, ...], str] = {}
    found = {}
    for row in rows:
        labels = [row[role] for role in roles]
        found[row] = spellings.setdefault(tuple(map(str.casefold, labels)), " / ".join(labels))
    return found
