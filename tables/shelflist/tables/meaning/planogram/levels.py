"""Reads the bay and the level of each product in a list, however the table names and numbers them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.tables.roles.headings import heading, same_text
from shelflist.tables.roles.places import Label, are_labels, label_of, prefix_of
from shelflist.tables.roles.table import Row, Table
from shelflist.tables.roles.vocabulary import is_word

_MOST_SHELVES = 19
"""If any shelf level has a number above this, as in 10, 20, 30, the levels are renumbered 1, 2, 3 and so on."""


class Level(NamedTuple):
    depth: Decimal | int
    """This sort key grows from the top level down. Shelves in adjacent bays that form one level have the same key."""
    in_bay: int
    """This is the level's number within its own bay, counted from 1 at the top."""


def read_bays(table: Table, rows: Sequence[Row]) -> dict[Row, int]:
    """Returns the number of each row's bay: the table's own number, or 1 for A, 2 for B and so on.

    Bays with other names are numbered in the order of the rows, except that "left" comes first and "right" last.
    """
    names = list(dict.fromkeys(same_text(row["bay"]) for row in rows))
    if "" in names or are_labels(names):
        return {row: label.rank for row, label in _labels(table, rows, "bay").items()}
    names.sort(key=lambda name: is_word("right", name) - is_word("left", name))
    order = ", ".join(map(shown, names[:8]))
    table.warn(f"took the bays to stand in the order {order}, from the left; if they do not, number them", "bay")
    numbers = {name: number for number, name in enumerate(names, start=1)}
    return {row: numbers[same_text(row["bay"])] for row in rows}


def read_levels(
    table: Table, rows: Sequence[Row], bays: Mapping[Row, int], heights: Mapping[Row, Decimal]
) -> dict[Row, Level]:
    """Returns the shelf level of each row's product.

    `heights` holds heights above the floor, and may be empty. They help to decide whether level 1 is the top or the
    bottom one. If the table has no level column, each distinct height is a level.
    """
    if "level" not in table.column:
        table.note(
            f"took each {shown(table.name_of('elevation'))} for a level, with the greatest at the top", "elevation"
        )
        return _counted_in_bays({row: -heights[row] for row in rows}, bays)
    labels = _labels(table, rows, "level")
    ranks, kind = {row: label.rank for row, label in labels.items()}, labels[rows[0]].kind
    if kind == "height":
        return _counted_in_bays(ranks, bays)
    if _run_on_through_bays(ranks, bays, heights):
        table.note(
            f"{shown(table.name_of('level'))} counts on through the bays, so each bay's are counted anew", "level"
        )
        ranks = {row: level.in_bay for row, level in _counted_in_bays(ranks, bays).items()}
    if not _is_from_top(table, ranks, heights):
        return _counted_in_bays({row: -rank for row, rank in ranks.items()}, bays)
    if min(ranks.values()) >= 1 and max(ranks.values()) <= _MOST_SHELVES:
        return {row: Level(rank, rank) for row, rank in ranks.items()}
    counted = _counted(ranks.values())
    return {row: Level(rank, counted[rank]) for row, rank in ranks.items()}


def _labels(table: Table, rows: Sequence[Row], role: str) -> dict[Row, Label]:
    check, labels = Checker(), dict[Row, Label]()
    is_needed = role == "level" and table.reading.levels
    remedy = "" if is_needed else f", or ignore them all with --column {role}="
    prefix = next(filter(None, (prefix_of(row[role]) for row in rows)), "")
    for row in rows:
        place, label, first = table.place(row.number, role), label_of(row[role]), next(iter(labels.values()), None)
        if not row[role]:
            check.fail(place, f"is empty; give every product a {role}{remedy}")
        elif label is None and re.fullmatch(r"\w+[./-]\w+", row[role]):
            advice = "if that is a bay and a shelf, split the column into one for each"
            raise table.error(row.number, role, f"expected one number, got {shown(row[role])}; {advice}")
        elif label is None or prefix_of(row[role]) not in ("", prefix):
            check.fail(place, f"expected a number, a letter or a height such as top or eye, got {shown(row[role])}")
        elif first and label.kind != first.kind:
            check.fail(place, f"{shown(row[role])} is a {label.kind}, but the rows above give a {first.kind}")
        else:
            labels[row] = label
    check.finish()
    return labels


def _counted(values: Iterable[Decimal | int]) -> dict[Decimal | int, int]:
    return {value: number for number, value in enumerate(sorted(set(values)), start=1)}


def _by_bay(values: Mapping[Row, Decimal | int], bays: Mapping[Row, int]) -> dict[int, set[Decimal | int]]:
    in_bay = defaultdict(set)
    for row, value in values.items():
        in_bay[bays[row]].add(value)
    return in_bay


def _counted_in_bays(depths: Mapping[Row, Decimal | int], bays: Mapping[Row, int]) -> dict[Row, Level]:
    counted = {bay: _counted(own) for bay, own in _by_bay(depths, bays).items()}
    return {row: Level(depth, counted[bays[row]][depth]) for row, depth in depths.items()}


def _run_on_through_bays(ranks: Mapping[Row, int], bays: Mapping[Row, int], heights: Mapping[Row, Decimal]) -> bool:
    """Tells whether the level numbers continue from bay to bay, as with 1 to 5 in one bay and 6 to 10 in the next."""
    shelves = sorted(_by_bay(ranks, bays).values(), key=min)
    if len(shelves) < 2 or any(max(before) >= min(after) for before, after in pairwise(shelves)):
        return False
    # With one shelf in each bay, only equal heights show that the numbers are not levels.
    return max(map(len, shelves)) > 1 or len({heights.get(row, rank) for row, rank in ranks.items()}) == 1


def _is_from_top(table: Table, ranks: Mapping[Row, int], heights: Mapping[Row, Decimal]) -> bool:
    """Tells whether levels are numbered from the top.

    The level column's header decides if it says so. Otherwise `--first-level` decides, and failing that `heights`,
    which are measured from the floor. With none of these, the answer is True.
    """
    first, last = min(ranks.values()), max(ranks.values())
    name = shown(min(ranks, key=ranks.__getitem__)["level"])
    said = heading(table.name_of("level")).qualifiers
    first_height, last_height = (
        median(heights.get(row, Decimal(0)) for row in ranks if ranks[row] == rank) for rank in (first, last)
    )
    if said & {"from_top", "from_bottom"}:  # The option may be meant for another table of the same command.
        is_from_top = "from_top" in said
        if table.reading.first_level not in (None, "top" if is_from_top else "bottom"):
            table.note(
                f"{shown(table.name_of('level'))} says where it starts, so --first-level is not applied", "level"
            )
    elif table.reading.first_level is not None:
        is_from_top = table.reading.first_level == "top"
    elif first_height != last_height:
        is_from_top = first_height > last_height
        if not is_from_top and "elevation" not in table.column:
            table.warn(
                f"took level {name} for the lowest, as its {shown(table.name_of('y'))} is the least; "
                "if that is measured from the top, pass --first-level top",
                "level",
            )
            return False
    else:
        is_from_top = True
        if first != last:
            advice = "if it is the lowest, pass --first-level bottom"
            table.warn(f"assumed that level {name} is the top one; {advice}", "level")
            return True
    table.note(f"level {name} is at the {'top' if is_from_top else 'bottom'}", "level")
    return is_from_top
