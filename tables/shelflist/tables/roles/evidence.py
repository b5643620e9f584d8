"""Choosing a role's column among those whose headers fit it, by the shape of their values.

The column with the least fault wins, and among equals the one with the best header. Whatever loses is kept with its
fault, so that the user can see why.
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
    """What the values of a role look like."""

    what: str = ""
    """Ends the sentence "its values are not ..."."""
    fits: Callable[[Sequence[str]], bool] = bool
    """Judges the filled cells of a column."""
    is_needed: bool = False
    """The role keeps a column even if none fits, so that reading it points out the bad cells."""
    may_be_constant: Callable[[str], bool] = lambda cell: False
    """Tells whether this value is no fault where it stands in every row, as a quantity of 1 is not."""
    is_distinct: bool = False
    """Few rows share a value."""
    is_amount: bool = False
    """Zeros say that nothing was entered, and a column with gaps loses to a fuller one."""


def any_value(cell: str) -> bool:
    return True


class _Grade(IntEnum):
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
    """Gives the role to its best column, or to none. A column that the user named is taken as it is."""
    if role not in table.column or table.is_named(role):
        return
    options = table.free_options(role)
    filled = {index: [row.cells[index] for row in rows if row.cells[index]] for index in options}
    faults = {index: _fault(cells, shape) for index, cells in filled.items()}
    usable = [index for index in options if faults[index].grade < _Grade.ZEROS]
    for index in usable if shape.is_amount else ():
        if len(filled[index]) < max(len(filled[other]) for other in usable):
            faults[index] = _Fault(_Grade.GAPS, "has empty cells")
    best = min(options, key=lambda index: faults[index].grade, default=None)
    if best is None or faults[best].grade >= _Grade.MISFIT:
        if shape.is_needed:
            return
        best = None
    passed_over = options if best is None else options[: options.index(best)]
    for index in options:
        if index != best and faults[index].grade and (best is None or faults[index].grade > faults[best].grade):
            table.rule_out(role, index, f"it {faults[index].text}")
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
    """Warns where the column with the better header lost, though it holds something."""
    name = shown(table.header[loser])
    if fault.grade == _Grade.MISFIT:
        table.warn(f"ignored {name}: it {fault.text}", loser)
    elif fault.grade != _Grade.EMPTY and role != "name":
        taken = shown(table.name_of(role))
        table.warn(f"took {taken}, as {name} {fault.text}; --column {role}={name} takes that all the same", role)


def point_out(table: Table, role: str, is_likely: Callable[[int], object]) -> None:
    """Warns of an unused column that could play a role for which no header is known."""
    if role not in table.options and not table.is_named(role):
        index = next((index for index in table.unused_columns() if table.header[index] and is_likely(index)), None)
        if index is not None:
            name = shown(table.header[index])
            table.warn(f"found no {role} column; if {name} is one, pass --column {role}={name}", index)
