"""Builds today's planogram from the places and sizes that the rows of a product list give."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_DOWN, Decimal
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from shelflist.model.planogram import Planogram, Spot
from shelflist.tables.meaning.planogram.fixture import Fixture
from shelflist.tables.roles.table import Row, Table

_FINEST_WIDTH = Decimal("0.000001")


def runs_of(fixture: Fixture) -> list[list[list[Row]]]:
    """Returns a list of runs for each shelf level.

    A run is a list of the table rows for one product whose facings stand side by side.
    """
    lines = []
    for line in fixture.lines:
        runs: list[list[Row]] = []
        for row in line:
            if runs and _continues(fixture, runs[-1][-1], row):
                runs[-1].append(row)
            else:
                runs.append([row])
        lines.append(runs)
    return lines


def _continues(fixture: Fixture, left: Row, right: Row) -> bool:
    if left["id"] != right["id"] or fixture.bays[left] != fixture.bays[right]:
        return False
    if fixture.widths.get(left) != fixture.widths.get(right):
        return False
    if not fixture.xs or not fixture.widths:
        return True
    gap = fixture.xs[right] - fixture.xs[left] - fixture.length(left)
    return abs(gap) < fixture.widths[left] / 2


def planogram_of(
    table: Table, fixture: Fixture, groups: Mapping[Row, str], pinned: Collection[Row]
) -> Planogram | None:
    """Makes a planogram with a spot for each peg, and for each run of adjacent facings of one product.

    It returns None if the table gives no places, or if a peg lacks a coordinate.
    """
    runs = [run for line in runs_of(fixture) for run in line] + [[row] for row in fixture.pegs]
    if not runs or not all(row in fixture.xs and row in fixture.ys for row in fixture.pegs):
        return None
    spots = []
    for run in runs:
        row, level = run[0], fixture.levels.get(run[0])
        spots.append(
            Spot(
                product=str(row["id"]),
                x=fixture.xs.get(row, Decimal(0)),
                width=fixture.widths.get(row, Decimal(1)),
                facings=sum(fixture.facings.get(each, 1) for each in run),
                bay=fixture.bays[row],
                level=level.in_bay if level else None,
                y=fixture.ys.get(row),
                height=fixture.heights.get(row),
                clearance=fixture.clearances.get(row),
                group=groups.get(row, ""),
                pinned=any(each in pinned for each in run),
                source=table.place(row.number),
            )
        )
    if not fixture.xs:
        spots = _side_by_side(spots, _bays_from_the_left(fixture))
    elif not fixture.widths:
        spots = _as_wide_as_they_can_be(spots)
    listed = sorted(zip(runs, spots, strict=True), key=lambda pair: pair[0][0].number)
    return Planogram(tuple(spot for _, spot in listed))


def _bays_from_the_left(fixture: Fixture) -> list[int]:
    """Returns the bays from left to right: by their numbers, unless the products' positions show another order."""
    by_number = sorted(set(fixture.bays.values()))
    steps = {(fixture.bays[left], fixture.bays[right]) for line in fixture.lines for left, right in pairwise(line)}
    if all(left <= right for left, right in steps):
        return by_number
    to_the_left = {bay: {left for left, right in steps if right == bay != left} for bay in by_number}
    try:
        return list(TopologicalSorter(to_the_left).static_order())
    except CycleError:
        return by_number


def _side_by_side(spots: Sequence[Spot], bays: Sequence[int]) -> list[Spot]:
    """Sets each spot's x by lining the spots up without gaps.

    A bay starts where the previous bay's longest level ends.
    """
    filled: defaultdict[int, dict[int | None, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    within_bays = []
    for spot in spots:
        within_bays.append(filled[spot.bay][spot.level])
        filled[spot.bay][spot.level] += spot.length
    starts, start = {}, Decimal(0)
    for bay in bays:
        starts[bay], start = start, start + max(filled[bay].values())
    return [replace(spot, x=starts[spot.bay] + x) for spot, x in zip(spots, within_bays, strict=True)]


def _as_wide_as_they_can_be(spots: Sequence[Spot]) -> list[Spot]:
    """Returns the spots with one common width for a facing: the greatest at which no two spots overlap."""
    neighbours = [
        (spots[left], spots[right]) for shelf in Planogram(tuple(spots)).shelves for left, right in pairwise(shelf)
    ]
    room = min(((right.x - left.x) / left.facings for left, right in neighbours if right.x > left.x), default=None)
    if room is None:
        return list(spots)
    width = room if room == round(room, 6) else max(room.quantize(_FINEST_WIDTH, ROUND_DOWN), _FINEST_WIDTH)
    return [replace(spot, width=width) for spot in spots]
