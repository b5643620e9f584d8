"""The methods that work in this process and find orders: local search, the subset programme, and trying them all."""

import random
import time
from collections.abc import Iterator

from shelflist.solver.costs import cost_shift
from shelflist.solver.kernels.annealing import RestrictedSearch
from shelflist.solver.kernels.insertion import InsertionSearch
from shelflist.solver.kernels.subsets import SubsetProgramme
from shelflist.solver.standing import Standing

_SLICE_WORK = 1_000_000
"""Kernel work between yields: a millisecond or two."""


class LocalSearch:
    """Rounds that polish the best order, and when that stalls anneal it first from a random heat. Rounds grow."""

    def __init__(self, standing: Standing, seed: int) -> None:
        self._standing = standing
        self._random = random.Random(seed)
        self._offered: int | None = None
        self.seconds = self.seconds_at_last_gain = 0.0

    def steps(self) -> Iterator[None]:
        standing, reduced = self._standing, self._standing.reduced
        kernel_type = RestrictedSearch if reduced.restrictions else InsertionSearch
        kernel = kernel_type(reduced, cost_shift(reduced), self._random.getrandbits(64))
        sweep = reduced.size**2 + 3 * sum(len(group.products) for group in reduced.groups)
        work, stalled = 12 * sweep, False
        while True:
            assert standing.order is not None
            kernel.start_from(standing.order)
            typical_loss = max(1, kernel.best_loss) / reduced.size
            loss_before = kernel.best_loss
            if stalled:
                yield from self._anneal(kernel, work, typical_loss * 2 ** self._random.uniform(-2.5, 2))
            if isinstance(kernel, InsertionSearch):
                yield from self._polish(kernel, work, typical_loss * self._random.choice((0, 0, 0.5)) * stalled)
            else:
                yield from self._anneal(kernel, work, typical_loss / 20)
            stalled = kernel.best_loss == loss_before or (bool(reduced.restrictions) and not stalled)
            work = min(work * 3 // 2, (3000 if reduced.restrictions else 600) * sweep)

    def _polish(self, kernel: InsertionSearch, work: int, tolerance: float) -> Iterator[None]:
        """Kicks and descends until `work` has brought no better local optimum: a young valley needs time to compete."""
        least, idle = kernel.local_optimum, 0
        while idle < work:
            started = time.monotonic()
            kernel.iterate(min(work, _SLICE_WORK), tolerance)
            least, idle = (kernel.local_optimum, 0) if kernel.local_optimum < least else (least, idle + _SLICE_WORK)
            self._publish(kernel, started)
            yield

    def _anneal(self, kernel: InsertionSearch | RestrictedSearch, work: int, heat: float) -> Iterator[None]:
        slices = 1 + work // _SLICE_WORK
        for left in range(slices, 0, -1):
            started = time.monotonic()
            kernel.anneal(work // slices, heat * (left / slices) ** 2, heat * ((left - 1) / slices) ** 2)
            self._publish(kernel, started)
            yield

    def _publish(self, kernel: InsertionSearch | RestrictedSearch, started: float) -> None:
        self.seconds += time.monotonic() - started
        # Pricing an order exactly is slow on a large problem, so a run of gains is published only now and then.
        due = self.seconds > self.seconds_at_last_gain + min(self.seconds / 10, 0.05)
        if self._offered is None or (due and kernel.best_loss < self._offered):
            self._offered = kernel.best_loss
            if kernel.best_loss < self._standing.loss:
                self._standing.offer(kernel.best(), "local search")
                self.seconds_at_last_gain = self.seconds


def subset_programme(standing: Standing) -> Iterator[None]:
    programme = SubsetProgramme(standing.reduced)
    while not programme.advance(1 << 16):
        yield
    _settle(standing, programme.order(), "subset programme")


def enumeration(standing: Standing) -> Iterator[None]:
    """Only for costs that need no shift."""
    kernel = RestrictedSearch(standing.reduced, 0, 0)
    kernel.try_all()
    _settle(standing, kernel.best() if kernel.found else None, "enumeration")
    yield


def _settle(standing: Standing, best: list[int] | None, method: str) -> None:
    if best is None:
        standing.prove(standing.reduced.worst_loss + 1, method)
    else:
        standing.offer(best, method)
        standing.prove(standing.reduced.loss(best), method)
