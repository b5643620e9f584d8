"""Defines `Part`, the base of the classes that each tune the multipliers of one kind of inequality in the relaxation.

A *round* is `begin_round`, some calls of `step`, and `end_round`. A multiplier's *pace* is the size of its steps. A
variable's *load* adds up the paces of its inequalities and shortens its own steps, so that the method converges. The
parts only propose multipliers: a fault in them can weaken a bound, but not make it false.
"""

from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.pairs import Pairs


class Part:
    """Tunes the multipliers of one kind of inequality. This base class has none, and subclasses fill in its steps."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.work = 0
        self.is_last = True

    def lead(self, following: "Part") -> None:
        """Makes `following` the next part to run. Parts form a chain, because a list cannot be read without the GIL."""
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
        """Adds the part's multipliers to the `pull` on its variables, and their step sizes to the `load` on them."""

    def step(self) -> None:
        """Moves the part's multipliers by one step in floating point, and adds them to the `pull` on its variables."""

    def end_round(self, bound: ExactBound) -> None:
        """Adds the part's inequalities, with their multipliers, to the exact sum that gives the bound."""

    def renew(self) -> None:
        """Drops the inequalities whose multipliers have fallen to zero, and takes on some that are now violated."""
