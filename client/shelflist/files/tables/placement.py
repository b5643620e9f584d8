"""Where the products stand today, and which are pinned or belong together."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from shelflist.files.tables.columns import called
from shelflist.files.tables.numbers import is_number, read_numbers
from shelflist.files.tables.table import Row, Table, mostly
from shelflist.files.tables.vocabulary import folded, is_word
from shelflist.model import Constraint, InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import shown, suggestion

_SPAN = re.compile(r"([0-9]{1,6})(?:[.,]0+)?(?:\s*(?:-|–|to|\.\.)\s*([0-9]{1,6}))?")


def could_be_positions(cells: Sequence[str], *, may_repeat: bool = False) -> bool:
    """Not bin codes, and not a shop's menu order, which is 0 for nearly everything."""
    is_varied = 2 * len(set(cells)) > len(cells) or (len(cells) < 3 and set(cells) != {"0"})
    return mostly(map(is_number, cells)) and (is_varied or (may_repeat and set(cells) != {"0"}))


def current_order(table: Table, rows: Sequence[Row], check: Checker) -> list[Row] | None:
    """The one row of products, from the left."""
    if "level" in table.column and not table.reading.levels and len({row["level"] for row in rows}) > 1:
        table.note(f"planned one row; if {shown(table.name_of('level'))} gives each product's level, pass --levels")
    table.confirm("position", could_be_positions, "places on one shelf", rows)
    if "position" not in table.column:
        return None
    if unplaced := [row.number for row in rows if not row["position"]]:
        table.warn(f"row {unplaced[0]} has no position, so there is no current shelf to compare with")
        return None
    mistakes = len(check.violations)
    positions = read_numbers(table, rows, "position", check)
    if len(check.violations) > mistakes:
        return list(rows)
    advice = (
        "pass --levels if they stand on several levels" if "level" in table.column else "--column position= ignores it"
    )
    return in_order(table, [((position,), row) for position, row in zip(positions, rows, strict=True)], check, advice)


def in_order(table: Table, placed: Sequence[tuple[tuple[Decimal, ...], Row]], check: Checker, advice: str) -> list[Row]:
    first_at: dict[tuple[Decimal, ...], Row] = {}
    for place, row in placed:
        if (other := first_at.setdefault(place, row)) is not row:
            check.fail(
                table.place(row.number, "position"), f"row {other.number} has position {place[-1]} too; {advice}"
            )
    return [row for _, row in sorted(placed, key=lambda pair: pair[0])]


def pins(table: Table, rows: Sequence[Row], lines: Sequence[Sequence[Row]] | None, check: Checker) -> list[Constraint]:
    """`lines` are the current shelf or its levels. A place counts along the product's own."""
    table.confirm("pinned", lambda cells: any(map(_could_be_pin, cells)), "places, or yes and no", rows)
    if "pinned" not in table.column:
        return []
    standing = {row: (place, len(line)) for line in lines or () for place, row in enumerate(line, start=1)}
    marks = [row["pinned"].casefold() for row in rows]
    ones_are_ticks = set(marks) <= {"", "0", "1"} and ("0" in marks or marks.count("1") > len(lines or [rows]))
    found = []
    for row, mark in zip(rows, marks, strict=True):
        product, where, span = (str(row["id"]),), table.place(row.number, "pinned"), _SPAN.fullmatch(mark)
        place, length = standing.get(row, (None, len(rows)))
        if mark in ("", "-") or is_word("no", mark):
            continue
        if ones_are_ticks or (not span and _is_tick(mark)):
            if place is None:
                check.fail(where, f"{shown(mark)} pins a product where it stands, which needs every current position")
            found.append(Constraint("position", product, place, place))
        elif span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= length:
            found.append(Constraint("position", product, int(span[1]), int(span[2] or span[1])))
        else:
            along = " on its level" * (length < len(rows))
            check.fail(
                where, f"expected a place from 1 to {length}{along}, a range such as 1-3, or yes; got {shown(mark)}"
            )
    table.note(f"pinned {len(found)} products")
    return found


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
