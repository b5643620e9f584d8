"""Which products are pinned, and which belong together."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from shelflist.model import Constraint, InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import shown, suggestion
from shelflist.tables.roles.headings import called
from shelflist.tables.roles.table import Row, Table
from shelflist.tables.roles.vocabulary import folded, is_word

_SPAN = re.compile(r"([0-9]{1,6})(?:[.,]0+)?(?:\s*(?:-|–|to|\.\.)\s*([0-9]{1,6}))?")


def pins(
    table: Table, rows: Sequence[Row], lines: Sequence[Sequence[Row]], check: Checker, *, has_spots: bool
) -> tuple[list[Constraint], set[Row]]:
    """Returns the pins as constraints, and the rows that they hold in today's place.

    `lines` are the current shelf or its levels, and a place counts along the product's own. A list that `has_spots`
    but no lines can only be ticked.
    """
    table.confirm("pinned", lambda cells: any(map(_could_be_pin, cells)), "places, or yes and no", rows)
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
        product, where, span = (str(row["id"]),), table.place(row.number, "pinned"), _SPAN.fullmatch(mark)
        place, length = standing.get(row["id"], (None, len(rows)))
        if mark in ("", "-") or is_word("no", mark):
            continue
        if ones_are_ticks or (not span and _is_tick(mark)):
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
    table.note(f"pinned {len(found) or len(staying)} products")
    return found, staying


def _is_tick(mark: str) -> bool:
    return mark.casefold() in ("pinned", "fixed", "✓", "✔") or (mark.isalpha() and is_word("yes", mark))


def _could_be_pin(mark: str) -> bool:
    return mark == "-" or _is_tick(mark) or is_word("no", mark) or _SPAN.fullmatch(mark.casefold()) is not None


def block_role(table: Table, name: str) -> str:
    if columns := called(table.header, name):
        role = next((role for role, column in table.column.items() if column == columns[0]), "")
        role = role if role in ("brand", "name") else f"block ({name})"
        table.column[role], table.options[role] = columns[0], columns
        return role
    if folded(name) in table.column:
        return folded(name)
    raise InvalidInput.at(table.path, f"no column {shown(name)} to make blocks by{suggestion(name, table.header)}")


def blocks(table: Table, rows: Sequence[Row], role: str, qualified: bool) -> list[Constraint]:
    groups: defaultdict[str, list[Row]] = defaultdict(list)
    spellings: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for row in rows:
        if label := unicodedata.normalize("NFC", row[role]):
            groups[label.casefold()].append(row)
            spellings[folded(label) or label][label] = None
    for labels in spellings.values():
        if len(labels) > 1:
            is_split = len(set(map(str.casefold, labels))) > 1
            outcome = "make separate blocks; spell them alike to make one" if is_split else "are taken for one block"
            table.warn(f"{' and '.join(map(shown, labels))} in {shown(table.name_of(role))} {outcome}")
    prefix = f"{table.name_of(role)} " if qualified else ""
    found = [
        Constraint("block", tuple(str(row["id"]) for row in group), id=prefix + group[0][role])
        for group in groups.values()
        if len(group) > 1
    ]
    table.note(f"made {len(found)} blocks by {shown(table.name_of(role))}")
    return found


def groups(rows: Sequence[Row], roles: Sequence[str]) -> dict[Row, str]:
    """Names each row's group by its cells in these columns. As in blocks, letter case does not matter."""
    spellings: dict[tuple[str, ...], str] = {}
    found = {}
    for row in rows:
        labels = [unicodedata.normalize("NFC", row[role]) for role in roles]
        found[row] = spellings.setdefault(tuple(map(str.casefold, labels)), " / ".join(labels))
    return found
