"""Finds good shelves by local search. It proves no bound.

The search works in rounds, which grow longer. A round polishes the best order by moving one product at a time. When
that stalls, the next round first shakes the order: by annealing from a random heat, or by trying other sequences of the
blocks. Where products can only exchange places, every round is an annealing by exchanges.

Nothing here looks at the time, so the same seed and the same work give the same shelf.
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
"""A kernel works this much between yields, which takes a millisecond or two."""
_LEAST_SLICE_WORK = 10_000
"""A slice counts as at least this much work, for the time that Python spends around the kernel."""
_OFFER_WORK_AN_ENTRY = 80
"""Offering an order costs this much work for each candidate of each group, since Python prices it again."""


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    """Says whether `tuning` allows local search. It takes any problem, given an obeying order to start from."""
    return "local search" in tuning.methods


class LocalSearch:
    def __init__(self, component: ComponentBounds, seed: int, *, offers_late: bool = False) -> None:
        """Prepares a search from the component's best order.

        Pass `offers_late` if no other method waits for this search's orders. It then offers them less often, to save
        time.
        """
        self._component, self._reduced = component, component.reduced
        self._random = random.Random(seed)
        self._patience = 50 if offers_late else 4
        self._unoffered: Sequence[int] | None = None
        self._least = component.loss
        """The loss of the best order that this search has found, or at first that of the order it starts from."""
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
        """Runs round after round without end, and after each slice of work yields the kernel that did it."""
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
        # Moving one product at a time cannot pass a pin, nor keep the other levels in step as a swap does.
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
        """Does one round of moving products along the shelf: perhaps a random shake, then a descent to local optima."""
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
        """Tries random sequences of the blocks, and lets the products within them adapt to each.

        Returns the best order found whose sequence differs from that of `start`, or else `start`.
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
        """Goes from one local optimum to the next, until this much `work` has brought no better one."""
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
        # Pricing an order exactly is slow on a large problem, so a run of gains is offered only now and then.
        entries = self._component.entries
        is_due = self.work > self._work_at_last_offer + self._patience * _OFFER_WORK_AN_ENTRY * entries.count
        if is_due or self._least << entries.shift <= self._component.bound:
            self._offer()

    def _offer(self) -> None:
        if self._unoffered is not None:
            self._component.offer(self._unoffered, "local search")
            self._unoffered, self._work_at_last_offer = None, self.work


def _is_hemmed_in(reduced: Reduced) -> bool:
    """Says whether some restriction may forbid moves of single products that the polishing kernels try.

    Those kernels know only of levels and bays, of blocks that do not overlap, and of the cap on moves.
    """
    known = set(disjoint_blocks(reduced.restrictions))
    others = (
        restriction
        for restriction in reduced.restrictions
        if restriction not in known and not isinstance(restriction, Moves | Position)
    )
    return any(others) or bool(reduced.confined)
