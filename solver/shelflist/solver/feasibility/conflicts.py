"""Cutting constraints that cannot hold together down to a minimal set."""

from dataclasses import replace

from shelflist.model.reduced import Reduced
from shelflist.solver.feasibility.arranging import arrange
from shelflist.solver.feasibility.counting import candidate_order
from shelflist.solver.search.clock import OutOfTime
from shelflist.solver.search.effort import Effort


class Conflict:
    """It drops ever smaller runs of the constraints while the rest still cannot hold, and can go on where it stopped.

    Where counting refutes them, a first pass only counts. That leaves few for the pass that must search.
    """

    def __init__(self, reduced: Reduced) -> None:
        """No order obeys the restrictions of `reduced`."""
        self._reduced = reduced.without_buyers()
        self.indexes = tuple(sorted({index for rule in reduced.restrictions for index in rule.sources}))
        """Of constraints that cannot hold together."""
        self._only_counts = candidate_order(reduced) is None
        self._run, self._start = (len(self.indexes) + 1) // 2, 0

    @property
    def minimal(self) -> bool:
        return len(self.indexes) == 1 or not self._run

    def cut_down(self, effort: Effort) -> None:
        """Drops constraints until the conflict is minimal. Raises OutOfTime."""
        while not self.minimal:
            if effort.clock.over:
                raise OutOfTime
            rest = self.indexes[: self._start] + self.indexes[self._start + self._run :]
            if self._can_hold(set(rest), effort):
                self._start += self._run
            else:
                self.indexes = rest
            if self._start >= len(self.indexes):
                self._run, self._start = (self._run + 1) // 2 if self._run > 1 else 0, 0
                if self._only_counts and not self._run:
                    self._only_counts, self._run = False, 1

    def _can_hold(self, indexes: set[int], effort: Effort) -> bool:
        rules = tuple(rule for rule in self._reduced.restrictions if indexes.issuperset(rule.sources))
        reduced = replace(self._reduced, restrictions=rules)
        return (candidate_order(reduced) if self._only_counts else arrange(reduced, effort)) is not None
