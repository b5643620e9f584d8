"""The optimum of one row without cycles, by the programme over all subsets of the products (`kernels/subsets.py`)."""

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
    """Counts the programme's states. Returns 0 where it does not apply."""
    return state_count(reduced) or 0


def steps(component: ComponentBounds) -> Iterator[int]:
    programme = SubsetProgramme(component.reduced)
    work = _WORK_A_STATE * min(_SETS_A_SLICE, states(component.reduced))
    while not programme.advance(_SETS_A_SLICE):
        yield work
    component.solve_with(programme.order(), "subset programme")
