"""Chooses the columns of a product list that say where each product stands, and how large it is."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

from shelflist.model.errors import shown
from shelflist.tables.roles.doubts import doubt_layout
from shelflist.tables.roles.evidence import Shape, any_value, choose, point_out
from shelflist.tables.roles.headings import heading
from shelflist.tables.roles.lengths import is_length, rough_length
from shelflist.tables.roles.numbers import is_number
from shelflist.tables.roles.table import Row, Table, mostly
from shelflist.tables.roles.vocabulary import height_rank, is_word, spaced

ROLES = (
    *("level", "elevation", "bay", "x", "y", "level_position"),
    *("width", "facings", "height", "clearance", "shelf_height", "support", "length_unit"),
)
SPAN = re.compile(r"([0-9]{1,6})(?:[.,]0+)?(?:\s*(?:-|–|to|\.\.)\s*([0-9]{1,6}))?")
"""This pattern matches the place that a product is pinned to, such as 3, or a range of places, such as 1-4."""
_NUMBERED = re.compile(r"([^\W\d]*)[ .#_-]*([0-9]{1,4})(?:[.,]0+)?")


class Label(NamedTuple):
    """A label is a parsed name of a shelf level or a bay, with a rank for sorting: "Shelf 2" and "B" both rank 2."""

    kind: str
    """The kind is "number", "letter", or "height" for a word such as "top" or "eye"."""
    rank: int


class Placing(NamedTuple):
    """This splits a product list's rows into pegged and shelved products, and says if it gives levels and positions."""

    pegs: list[Row]
    shelved: list[Row]
    has_levels: bool
    has_places: bool
    """This is true if the table gives each product a position or an x coordinate."""


def label_of(cell: str) -> Label | None:
    if numbered := _NUMBERED.fullmatch(cell):
        return Label("number", int(numbered[2]))
    if lettered := re.fullmatch(r"(?:[^\W\d]+ )?([A-Za-z])", cell):
        return Label("letter", ord(lettered[1].upper()) - ord("A") + 1)
    rank = height_rank(cell)
    return None if rank is None else Label("height", rank)


def prefix_of(cell: str) -> str:
    """Returns the word before a cell's number in lower case, such as "shelf" for "Shelf 2", or an empty string."""
    numbered = _NUMBERED.fullmatch(cell)
    return numbered[1].casefold() if numbered else ""


def is_tick(mark: str) -> bool:
    return mark.casefold() in ("pinned", "fixed", "✓", "✔") or (mark.isalpha() and is_word("yes", mark))


def _could_be_pin(mark: str) -> bool:
    return mark == "-" or is_tick(mark) or is_word("no", mark) or SPAN.fullmatch(mark.casefold()) is not None


def are_labels(cells: Sequence[str]) -> bool:
    """Tells whether the cells name shelf levels or bays.

    Cells with mixed prefixes, such as A2 and B2, do not: they are codes for storage bins.
    """
    return mostly(map(label_of, cells)) and len(set(map(prefix_of, cells)) - {""}) <= 1


def _are_positions(cells: Sequence[str]) -> bool:
    """Tells whether the cells are positions on a shelf: mostly numbers, and not all 0.

    That excludes bin codes, such as A2, and a web shop's unused sort order, which is all 0.
    """
    return mostly(map(is_number, cells)) and set(cells) != {"0"}


def _are_positions_on_a_single_level(cells: Sequence[str]) -> bool:
    return _are_positions(cells) and (len(cells) < 3 or 2 * len(set(cells)) > len(cells))


_LEVELS = Shape(what="numbers or heights of levels", fits=are_labels)
_LENGTHS = Shape(what="lengths", fits=lambda cells: mostly(map(is_length, cells)))
_SHAPES = {
    "bay": Shape(what="numbers or letters of bays", fits=are_labels, may_be_constant=any_value),
    "width": Shape(what="lengths", fits=lambda cells: mostly(re.search("[0-9]", cell) for cell in cells)),
    "facings": Shape(
        what="numbers of facings", fits=lambda cells: mostly(map(is_number, cells)), may_be_constant=any_value
    ),
    "height": _LENGTHS,
    "clearance": Shape(what="lengths", fits=_LENGTHS.fits, may_be_constant=any_value),
}
_PINS = Shape(
    what="places, or yes and no", fits=lambda cells: any(map(_could_be_pin, cells)), may_be_constant=any_value
)


_HINTS = {
    "level": re.compile("shelf|shelv|fixel|boden"),
    "bay": re.compile(r"\bbay|modul|gondol"),
    "facings": re.compile("facing|frente|front"),
}
_OTHER_MEASURES = re.compile("life|high|deep|depth|vert|total|max|min|capacity|stock|price|qty|days|width|height")


def choose_places(table: Table, rows: Sequence[Row]) -> Placing:
    """Chooses the columns that say where products stand, how large they are, and which are pinned in place.

    It returns the rows, split into products on pegs and products on shelves.
    """
    choose(table, "pinned", _PINS, rows)
    if table.reading.levels is False:
        if "level" in table.column and len({row["level"] for row in rows}) > 1:
            name = shown(table.name_of("level"))
            table.note(f"planned one row; if {name} gives each product's level, pass --levels", "level")
        return _choose_positions(table, [], list(rows), has_levels=False)
    _choose_heights(table, rows)
    pegs = [row for row in rows if _is_on_a_peg(table, row)] if table.column.keys() >= {"x", "y"} else []
    on_pegs = set(pegs)
    shelved = [row for row in rows if row not in on_pegs]
    has_levels = bool(shelved and table.column.keys() & {"level", "elevation"})
    if has_levels or table.column.keys() & {"position", "x"}:
        for role, shape in _SHAPES.items():
            choose(table, role, shape, rows)
        for role in _HINTS:
            point_out(table, role, partial(_looks_like, role, table, rows))
    return _choose_positions(table, pegs, shelved, has_levels=has_levels)


def _looks_like(role: str, table: Table, rows: Sequence[Row], index: int) -> bool:
    """Tells whether the column at `index` could hold `role`, which is "level", "bay" or "facings".

    Its header must have a word such as "shelf", and its cells must be small numbers or labels such as "B".
    """
    name, cells = spaced(table.header[index]), {row.cells[index] for row in rows} - {""}
    is_stand_in = role == "level" and table.column.keys() & {"elevation", "y"}
    if not _HINTS[role].search(name) or _OTHER_MEASURES.search(name) or is_stand_in or len(cells) < 2:
        return False
    return all((label := label_of(cell)) and label.rank < 100 for cell in cells)


def _choose_heights(table: Table, rows: Sequence[Row]) -> None:
    for role in ("x", "y"):
        choose(table, role, _LENGTHS, rows)
    is_row_number = [row["x"] for row in rows] == [str(number) for number in range(1, len(rows) + 1)]
    if is_row_number and not table.is_named("x") and "y" not in table.column:  # R heads its row numbers "X".
        if "level_position" not in table.column:
            table.take("level_position", table.column["x"])
        table.drop("x", "it counts the rows")
    on_shelves = [row for row in rows if not is_word("pegs", row["level"])]
    is_asked_for = bool(table.reading.levels) and not table.column.keys() >= {"x", "y"}
    choose(table, "level", Shape(what=_LEVELS.what, fits=_LEVELS.fits, is_needed=is_asked_for), on_shelves)
    _place_shelf_heights(table, rows)
    if "level" not in table.column:
        choose(table, "elevation", Shape(what="heights", fits=_LENGTHS.fits, is_needed=is_asked_for), rows)
    elif not all(is_length(row["elevation"]) for row in on_shelves if row["level"]):
        table.drop("elevation", "some shelves have no height there")


def _place_shelf_heights(table: Table, rows: Sequence[Row]) -> None:
    """Decides whether a "Shelf height" column holds each shelf's height above the floor, or the free space above it."""
    if "shelf_height" not in table.column:
        return
    column = table.column["shelf_height"]
    table.drop("shelf_height", "")
    by_level = {label: rough_length(row.cells[column]) for row in rows if (label := label_of(row["level"]))}
    heights = [height for _, height in sorted(by_level.items()) if height is not None]
    steps = [after - before for before, after in pairwise(heights)]
    if not steps:
        return
    is_steady = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    # Shelves hang further apart than their clearances differ.
    role = "elevation" if is_steady and max(heights) > 2.5 * min(heights) else "clearance"
    if role not in table.column and not table.is_named(role):
        what = "how high each shelf hangs" if role == "elevation" else "the room above each shelf"
        other, name = "clearance" if role == "elevation" else "elevation", shown(table.header[column])
        table.take(role, column, f"its values look like {what}")
        table.warn(f"took {name} for {what}; if it is not, pass --column {other}={name}", role)


def _is_on_a_peg(table: Table, row: Row) -> bool:
    if is_word("pegs", row["level"]) or is_word("pegs", row["support"]):
        return True
    if "level" in table.column:
        return bool(row["y"]) and not row["level"]
    return not row["elevation"]


def _choose_positions(table: Table, pegs: list[Row], shelved: list[Row], *, has_levels: bool) -> Placing:
    if "level_position" in table.column:
        sequence = table.column["level_position"]
        table.drop("level_position", "")
        if has_levels and "position" not in table.column and not table.is_named("position"):
            table.take("position", sequence)
    if not shelved:
        table.drop("position", "pegs are placed by their coordinates")
    elif has_levels or "bay" in table.column:
        choose(table, "position", Shape(what="places on a level", fits=_are_positions), shelved)
    else:
        choose(table, "position", Shape(what="places on one shelf", fits=_are_positions_on_a_single_level), shelved)
    has_x = "x" in table.column and (has_levels or bool(pegs) or "width" in table.column)
    unplaced = next((row.number for row in shelved if not row["position"]), None)
    if "position" in table.column and unplaced and not has_levels:
        if not has_x:
            message = f"row {unplaced} has no position, so there is no current shelf to compare with"
            table.warn(message, "position", unplaced)
        table.drop("position", "it has empty cells")
    has_places = has_x or "position" in table.column
    if has_levels and not has_places:
        table.warn("has no positions, so each level's products are assumed to stand as listed, from the left")
    if has_places or has_levels:
        doubt_layout(table, [*shelved, *pegs])
    if not has_x:
        _check_bays_against_positions(table, shelved)
    return Placing(pegs, shelved, has_levels, has_places)


def _check_bays_against_positions(table: Table, rows: Sequence[Row]) -> None:
    """Decides whether a column whose header suggests bays really holds them, judging by the products' positions.

    The column is adopted if positions repeat on a level and it distinguishes the repeats. Otherwise, one with a vague
    header, such as "Segment", is dropped if a value recurs along a level after another, as in A, B, A.
    """
    if table.is_named("bay") or "bay" not in table.options:
        return
    places = {(row["level"], row["elevation"], row["position"]) for row in rows}
    if "position" in table.column and len(places) < len(rows):
        if "bay" not in table.column and (likely := likely_bay(table, rows, "position")) in table.options["bay"]:
            table.take("bay", likely, "positions start again with each of its values")
    elif "bay" in table.column and is_word("doubtful_bays", heading(table.name_of("bay")).name):
        along = sorted(rows, key=lambda row: (row["level"], rough_length(row["position"]) or 0))
        stretches = [shelf for shelf, _ in groupby((row["level"], row["bay"]) for row in along)]
        if len(set(stretches)) < len(stretches):
            table.drop("bay", "its values mingle along a shelf")


def likely_bay(table: Table, rows: Sequence[Row], role: str) -> int | None:
    """Returns the index of an unused column that distinguishes products with the same level and position, or None.

    `role` is "position" or "x". A column whose header suggests bays is preferred, and then the one with the fewest
    different values.
    """
    counts = {index: len({row.cells[index] for row in rows}) for index in table.unused_columns()}
    for index in sorted(counts, key=lambda index: (index not in table.options.get("bay", ()), counts[index])):
        places = {(row.cells[index], row["bay"], row["level"], row["elevation"], row[role]) for row in rows}
        if len(places) == len(rows) > counts[index]:
            return index
    return None
