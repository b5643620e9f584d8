"""Chooses a role's column by its values, among the columns whose headers fit that role.

Each column is graded by its fault, such as being empty or all zeros. The mildest fault wins, and among equals the best
header. The reason why a column lost is kept, so that the user can see it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from shelflist.model.errors import shown
from shelflist.tables.roles.numbers import written
from shelflist.tables.roles.table import Row, Table, mostly

_FEWEST_TO_BE_CONSTANT = 3
_MOST_ROWS_FOR_EACH_NAME = 5


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A shape describes the values that a column should have in order to play some role, such as "width"."""

    what: str = ""
    """These words name the expected values in a message, as "lengths" does in "values that are not lengths"."""
    fits: Callable[[Sequence[str]], bool] = bool
    """This function tells whether a column's non-empty cells look like the expected values."""
    is_needed: bool = False
    """If this is true, the role keeps its column even when no column's values fit, so that bad cells get errors."""
    may_be_constant: Callable[[str], bool] = lambda cell: False
    """This function tells whether a column may well hold the given value in every row, as with a quantity of 1."""
    is_distinct: bool = False
    """If this is true, the values should mostly differ from row to row, as names do."""
    is_amount: bool = False
    """If this is true, the values are money, so a column of zeros or with empty cells loses to a fuller one."""


def any_value(cell: str) -> bool:
    return True


class _Grade(IntEnum):
    """A grade ranks what is wrong with a column's values, from nothing to the worst."""

    SOUND = 0
    CONSTANT = 1
    GAPS = 2
    ZEROS = 3
    MISFIT = 4
    EMPTY = 5


class _Fault(NamedTuple):
    grade: _Grade
    text: str = ""


def choose(table: Table, role: str, shape: Shape, rows: Sequence[Row]) -> None:
    """Gives the role to the column whose values best fit `shape`, or to none. A column that the user named stays."""
    if role not in table.column or table.is_named(role):
        return
    options = table.free_options(role)
    filled = {index: [row.cells[index] for row in rows if row.cells[index]] for index in options}
    faults = {index: _fault(cells, shape) for index, cells in filled.items()}
    usable = [index for index in options if faults[index].grade < _Grade.ZEROS]
    for index in usable:
        if shape.is_amount and len(filled[index]) < max(len(filled[other]) for other in usable):
            faults[index] = _Fault(_Grade.GAPS, "has empty cells")
    best = min(options, key=lambda index: faults[index].grade, default=None)
    if best is None or faults[best].grade >= _Grade.MISFIT:
        if shape.is_needed:
            return
        best = None
    passed_over = options if best is None else options[: options.index(best)]
    for index in options:
        if index != best and faults[index].grade and (best is None or faults[index].grade > faults[best].grade):
            table.exclude(role, index, f"it {faults[index].text}")
    if best is None:
        table.drop(role, "no column's values fit")
    elif passed_over:
        table.take(role, best, f"{shown(table.header[options[0]])} {faults[options[0]].text}")
    for index in passed_over:
        _warn_of(table, role, index, faults[index])


def _fault(cells: Sequence[str], shape: Shape) -> _Fault:
    if not cells:
        return _Fault(_Grade.EMPTY, "is empty")
    if not shape.fits(cells):
        return _Fault(_Grade.MISFIT, f"has values, such as {shown(cells[0])}, that are not {shape.what}")
    if shape.is_amount and mostly(set(written(cell).values.values()) == {0} for cell in cells):
        return _Fault(_Grade.ZEROS, "holds zeros")
    values = set(cells)
    if len(cells) >= _FEWEST_TO_BE_CONSTANT and len(values) == 1 and not shape.may_be_constant(cells[0]):
        return _Fault(_Grade.CONSTANT, f"is {shown(cells[0])} in every row")
    if shape.is_distinct and _MOST_ROWS_FOR_EACH_NAME * len(values) < len(cells):
        return _Fault(_Grade.CONSTANT, f"has only {len(values):,} different values")
    return _Fault(_Grade.SOUND)


def _warn_of(table: Table, role: str, loser: int, fault: _Fault) -> None:
    """Warns that the column `loser` had the better header for the role, but was passed over because of its values."""
    name = shown(table.header[loser])
    if fault.grade == _Grade.MISFIT:
        table.warn(f"ignored {name}: it {fault.text}", loser)
    elif fault.grade != _Grade.EMPTY and role != "name":
        taken = shown(table.name_of(role))
        table.warn(f"took {taken}, as {name} {fault.text}; --column {role}={name} takes that all the same", role)


def point_out(table: Table, role: str, is_likely: Callable[[int], object]) -> None:
    """Warns of an unused column that `is_likely` accepts for the role, if no header of the table fits that role."""
    if role not in table.options and not table.is_named(role):
        index = next((index for index in table.unused_columns() if table.header[index] and is_likely(index)), None)
        if index is not None:
            name = shown(table.header[index])
            table.warn(f"found no {role} column; if {name} is one, pass --column {role}={name}", index)
