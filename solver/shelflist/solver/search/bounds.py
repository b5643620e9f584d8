"""What is known of the least loss: the best order found is a bound from above, and a proof one from below."""

import threading
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from shelflist.model.reduced import Reduced, places_in
from shelflist.solver.split import Component, Layout

if TYPE_CHECKING:
    from shelflist.solver.kernels.entries import Entries


class ComponentBounds:
    """For one component. All methods share it, across threads."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.order: Sequence[int] | None = None
        self.loss = reduced.worst_loss + 1
        self.bound = 0
        """No order that obeys the restrictions loses less."""
        self.cutoff = self.loss
        """While deciding: a loss here that puts the minimum profit out of reach."""
        self.found_by = self.proved_by = ""
        self._lock = threading.Lock()

    @property
    def ceiling(self) -> int:
        """Only orders that lose less are wanted. It never rises during a search."""
        return min(self.loss, self.cutoff)

    @property
    def is_solved(self) -> bool:
        return self.bound >= self.ceiling

    @cached_property
    def entries(self) -> "Entries":
        from shelflist.solver.kernels.entries import Entries  # The fast path loads no kernel.

        return Entries(self.reduced)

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

    def solve_with(self, best: Sequence[int] | None, method: str) -> None:
        """Takes an exact method's result, which is the best order, or None when none obeys."""
        if best is None:
            self.prove(self.reduced.worst_loss + 1, method)
        else:
            self.offer(best, method)
            self.prove(self.reduced.loss(best), method)

    def _check(self) -> None:
        if self.bound > self.loss:
            raise RuntimeError(f"internal error: {self.found_by} found a shelf past the bound of {self.proved_by}")


class ShelfBounds:
    """For a whole shelf: the sums over its components."""

    def __init__(self, reduced: Reduced, layout: Layout | None = None) -> None:
        """Without a `layout`, the shelf is one component."""
        self.reduced = reduced
        self._layout = [Component(tuple(range(reduced.size)), reduced)] if layout is None else layout
        self._pieces = [piece for piece in self._layout if isinstance(piece, Component)]
        self.components = [ComponentBounds(piece.reduced) for piece in self._pieces]

    @property
    def fast_path(self) -> bool:
        return not self.components

    @property
    def has_order(self) -> bool:
        return all(component.order is not None for component in self.components)

    @property
    def loss(self) -> int:
        return sum(component.loss for component in self.components)

    @property
    def bound(self) -> int:
        return sum(component.bound for component in self.components)

    @property
    def method(self) -> str:
        names = [name for each in self.components for name in (each.found_by, each.proved_by) if name]
        return " + ".join(dict.fromkeys(names)) if self.components else "fast path"

    @property
    def entries_at_hand(self) -> "Entries | None":
        """The kernels' tables of the whole shelf, if a search has built them."""
        is_whole = bool(self.components) and self.components[0].reduced is self.reduced
        return vars(self.components[0]).get("entries") if is_whole else None

    def walk(self) -> Sequence[int]:
        """Returns the best order's products as buyers meet them."""
        components, order = iter(self.components), []
        for piece in self._layout:
            order += [piece] if isinstance(piece, int) else [piece.products[p] for p in next(components).order or ()]
        return self.reduced.walk(order)

    def offer(self, order: Sequence[int], method: str) -> None:
        """Gives each component its products in this order, which loses no more than the order itself does."""
        place = places_in(order)
        for piece, component in zip(self._pieces, self.components, strict=True):
            places = [place[product] for product in piece.products]
            component.offer(sorted(range(len(places)), key=places.__getitem__), method)

    def prove(self, bound: int, method: str) -> None:
        """Records a bound. The shelf must have a single component."""
        (component,) = self.components
        component.prove(bound, method)

    def answers(self, allowed: int | None) -> bool:
        """Says whether the least loss is known, or known to be within or past `allowed`."""
        if allowed is not None and self.bound > allowed:
            return True
        return self.has_order and self.loss <= (self.bound if allowed is None else allowed)

    def aim_at(self, allowed: int | None) -> None:
        """Sets the cutoffs. A component may lose what the others' bounds leave of `allowed`, which only shrinks."""
        bounds = [component.bound for component in self.components]
        total = sum(bounds)
        for component, bound in zip(self.components, bounds, strict=True):
            component.cutoff = component.reduced.worst_loss + 1 if allowed is None else allowed + 1 - (total - bound)
