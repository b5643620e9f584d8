"""Records what a search knows: the best order found so far, and a proven bound on every other order.

Orders are compared by their *loss*, which is how far their profit falls short of every buyer taking her most profitable
candidate. The least loss lies between the proven bound and the best order's loss, and is known once the two meet.
"""

import threading
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from shelflist.model.reduced import Reduced, places_in
from shelflist.solver.split import Component, Layout

if TYPE_CHECKING:
    from shelflist.solver.kernels.entries import Entries


class ComponentBounds:
    """The best order and the proven bound of one independent part of a shelf. All methods and threads share it."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.order: Sequence[int] | None = None
        self.loss = reduced.worst_loss + 1
        self.bound = 0
        """It is proved that no order which obeys the restrictions has a smaller loss than this."""
        self.cutoff = self.loss
        """During a decision, a loss this large in this component puts the minimum profit out of reach."""
        self.found_by = self.proved_by = ""
        self._lock = threading.Lock()

    @property
    def ceiling(self) -> int:
        """The loss that an order must stay below to be of any use. The ceiling never rises during a search."""
        return min(self.loss, self.cutoff)

    @property
    def is_solved(self) -> bool:
        """Whether it is proved that no useful order is left to find."""
        return self.bound >= self.ceiling

    @cached_property
    def entries(self) -> "Entries":
        from shelflist.solver.kernels.entries import Entries  # The fast path loads no kernel.

        return Entries(self.reduced)

    def offer(self, order: Sequence[int], method: str) -> None:
        """Keeps the order if it is the best so far. Its loss and its restrictions are checked here, not trusted."""
        if not self.reduced.allows(order):
            raise RuntimeError(f"internal error: {method} offered a shelf that breaks a constraint")
        loss = self.reduced.loss(order)
        with self._lock:
            if loss < self.loss:
                self.order, self.loss, self.found_by = order, loss, method
            self._check()

    def prove(self, bound: int, method: str) -> None:
        """Records that no order which obeys the restrictions has a smaller loss than `bound`."""
        with self._lock:
            if bound > self.bound:
                self.bound, self.proved_by = bound, method
            self._check()

    def solve_with(self, best: Sequence[int] | None, method: str) -> None:
        """Records an exact method's result: `best` is the optimal order, or None if no order obeys the restrictions."""
        if best is None:
            self.prove(self.reduced.worst_loss + 1, method)
        else:
            self.offer(best, method)
            self.prove(self.reduced.loss(best), method)

    def _check(self) -> None:
        if self.bound > self.loss:
            raise RuntimeError(f"internal error: {self.found_by} found a shelf past the bound of {self.proved_by}")


class ShelfBounds:
    """The best order and the proven bound of a whole shelf, summed over the components that it was split into."""

    def __init__(self, reduced: Reduced, layout: Layout | None = None) -> None:
        """Starts with nothing known. Without a `layout`, the whole shelf is one component."""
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
        """The names of the methods that found the order and proved the bound, as a result shows them."""
        if self.fast_path:
            return "fast path"
        names = [name for each in self.components for name in (each.found_by, each.proved_by) if name]
        return " + ".join(dict.fromkeys(names))

    @property
    def entries_at_hand(self) -> "Entries | None":
        """The tables that the compiled kernels read, if a search has already built them for the whole shelf."""
        is_whole = bool(self.components) and self.components[0].reduced is self.reduced
        return vars(self.components[0]).get("entries") if is_whole else None

    def walk(self) -> Sequence[int]:
        """Returns the best order's products as buyers meet them."""
        components, order = iter(self.components), []
        for piece in self._layout:
            if isinstance(piece, Component):
                order += [piece.products[product] for product in next(components).order or ()]
            else:
                order.append(piece)
        return self.reduced.walk(order)

    def offer(self, order: Sequence[int], method: str) -> None:
        """Offers each component its own products, sorted as in `order`. Together they lose no more than `order`."""
        place = places_in(order)
        for piece, component in zip(self._pieces, self.components, strict=True):
            places = [place[product] for product in piece.products]
            component.offer(sorted(range(len(places)), key=places.__getitem__), method)

    def prove(self, bound: int, method: str) -> None:
        """Records a bound. The shelf must have a single component."""
        (component,) = self.components
        component.prove(bound, method)

    def answers(self, allowed: int | None) -> bool:
        """Says whether it is known if some order loses at most `allowed`. With None, the least loss must be known."""
        if allowed is not None and self.bound > allowed:
            return True
        return self.has_order and self.loss <= (self.bound if allowed is None else allowed)

    def aim_at(self, allowed: int | None) -> None:
        """Tells each component how much it may lose: `allowed`, less the other components' bounds. None lifts that."""
        bounds = [component.bound for component in self.components]
        total = sum(bounds)
        for component, bound in zip(self.components, bounds, strict=True):
            component.cutoff = component.reduced.worst_loss + 1 if allowed is None else allowed + 1 - (total - bound)
