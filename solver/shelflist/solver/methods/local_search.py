"""Local search, which finds the good shelves. It proves nothing.

Rounds polish the best order, and when that stalls they first shake it: by annealing from a random heat, or by trying
other sequences of the blocks. Rounds grow.
"""

import random
import time
from collections.abc import Generator, Iterator, Sequence

from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import Moves, disjoint_blocks, tightest_cap
from shelflist.solver.kernels.annealing import RestrictedSearch
from shelflist.solver.kernels.insertion import InsertionSearch
from shelflist.solver.kernels.lifting import LiftingSearch
from shelflist.solver.methods.block_sequences import BlockSequences
from shelflist.solver.search.bounds import ComponentBounds
from shelflist.solver.search.tuning import Tuning

_SLICE_WORK = 1_000_000
"""Kernel work between yields: a millisecond or two."""


def supports(reduced: Reduced, tuning: Tuning) -> bool:
    """Every problem, given an obeying order to start from."""
    return "local search" in tuning.methods


class LocalSearch:
    def __init__(self, component: ComponentBounds, seed: int) -> None:
        self._component, self._reduced = component, component.reduced
        self._random = random.Random(seed)
        self._offered: int | None = None
        self._slice_started = 0.0
        self.seconds = self.seconds_at_last_gain = 0.0

    def steps(self) -> Iterator[None]:
        self._slice_started = time.monotonic()
        for _ in self._rounds():
            self.seconds += time.monotonic() - self._slice_started
            yield
            self._slice_started = time.monotonic()

    def _rounds(self) -> Iterator[None]:
        reduced, entries, seed = self._reduced, self._component.entries, self._random.getrandbits(64)
        cap, blocks = tightest_cap(reduced.restrictions), disjoint_blocks(reduced.restrictions)
        polisher = InsertionSearch(entries, seed) if cap is None else LiftingSearch(entries, cap, seed)
        # Moving one product at a time cannot pass a pin, nor keep the other levels in step as a swap does.
        hemmed_in = len(blocks) < sum(not isinstance(rule, Moves) for rule in reduced.restrictions)
        annealer = RestrictedSearch(entries, seed) if hemmed_in or (reduced.fixture and cap is None) else None
        sequences = BlockSequences(reduced, self._random)
        sweep = reduced.size**2 + 3 * entries.count
        work, stalled = 12 * sweep, False
        while True:
            start, loss_before = self._best(), self._component.loss
            typical_loss = max(1, loss_before >> entries.shift) / reduced.size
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
            tolerance = typical_loss * self._random.choice((0, 0, 0.5)) * stalled
            yield from self._polish(polisher, work, tolerance)
            stalled = self._component.loss == loss_before or (bool(reduced.restrictions) and not stalled)
            work = min(work * 3 // 2, (3000 if annealer else 600) * sweep)

    def _best(self) -> Sequence[int]:
        assert self._component.order is not None
        return self._component.order

    def _resequence(
        self, kernel: InsertionSearch, sequences: BlockSequences, start: Sequence[int], work: int
    ) -> Generator[None, None, Sequence[int]]:
        """Kicks the blocks' sequence and lets their insides adapt, again and again. Returns the best other sequence."""
        home, best, least = sequences.of(start), start, None
        while work > 0:
            kernel.start_from(sequences.kicked(start))
            kernel.descend(4 * _SLICE_WORK)
            work -= kernel.work
            self._publish(kernel)
            yield
            if (least is None or kernel.loss < least) and sequences.of(kernel.present()) != home:
                best, least = kernel.present(), kernel.loss
                start = best if kernel.loss == kernel.best_loss else start
        return best

    def _polish(self, kernel: InsertionSearch | LiftingSearch, work: int, tolerance: float) -> Iterator[None]:
        """Kicks and descends until `work` has brought no better local optimum: a young valley needs time to compete."""
        least, idle = kernel.local_optimum, 0
        while idle < work:
            kernel.iterate(min(work, _SLICE_WORK), tolerance)
            least, idle = (kernel.local_optimum, 0) if kernel.local_optimum < least else (least, idle + _SLICE_WORK)
            self._publish(kernel)
            yield
        self._publish(kernel, now=True)

    def _anneal(self, kernel: InsertionSearch | RestrictedSearch, work: int, heat: float) -> Iterator[None]:
        slices = 1 + work // _SLICE_WORK
        for left in range(slices, 0, -1):
            kernel.anneal(work // slices, heat * (left / slices) ** 2, heat * ((left - 1) / slices) ** 2)
            self._publish(kernel, now=left == 1)
            yield

    def _publish(self, kernel: InsertionSearch | LiftingSearch | RestrictedSearch, *, now: bool = False) -> None:
        # Pricing an order exactly is slow on a large problem, so a run of gains is published only now and then.
        due = now or self._offered is None or self.seconds > self.seconds_at_last_gain + min(self.seconds / 10, 0.05)
        shift = self._component.entries.shift
        if (
            due
            and kernel.found
            and kernel.best_loss != self._offered
            and kernel.best_loss << shift < self._component.loss
        ):
            self._offered, loss_before = kernel.best_loss, self._component.loss
            self._component.offer(kernel.best(), "local search")
            if self._component.loss < loss_before:
                self.seconds_at_last_gain = self.seconds
