"""Records what a search knows: the best product order found so far, and a proven bound on all orders.

Orders are compared by their *loss*: how far their profit falls short of the ideal, in which every buyer takes the most
profitable product that she could ever take. The optimal loss lies between the proven lower bound and the best order's
loss, so it is known once those two are equal.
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
    """The best order and the proven bound for one *component*, a set of products that can be ordered independently.

    All solving methods and threads share this object.
    """

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.order: Sequence[int] | None = None
        self.loss = reduced.worst_loss + 1
        self.bound = 0
        """A proven lower bound on the loss (profit short of the ideal) of every order that obeys the constraints."""
        self.cutoff = self.loss
        """A `decide` query's `min_profit` is out of reach if this subproblem's lost profit is `cutoff` or more."""
        self.found_by = self.proved_by = ""
        self._lock = threading.Lock()

    @property
    def ceiling(self) -> int:
        """The loss to beat: the lower of the best order's loss and `cutoff`. It never rises during a search."""
        return min(self.loss, self.cutoff)

    @property
    def is_solved(self) -> bool:
        """Whether the search is over for this component: it is proved that no order has a loss below `ceiling`."""
        return self.bound >= self.ceiling

    @cached_property
    def entries(self) -> "Entries":
        from shelflist.solver.kernels.entries import Entries  # The fast path loads no kernel.

        return Entries(self.reduced)

    def offer(self, order: Sequence[int], method: str) -> None:
        """Keeps the product order if it is the best so far. `method` is the name of the method that found it.

        The order's loss is computed afresh. Raises RuntimeError if the order breaks a constraint.
        """
        if not self.reduced.allows(order):
            raise RuntimeError(f"internal error: {method} offered a shelf that breaks a constraint")
        loss = self.reduced.loss(order)
        with self._lock:
            if loss < self.loss:
                self.order, self.loss, self.found_by = order, loss, method
            self._check()

    def prove(self, bound: int, method: str) -> None:
        """Records that every order which obeys the constraints loses at least `bound`. `method` names the prover."""
        with self._lock:
            if bound > self.bound:
                self.bound, self.proved_by = bound, method
            self._check()

    def solve_with(self, best: Sequence[int] | None, method: str) -> None:
        """Records an exact method's result: `best` is an optimal order, or None if no order obeys the constraints."""
        if best is None:
            self.prove(self.reduced.worst_loss + 1, method)
        else:
            self.offer(best, method)
            self.prove(self.reduced.loss(best), method)

    def _check(self) -> None:
        if self.bound > self.loss:
            raise RuntimeError(f"internal error: {self.found_by} found a shelf past the bound of {self.proved_by}")


class ShelfBounds:
    """The best order and the proven bound of a whole shelf, combined from those of its independent components."""

    def __init__(self, reduced: Reduced, layout: Layout | None = None) -> None:
        """Starts with no order and no bound. `layout` is the result of `split`, or None to leave the shelf whole."""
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
        """The compiled kernels' tables of buyers, if a search has built them for the whole shelf, or else None."""
        is_whole = bool(self.components) and self.components[0].reduced is self.reduced
        return vars(self.components[0]).get("entries") if is_whole else None

    def walk(self) -> Sequence[int]:
        """Returns the products of the best shelf found, in the order in which a buyer from the left meets them."""
        components, order = iter(self.components), []
        for piece in self._layout:
            if isinstance(piece, Component):
                order += [piece.products[product] for product in next(components).order or ()]
            else:
                order.append(piece)
        return self.reduced.walk(order)

    def offer(self, order: Sequence[int], method: str) -> None:
        """Offers a whole shelf's order to the components. Each adopts its own products' order if that is better.

        Placed side by side, the components' orders earn at least as much as `order`.
        """
        place = places_in(order)
        for piece, component in zip(self._pieces, self.components, strict=True):
            places = [place[product] for product in piece.products]
            component.offer(sorted(range(len(places)), key=places.__getitem__), method)

    def prove(self, bound: int, method: str) -> None:
        """Records a proven lower bound on the shelf's loss. The shelf must have exactly one component."""
        (component,) = self.components
        component.prove(bound, method)

    def answers(self, allowed: int | None) -> bool:
        """Says whether the query is answered: an order that loses at most `allowed` is found, or proved not to exist.

        If `allowed` is None, the query is answered once the best order is proved optimal.
        """
        if allowed is not None and self.bound > allowed:
            return True
        return self.has_order and self.loss <= (self.bound if allowed is None else allowed)

    def aim_at(self, allowed: int | None) -> None:
        """Sets each component's `cutoff`, given that the whole shelf may lose at most `allowed` of the ideal profit.

        A component may lose `allowed` minus the other components' lower bounds. None removes the cutoffs.
        """
        bounds = [component.bound for component in self.components]
        total = sum(bounds)
        for component, bound in zip(self.components, bounds, strict=True):
            component.cutoff = component.reduced.worst_loss + 1 if allowed is None else allowed + 1 - (total - bound)
