"""What every family of terms in the relaxation can do. The parts only tune multipliers, and no bound rests on them."""

from cython.cimports.shelflist.solver.kernels.exact_bound import ExactBound
from cython.cimports.shelflist.solver.kernels.pairs import Pairs


class Part:
    """This one has no terms."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.work = 0
        self.is_last = True

    def lead(self, following: "Part") -> None:
        """Parts form a chain, because a list cannot be read without the GIL."""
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
        """Adds its multipliers to the variables' `pull`, and their paces to the `load`, which slows the variables."""

    def step(self) -> None:
        """Takes one primal-dual step in floating point, and adds the new multipliers to the `pull`."""

    def end_round(self, bound: ExactBound) -> None:
        """Hands its multipliers to the exact sum."""

    def renew(self) -> None:
        """Changes which inequalities it prices, to suit the fractional order."""
