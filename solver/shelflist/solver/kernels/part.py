"""Defines `Part`, the base of the classes that each tune the Lagrange multipliers of one kind of inequality.

A *round* is `begin_round`, some calls of `step`, and `end_round`. A multiplier's *pace* is its step size. A variable's
*load* is a weighted sum of the paces of the inequalities that contain it. The variable's step size is 1 / load, so that
the primal-dual method converges. A `Part` only proposes multipliers: an error in it can weaken a bound, but not make it
false.
"""

from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.pairs import Pairs


class Part:
    """Base class for tuning the Lagrange multipliers of one kind of inequality. By itself it does nothing."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.work = 0
        self.is_last = True

    def lead(self, following: "Part") -> None:
        """Makes `following` the `Part` that runs after this one.

        The parts form a linked list, because a Python list cannot be read without the GIL.
        """
        self.following, self.is_last = following, False

    def begin_all(self) -> None:
        self.begin_round()
        if not self.is_last:
            self.following.begin_all()

    def step_all(self) -> None:
        self.step()
        if not self.is_last:
            self.following.step_all()

    def end_all(self, bound: ExactBound) -> None:
        self.end_round(bound)
        if not self.is_last:
            self.following.end_all(bound)

    def begin_round(self) -> None:
        """Prepares for a series of `step` calls, by updating the variables in this object's inequalities.

        Each inequality adds its multiplier to its variables' `pull` (negative gradient), and adds a multiple of its
        multiplier's step size to their `load` (1 / the variable's step size).
        """

    def step(self) -> None:
        """Moves the multipliers by one step, and adds them to their variables' `pull` (negative gradient)."""

    def end_round(self, bound: ExactBound) -> None:
        """Adds this object's inequalities, with their multipliers, to `bound`, which sums them exactly in integers."""

    def renew(self) -> None:
        """Drops inequalities whose multipliers are near zero, and adds some that the fractional solution violates.

        A subclass with a fixed set of inequalities does nothing here.
        """
