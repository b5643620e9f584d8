"""All that one engine has established about one problem."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from shelflist.model.reduced import Reduced
from shelflist.solver.search.bounds import ShelfBounds
from shelflist.solver.split import fast_path_solves, split

if TYPE_CHECKING:
    from shelflist.solver.feasibility.conflicts import Conflict


class Findings:
    """It has up to three *versions* of the problem, each looser than the next, so a bound on one holds for the next.

    They are one row without constraints, which alone can be split; the fixture without constraints; and the problem
    itself. A version is left out when it is the same as the one before, or when the fast path's shelf solves it.
    """

    def __init__(self, reduced: Reduced, current: Sequence[int] | None, *, uses_fast_path: bool) -> None:
        self.reduced, self.current = reduced, current
        free = replace(reduced, restrictions=()) if reduced.restrictions else reduced
        row = replace(free, fixture=None) if free.fixture else free
        layout = split(row) if uses_fast_path else None
        self.versions = [ShelfBounds(row, layout)] if uses_fast_path else []
        if layout is None or not (free is row or fast_path_solves(free, layout)):
            self.versions.append(ShelfBounds(free))
        self.unconstrained = self.versions[-1]
        if reduced is not free and (layout is None or not fast_path_solves(reduced, layout)):
            self.versions.append(ShelfBounds(reduced))
        self.answer = self.versions[-1]
        """The version that the result is about."""
        self.conflict: Conflict | None = None
        self.obstacle: str | None = None
        """What first kept an engine from its work in the latest search."""
        self.seconds_deciding = 0.0
        if uses_fast_path:
            self.offer_current()

    @classmethod
    def of_itself(cls, reduced: Reduced, current: Sequence[int] | None) -> "Findings":
        """Leaves out the looser versions, for a search that has no use for their bounds or their shelves."""
        findings = cls(reduced, current, uses_fast_path=False)
        findings.versions, findings.unconstrained = [findings.answer], findings.answer
        findings.offer_current()
        return findings

    def answers(self, allowed: int | None) -> bool:
        return self.conflict.minimal if self.conflict else self.answer.answers(allowed)

    def note_obstacle(self, obstacle: str) -> None:
        self.obstacle = self.obstacle or obstacle

    def order(self) -> Sequence[int]:
        return self.reduced.order_from(self.answer.walk())

    def offer_current(self) -> None:
        if self.current is not None:
            self.offer(self.reduced.walk(self.current), "current shelf")

    def offer_start(self, order: Sequence[int]) -> None:
        if self.reduced.allows(order):
            self.offer(self.reduced.walk(order), "starting shelf")

    def offer(self, walk: Sequence[int], method: str, but: ShelfBounds | None = None) -> None:
        """To every version that allows it."""
        for version in self.versions:
            if version is not but and version.reduced.allows(order := version.reduced.order_from(walk)):
                version.offer(order, method)

    def spread(self, searched: ShelfBounds) -> None:
        """Passes a version's order to the others, and its bound to those that are tighter."""
        if len(self.versions) > 1 and searched.has_order:
            method = "the order of a free row" if searched.fast_path else searched.method
            self.offer(searched.walk(), method, but=searched)
        name = "the bound without constraints" if searched is self.unconstrained else "the bound of one row"
        for tighter in self.versions[self.versions.index(searched) + 1 :]:
            tighter.prove(searched.bound, name)
