"""Solves a small problem exactly, by the dynamic programme over subsets of products in `kernels/subsets.py`.

The problem must have a single level, and no buyer with a cyclic preference among four or more products.
"""

from collections.abc import Iterator

from shelflist.model.reduced import Reduced
from shelflist.solver.kernels.subsets import SubsetProgramme, state_count
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.tuning import Tuning

_SETS_A_SLICE = 1 << 16
_WORK_A_STATE = 20


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    return "subsets" in tuning.methods and 0 < states(reduced) <= tuning.most_states


def states(reduced: Reduced) -> int:
    """Returns the number of states in the dynamic programme over subsets, or 0 if it cannot solve this problem."""
    return state_count(reduced) or 0


def steps(component: ComponentBounds) -> Iterator[int]:
    programme = SubsetProgramme(component.reduced)
    work = _WORK_A_STATE * min(_SETS_A_SLICE, states(component.reduced))
    while not programme.advance(_SETS_A_SLICE):
        yield work
    component.solve_with(programme.order(), "subset programme")
