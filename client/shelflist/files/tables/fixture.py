"""A fixture with several levels: each product's level, its place there, its width and its facings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from shelflist.files.tables.columns import heading
from shelflist.files.tables.numbers import column_mark, is_number, meaning, read_numbers, written
from shelflist.files.tables.placement import could_be_positions, in_order
from shelflist.files.tables.table import Row, Table, mostly
from shelflist.files.tables.vocabulary import height_rank
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_FACINGS

ROLES = ("level", "elevation", "bay", "level_position", "width", "facings")
_NUMBERED = re.compile(r"([^\W\d]*)[ .#-]*([0-9]{1,4})(?:[.,]0+)?")
_MILLIMETRES = {"mm": Decimal(1), "cm": Decimal(10), "m": Decimal(1000), "in": Decimal("25.4")}
_LENGTH_UNIT = re.compile(r'(?i)(?<![a-z])(mm|cm|m|in(?:ch|ches)?|"|″)\.?[])]?$')


def has_levels(table: Table, rows: Sequence[Row]) -> bool:
    if table.reading.levels is False:
        return False
    if table.reading.levels is None:
        table.confirm("level", _could_be_levels, "numbers or heights of levels", rows)
        table.confirm("elevation", lambda cells: mostly(is_number(_split_unit(c)[0]) for c in cells), "heights", rows)
    return "level" in table.column or "elevation" in table.column


def current_levels(table: Table, rows: Sequence[Row], check: Checker) -> list[list[Row]]:
    """From the top, each from the left."""
    on_level = defaultdict(list)
    for depth, row in zip(_depths(table, rows), rows, strict=True):
        on_level[depth].append(row)
    levels = [on_level[depth] for depth in sorted(on_level)]
    if "level_position" in table.column and "position" not in table.column and not table.is_named("position"):
        table.options["position"] = table.options["level_position"]
        table.column["position"] = table.column["level_position"]
    table.column.pop("level_position", None)
    table.confirm("position", lambda cells: could_be_positions(cells, may_repeat=True), "places on a level", rows)
    if "position" not in table.column:
        table.warn("has no positions, so each level's products are assumed to stand as listed, from the left")
        table.column.pop("bay", None)
        return levels
    places = {row: (place,) for row, place in zip(rows, _numbers(table, rows, "position"), strict=True)}
    ordered: dict[Row, tuple[Decimal, ...]] = dict(places)
    if "bay" in table.column and any(len({places[row] for row in level}) < len(level) for level in levels):
        bays = [Decimal(key[1]) for key in _keys(table, rows, "bay")]
        ordered = {row: (bay, *places[row]) for row, bay in zip(rows, bays, strict=True)}
        table.note(f"positions start again in each {shown(table.name_of('bay'))}, so those are joined from the left")
    else:
        table.column.pop("bay", None)
    advice = "each product of a level needs a position of its own"
    return [in_order(table, [(ordered[row], row) for row in level], check, advice) for level in levels]


def _numbers(table: Table, rows: Sequence[Row], role: str) -> list[Decimal]:
    check = Checker()
    numbers = read_numbers(table, rows, role, check)
    check.finish()
    return numbers


def _could_be_levels(cells: Sequence[str]) -> bool:
    return mostly(map(_level_key, cells)) and len(set(map(_prefix, cells)) - {""}) <= 1


def _prefix(cell: str) -> str:
    """The "Shelf" of "Shelf 2". Where it varies, as in A2 and B2, the cells are bin codes."""
    numbered = _NUMBERED.fullmatch(cell)
    return numbered[1].casefold() if numbered else ""


def _level_key(cell: str) -> tuple[str, int] | None:
    """How the level is named, and where that puts it."""
    if numbered := _NUMBERED.fullmatch(cell):
        return "number", int(numbered[2])
    if lettered := re.fullmatch(r"(?:[^\W\d]+ )?([A-Za-z])", cell):
        return "letter", ord(lettered[1].upper())
    rank = height_rank(cell)
    return None if rank is None else ("height", rank)


def _keys(table: Table, rows: Sequence[Row], role: str) -> list[tuple[str, int]]:
    check, keys = Checker(), list[tuple[str, int]]()
    can_be_ignored = f", or ignore them all with --column {role}=" * (role != "level" or not table.reading.levels)
    prefix = next(filter(None, (_prefix(row[role]) for row in rows)), "")
    for row in rows:
        place, key = table.place(row.number, role), _level_key(row[role])
        if not row[role]:
            check.fail(place, f"is empty; give every product a {role}{can_be_ignored}")
        elif key is None or _prefix(row[role]) not in ("", prefix):
            check.fail(place, f"expected a number, a letter or a height such as top or eye, got {shown(row[role])}")
        elif keys and key[0] != keys[0][0]:
            check.fail(place, f"{shown(row[role])} is a {key[0]}, but the rows above give a {keys[0][0]}")
        else:
            keys.append(key)
    check.finish()
    return keys


def _depths(table: Table, rows: Sequence[Row]) -> Sequence[Decimal | int]:
    """For each product, a number that grows from the top level down."""
    if "level" not in table.column:
        table.note(f"took each {shown(table.name_of('elevation'))} for a level, with the greatest at the top")
        return [-height for height in _lengths(table, rows, "elevation")]
    keys = _keys(table, rows, "level")
    ranks, first = [rank for _, rank in keys], rows[keys.index(min(keys))]["level"]
    said, heights = heading(table.name_of("level")).qualifiers, _heights(table, rows, ranks)
    if keys[0][0] == "height":
        return ranks
    if table.reading.first_level is not None:
        is_from_top = table.reading.first_level == "top"
    elif said & {"from_top", "from_bottom"}:
        is_from_top = "from_top" in said
    elif len(set(heights.values())) > 1:
        is_from_top = heights[min(heights)] > heights[max(heights)]
    else:
        is_from_top = True
        if len(set(ranks)) > 1:
            table.warn(
                f"assumed that level {shown(first)} is the top one; if it is the lowest, pass --first-level bottom"
            )
            return ranks
    table.note(f"level {shown(first)} is at the {'top' if is_from_top else 'bottom'}")
    return ranks if is_from_top else [-rank for rank in ranks]


def _heights(table: Table, rows: Sequence[Row], ranks: Sequence[int]) -> dict[int, Decimal]:
    if not all(is_number(_split_unit(row["elevation"])[0]) for row in rows):
        table.column.pop("elevation", None)
        return {}
    return dict(zip(ranks, _lengths(table, rows, "elevation"), strict=True))


def _split_unit(text: str) -> tuple[str, str]:
    found = _LENGTH_UNIT.search(text)
    if found is None:
        return text, ""
    return text[: found.start()].strip(), found[1].lower() if found[1].lower() in _MILLIMETRES else "in"


def _lengths(table: Table, rows: Sequence[Row], role: str) -> list[Decimal]:
    """As written if they are all in one unit, and else in millimetres."""
    check, lengths = Checker(), []
    texts = [_split_unit(row[role]) for row in rows]
    units = [unit or _split_unit(table.name_of(role))[1] for _, unit in texts]
    is_mixed = len({unit for row, unit in zip(rows, units, strict=True) if row[role]} - {""}) > 1
    mark = column_mark(table, [written(number) for number, _ in texts])
    for row, (number, _), unit in zip(rows, texts, units, strict=True):
        try:
            if not row[role]:
                raise ValueError(f"is empty; give every product a {role}, or ignore them all with --column {role}=")
            if not unit and any(units):
                raise ValueError(f"{shown(row[role])} has no unit, but other rows have one")
            lengths.append(meaning(row[role], written(number), mark) * (_MILLIMETRES[unit] if is_mixed else 1))
        except ValueError as error:
            check.fail(table.place(row.number, role), str(error))
    check.finish()
    if is_mixed:
        table.note(f"converted {shown(table.name_of(role))} to millimetres")
    return lengths


def widths(table: Table, rows: Sequence[Row], check: Checker) -> Sequence[Decimal | None]:
    table.confirm("width", lambda cells: mostly(re.search("[0-9]", cell) for cell in cells), "lengths", rows)
    if "width" not in table.column:
        table.warn("has no widths, so all products are assumed to be equally wide")
        return [None] * len(rows)
    found = []
    for row, length in zip(rows, _lengths(table, rows, "width"), strict=True):
        place = table.place(row.number, "width")
        found.append(check.amount(place, length))
        if found[-1] <= 0:
            check.fail(place, f"a width is more than 0, got {shown(row['width'])}")
    return found


def facings(table: Table, rows: Sequence[Row], check: Checker) -> list[int | None]:
    table.confirm("facings", lambda cells: mostly(map(is_number, cells)), "numbers of facings", rows)
    given = [row for row in rows if row["facings"]]
    if len(given) < len(rows):
        tell = table.warn if given else table.note
        tell(f"assumed one facing for the {len(rows) - len(given):,} products without a number of facings")
    counts = dict(zip(given, _numbers(table, given, "facings") if given else (), strict=True))
    for row, count in counts.items():
        if not 1 <= count <= MAX_FACINGS or count != int(count):
            expected = f"expected a whole number of facings from 1 to {MAX_FACINGS:,}"
            check.fail(table.place(row.number, "facings"), f"{expected}, got {shown(row['facings'])}")
    return [int(counts[row]) if row in counts else None for row in rows]
