"""Finds good shelves by local search. It proves no bound.

The search works in rounds of growing length. A round improves the best order by moving one product at a time. When that
stalls, the next round first perturbs the order, by annealing from a random temperature or by reordering whole blocks
(products that must stand side by side). Where products can only exchange places, every round anneals by exchanges.

This module never reads the time. So the same seed and the same amount of work give the same shelf, as long as no other
method supplies a better order meanwhile.
"""

import random
from collections.abc import Generator, Iterator, Sequence
from typing import TypeAlias

from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import Changes, Moves, Places, Position, disjoint_blocks, tightest
from shelflist.solver.kernels.annealing import RestrictedSearch
from shelflist.solver.kernels.insertion import InsertionSearch
from shelflist.solver.kernels.lifting import LiftingSearch
from shelflist.solver.kernels.swapping import SwapSearch
from shelflist.solver.methods.block_sequences import BlockSequences
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.tuning import Tuning

_Kernel: TypeAlias = InsertionSearch | LiftingSearch | RestrictedSearch | SwapSearch

_SLICE_WORK = 1_000_000
"""The units of work that a compiled kernel does between two yields. They take a millisecond or two."""
_LEAST_SLICE_WORK = 10_000
"""Each yield reports at least this many units of work, to cover the time that Python spends around the kernel."""
_OFFER_WORK_AN_ENTRY = 80
"""The units of work that publishing an order costs, per pair (group of buyers, product that it may take).

Publishing is costly because Python evaluates the order again.
"""


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    """Says whether `tuning` allows local search. It suits any problem, given an order that obeys the constraints."""
    return "local search" in tuning.methods


class LocalSearch:
    def __init__(self, component: ComponentBounds, seed: int, *, offers_late: bool = False) -> None:
        """Prepares a search that starts from the best order known for `component`.

        Set `offers_late` if no other method needs this search's results promptly. The search then publishes its better
        orders less often, to save time.
        """
        self._component, self._reduced = component, component.reduced
        self._random = random.Random(seed)
        self._patience = 50 if offers_late else 4
        self._unoffered: Sequence[int] | None = None
        self._least = component.loss
        """The lowest loss (profit short of the ideal) that this search has reached, or else that of its start."""
        self._work_at_last_offer = 0
        self.work = self.work_at_last_gain = 0

    def steps(self) -> Iterator[int]:
        try:
            for kernel in self._rounds():
                work = max(_LEAST_SLICE_WORK, kernel.work)
                self.work += work
                self._note_best(kernel)
                yield work
        finally:
            self._offer()

    def _rounds(self) -> Iterator[_Kernel]:
        """Runs the search without end. After each burst of work, it yields the compiled kernel that did the work."""
        restrictions = self._reduced.restrictions
        if self._reduced.is_swap_problem:
            kinds = [self._swapping_rounds()]
        elif any(isinstance(restriction, Places | Changes) for restriction in restrictions):
            kinds = [self._swapping_rounds(), self._sliding_rounds()]
        else:
            kinds = [self._sliding_rounds()]
        while True:
            for rounds in kinds:
                yield from next(rounds)

    def _swapping_rounds(self) -> Iterator[Iterator[_Kernel]]:
        entries = self._component.entries
        kernel = SwapSearch(entries, self._random.getrandbits(64))
        kernel.start_from(self._best())
        stake = kernel.typical_stake() or max(1, kernel.loss) / self._reduced.size
        sweep = self._reduced.size**2 + 3 * entries.count
        work = 20 * sweep
        while True:
            kernel.start_from(self._best())
            yield self._anneal(kernel, work, stake * 2 ** self._random.uniform(-5, -2))
            work = min(work * 3 // 2, 3000 * sweep)

    def _sliding_rounds(self) -> Iterator[Iterator[_Kernel]]:
        reduced, entries, seed = self._reduced, self._component.entries, self._random.getrandbits(64)
        cap = tightest(Moves, reduced.restrictions)
        polisher = InsertionSearch(entries, seed) if cap is None else LiftingSearch(entries, cap, seed)
        # Unlike a swap, moving one product cannot cross a pinned product, or keep the other levels aligned.
        needs_annealer = _is_hemmed_in(reduced) or (reduced.fixture and cap is None)
        annealer = RestrictedSearch(entries, seed) if needs_annealer else None
        sequences = BlockSequences(reduced, self._random)
        sweep = reduced.size**2 + 3 * entries.count
        work, stalled = 12 * sweep, False
        while True:
            loss_before = self._best_loss()
            yield self._slide(polisher, annealer, sequences, work, stalled=stalled)
            stalled = self._best_loss() == loss_before or (bool(reduced.restrictions) and not stalled)
            work = min(work * 3 // 2, (3000 if annealer else 600) * sweep)

    def _slide(
        self,
        polisher: InsertionSearch | LiftingSearch,
        annealer: RestrictedSearch | None,
        sequences: BlockSequences,
        work: int,
        *,
        stalled: bool,
    ) -> Iterator[_Kernel]:
        """Does one round of search by reinserting products elsewhere: an optional random perturbation, then descent."""
        reduced, start = self._reduced, self._best()
        typical_loss = max(1, self._best_loss()) / reduced.size
        heat = typical_loss * 2 ** self._random.uniform(-2.5, 0.7 if reduced.fixture else 2)
        resequence = stalled and sequences.count > 1 and self._random.random() < 0.5
        if resequence and annealer is None and isinstance(polisher, InsertionSearch):
            start = yield from self._resequence(polisher, sequences, start, work)
        if annealer is not None and (stalled or self._random.random() < 0.5):
            annealer.start_from(sequences.kicked(start) if resequence else start)
            yield from self._anneal(annealer, 4 * work, heat / (1 if stalled and not resequence else 8))
            start = annealer.present() if reduced.allows(annealer.present()) else self._best()
        polisher.start_from(start)
        if stalled and annealer is None and isinstance(polisher, InsertionSearch):
            yield from self._anneal(polisher, work, heat / (8 if resequence else 1))
        tolerance = typical_loss * self._random.choice((0, 0, 0.5))
        yield from self._polish(polisher, work, tolerance if stalled else 0)

    def _resequence(
        self, kernel: InsertionSearch, sequences: BlockSequences, start: Sequence[int], work: int
    ) -> Generator[_Kernel, None, Sequence[int]]:
        """Tries random orders of the blocks (products that must stand side by side), each followed by a local descent.

        Returns the best product order found whose blocks are ordered differently than at first, or `start` if none is.
        """
        home, best, least = sequences.of(start), start, None
        while work > 0:
            kicked = sequences.kicked(start)
            if not self._reduced.allows(kicked):
                kicked = list(start)
            kernel.start_from(kicked)
            kernel.descend(4 * _SLICE_WORK)
            work -= kernel.work
            yield kernel
            if (least is None or kernel.loss < least) and sequences.of(kernel.present()) != home:
                best, least = kernel.present(), kernel.loss
                start = best if kernel.loss == kernel.best_loss else start
        return best

    def _polish(self, kernel: InsertionSearch | LiftingSearch, work: int, tolerance: float) -> Iterator[_Kernel]:
        """Runs iterated local search, until `work` units of work have passed without a better local optimum."""
        least, idle = kernel.local_optimum, 0
        while idle < work:
            kernel.iterate(min(work, _SLICE_WORK), tolerance)
            if kernel.local_optimum < least:
                least, idle = kernel.local_optimum, 0
            else:
                idle += _SLICE_WORK
            yield kernel

    def _anneal(
        self, kernel: InsertionSearch | RestrictedSearch | SwapSearch, work: int, heat: float
    ) -> Iterator[_Kernel]:
        slices = 1 + work // _SLICE_WORK
        for left in range(slices, 0, -1):
            kernel.anneal(work // slices, heat * (left / slices) ** 2, heat * ((left - 1) / slices) ** 2)
            yield kernel

    def _best(self) -> Sequence[int]:
        """Returns the best order known, whether this search or another method found it."""
        if self._unoffered is not None and self._least == self._best_loss():
            return self._unoffered
        assert self._component.order is not None
        return self._component.order

    def _best_loss(self) -> int:
        return min(self._least, self._component.loss >> self._component.entries.shift)

    def _note_best(self, kernel: _Kernel) -> None:
        if kernel.found and kernel.best_loss < self._best_loss():
            self._unoffered, self._least, self.work_at_last_gain = kernel.best(), kernel.best_loss, self.work
        # Evaluating an order exactly is slow on a large problem, so improvements are published only now and then.
        entries = self._component.entries
        is_due = self.work > self._work_at_last_offer + self._patience * _OFFER_WORK_AN_ENTRY * entries.count
        if is_due or self._least << entries.shift <= self._component.bound:
            self._offer()

    def _offer(self) -> None:
        if self._unoffered is not None:
            self._component.offer(self._unoffered, "local search")
            self._unoffered, self._work_at_last_offer = None, self.work


def _is_hemmed_in(reduced: Reduced) -> bool:
    """Says whether some constraint may forbid moves that `InsertionSearch` or `LiftingSearch` would try.

    Those two kernels choose moves that fit the levels, bays, non-overlapping blocks and the cap on moves. They check
    any other constraint only after a move, and undo a move that breaks one.
    """
    known = set(disjoint_blocks(reduced.restrictions))
    others = (
        restriction
        for restriction in reduced.restrictions
        if restriction not in known and not isinstance(restriction, Moves | Position)
    )
    return any(others) or bool(reduced.confined)
