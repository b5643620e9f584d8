"""Solves a problem with few possible product orders by trying them all, with `kernels/enumeration.py`."""

from collections.abc import Iterator
from math import factorial, prod

from shelflist.model.reduced import Reduced
from shelflist.solver.costs import cost_shift, run_shift
from shelflist.solver.kernels.enumeration import Enumeration
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.tuning import Tuning

_WORK_A_SLICE = 1_000_000
_MOST_PRODUCTS = 64


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    """Says whether `tuning` allows enumeration, the possible orders are few enough, and no amount must be rounded."""
    few = "enumeration" in tuning.methods and reduced.size <= _MOST_PRODUCTS
    return few and work(reduced) <= tuning.most_enumeration_work and not cost_shift(reduced) and not run_shift(reduced)


def work(reduced: Reduced) -> int:
    """Estimates the units of work needed to try every product order.

    Each order costs an update of the buyers of two products, and perhaps a check of all the constraints.
    """
    orders = (
        prod(factorial(len(level)) for level in reduced.fixture.levels) if reduced.fixture else factorial(reduced.size)
    )
    looks = sum(len(g.products) for g in reduced.first_of) + sum(len(c.products) ** 3 // 2 for c in reduced.cycles)
    return orders * (
        20 + 6 * looks // reduced.size + sum(len(restriction.products) for restriction in reduced.restrictions)
    )


def steps(component: ComponentBounds) -> Iterator[int]:
    kernel = Enumeration(component.entries)
    while not kernel.advance(_WORK_A_SLICE):
        yield _WORK_A_SLICE
    component.solve_with(kernel.best() if kernel.found else None, "enumeration")
