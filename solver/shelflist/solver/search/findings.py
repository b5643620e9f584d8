"""Keeps what the queries on one problem have found and proved, so that the next query can start from there."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from shelflist.model.reduced import Reduced
from shelflist.solver.search.bounds import ShelfBounds
from shelflist.solver.split import fast_path_solves, split

if TYPE_CHECKING:
    from shelflist.solver.feasibility.conflicts import Conflict


class Findings:
    """The best orders and bounds for up to three *versions* of a problem, or else a conflict among its constraints.

    `versions` lists them from loosest to strictest: all products on a single level without constraints; the real levels
    without constraints; and the problem itself. Only the first can be split into independent components. Each version
    allows every shelf that the next allows, so its bound holds for the next too.

    The second or third is left out if it equals the one before, or if `split.py` alone, with no search, finds its best
    shelf. If `uses_fast_path` is false, `split.py` is not used and the first version is left out.
    """

    def __init__(self, reduced: Reduced, current: Sequence[int] | None, *, uses_fast_path: bool) -> None:
        self.reduced, self.current = reduced, current
        unconstrained = replace(reduced, restrictions=()) if reduced.restrictions else reduced
        single_level = replace(unconstrained, fixture=None) if unconstrained.fixture else unconstrained
        layout = split(single_level) if uses_fast_path else None
        self.versions = [ShelfBounds(single_level, layout)] if uses_fast_path else []
        if layout is None or not (unconstrained is single_level or fast_path_solves(unconstrained, layout)):
            self.versions.append(ShelfBounds(unconstrained))
        self.unconstrained = self.versions[-1]
        if reduced is not unconstrained and (layout is None or not fast_path_solves(reduced, layout)):
            self.versions.append(ShelfBounds(reduced))
        self.answer = self.versions[-1]
        """The last and strictest of `versions`, whose best order and bound become the query's result."""
        self.conflict: Conflict | None = None
        self.obstacle: str | None = None
        """Why a SAT engine could not run or finish in the latest search, such as too little memory, or else None.

        Only the first reason is kept.
        """
        self.seconds_deciding = 0.0
        if uses_fast_path:
            self.offer_current()

    @classmethod
    def of_itself(cls, reduced: Reduced, current: Sequence[int] | None) -> "Findings":
        """Returns new `Findings` that track only the problem itself, not its easier versions without constraints."""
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
        """Offers the shelf `walk` to each version of the problem whose constraints it obeys, except `but`.

        `walk` lists the products as a buyer from the left meets them. `method` names the method that found the shelf.
        """
        for version in self.versions:
            if version is not but and version.reduced.allows(order := version.reduced.order_from(walk)):
                version.offer(order, method)

    def spread(self, searched: ShelfBounds) -> None:
        """Shares the results for `searched`, which is one version of the problem (such as that without constraints).

        Its best order is offered to all the other versions, and its bound is passed to the stricter versions.
        """
        if len(self.versions) > 1 and searched.has_order:
            method = "the order of a free row" if searched.fast_path else searched.method
            self.offer(searched.walk(), method, but=searched)
        name = "the bound without constraints" if searched is self.unconstrained else "the bound of one row"
        for tighter in self.versions[self.versions.index(searched) + 1 :]:
            tighter.prove(searched.bound, name)
