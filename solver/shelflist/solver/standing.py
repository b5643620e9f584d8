"""What is known about one component: its best order and its bound. All methods share it, across threads."""

import threading
from collections.abc import Callable, Sequence

from shelflist.model.reduced import Reduced


class Standing:
    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.order: Sequence[int] | None = None
        self.loss = reduced.worst_loss + 1
        self.bound = 0
        """No order that obeys the restrictions loses less."""
        self.found_by = self.proved_by = ""
        self.too_much: Callable[[], int] | None = None
        """While deciding: the least loss here that puts the minimum profit out of reach."""
        self._lock = threading.Lock()

    @property
    def settled(self) -> bool:
        return self.bound >= self.ceiling()

    def ceiling(self) -> int:
        """Only orders that lose less are wanted. It never rises during a query."""
        return self.loss if self.too_much is None else min(self.loss, self.too_much())

    def offer(self, order: Sequence[int], method: str) -> None:
        """No method is trusted on what its order loses, nor on whether it obeys."""
        if not self.reduced.allows(order):
            raise RuntimeError(f"internal error: {method} offered a shelf that breaks a constraint")
        loss = self.reduced.loss(order)
        with self._lock:
            if loss < self.loss:
                self.order, self.loss, self.found_by = order, loss, method
            self._check()

    def prove(self, bound: int, method: str) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound, self.proved_by = bound, method
            self._check()

    def _check(self) -> None:
        if self.bound > self.loss:
            raise RuntimeError(f"internal error: {self.found_by} found a shelf past the bound of {self.proved_by}")
