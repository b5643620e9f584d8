"""Cuts a set of constraints that cannot hold together down to a minimal one."""

from dataclasses import replace

from shelflist.model.reduced import Reduced
from shelflist.solver.feasibility.arranging import arrange
from shelflist.solver.feasibility.counting import candidate_order
from shelflist.solver.search.clock import OutOfTime
from shelflist.solver.search.effort import Effort


class Conflict:
    """A set of constraints that cannot hold together, which `cut_down` makes minimal.

    `cut_down` drops ever smaller slices of the list, as long as the remaining constraints still conflict. It can resume
    after running out of time. If the quick tests of `counting.py` detect the conflict, a first pass uses only those
    tests. That leaves few constraints for the second pass, which needs a full search for each trial.
    """

    def __init__(self, reduced: Reduced) -> None:
        """Starts from all the constraints of `reduced`, which must be known to conflict."""
        self._reduced = reduced.without_buyers()
        self.indexes = tuple(sorted({index for each in reduced.restrictions for index in each.sources}))
        """The indexes, in the problem, of constraints that cannot hold together."""
        self._only_counts = candidate_order(reduced) is None
        self._run, self._start = (len(self.indexes) + 1) // 2, 0

    @property
    def minimal(self) -> bool:
        return len(self.indexes) == 1 or not self._run

    def cut_down(self, effort: Effort) -> None:
        """Drops constraints until the conflict is minimal. If it raises OutOfTime, another call resumes the work."""
        while not self.minimal:
            if effort.clock.over:
                raise OutOfTime
            rest = self.indexes[: self._start] + self.indexes[self._start + self._run :]
            if self._can_hold(set(rest), effort):
                self._start += self._run
            else:
                self.indexes = rest
            if self._start >= len(self.indexes):
                self._start = 0
                self._run = (self._run + 1) // 2 if self._run > 1 else 0
                if self._only_counts and not self._run:
                    self._only_counts, self._run = False, 1

    def _can_hold(self, indexes: set[int], effort: Effort) -> bool:
        kept = tuple(each for each in self._reduced.restrictions if indexes.issuperset(each.sources))
        reduced = replace(self._reduced, restrictions=kept)
        order = candidate_order(reduced) if self._only_counts else arrange(reduced, effort)
        return order is not None
