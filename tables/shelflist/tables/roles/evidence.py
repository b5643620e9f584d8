"""Chooses the column for a role, such as "price", by comparing the values of the columns whose headers fit the role.

Each column is graded by its fault, such as being empty or all zeros. The column with the mildest fault wins, and a tie
goes to the better header. The reason why a column lost is kept, so that the user can see it.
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
    """If this is true and no column's values fit, the column with the best header is used anyway.

    Its bad cells then get error messages of their own.
    """
    may_be_constant: Callable[[str], bool] = lambda cell: False
    """This function tells whether a column may normally hold the given value in every row, as with a quantity of 1."""
    is_distinct: bool = False
    """If this is true, the values should mostly differ from row to row, as names do."""
    is_amount: bool = False
    """If this is true, the values are money, so a column with mostly zeros or with empty cells is ranked lower."""


def any_value(cell: str) -> bool:
    return True


class _Grade(IntEnum):
    """A grade names the fault in a column's values, such as being all empty. A higher grade is a worse fault."""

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
    """Assigns `role`, such as "price", to the column whose values best fit `shape`, among those whose headers fit.

    If no column's values fit, the role is left without a column, unless `shape.is_needed`. A column that the user chose
    is never replaced.
    """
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
    """Warns that the column at index `loser` had the better header for `role`, but was rejected for its values."""
    name = shown(table.header[loser])
    if fault.grade == _Grade.MISFIT:
        table.warn(f"ignored {name}: it {fault.text}", loser)
    elif fault.grade != _Grade.EMPTY and role != "name":
        taken = shown(table.name_of(role))
        table.warn(f"took {taken}, as {name} {fault.text}; --column {role}={name} takes that all the same", role)


def point_out(table: Table, role: str, is_likely: Callable[[int], object]) -> None:
    """If no header fits `role`, such as "quantity", warns that an unused column may be the missing one.

    The warning names the first unused column whose index `is_likely` accepts. If there is none, nothing is said.
    """
    if role not in table.options and not table.is_named(role):
        index = next((index for index in table.unused_columns() if table.header[index] and is_likely(index)), None)
        if index is not None:
            name = shown(table.header[index])
            table.warn(f"found no {role} column; if {name} is one, pass --column {role}={name}", index)
