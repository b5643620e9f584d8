"""Brings a shelf nearer to today's without changing its profit, since every product that moves is work for staff.

A product's *home* is its place today. The computation is limited by a count of *looks*, not by time, so the result is
the same on any machine. One look is about the cost of reading one product in Python.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from shelflist.model.fixture import longest_rise
from shelflist.model.reduced import Cycle, Reduced, places_in
from shelflist.model.restrictions import Moves

if TYPE_CHECKING:
    from shelflist.solver.kernels.entries import Entries

_MOST_LOOKS = 200_000
"""Each stage of tidying stops after this many *looks* (reads of a product), or about a twentieth of a second."""
_MOST_PRODUCTS_TRIED_IN_FULL = 9
_MOST_ENUMERATION_WORK = 50_000_000


def nearer_to(
    current: Sequence[int], order: Sequence[int], reduced: Reduced, entries: "Entries | None" = None
) -> Sequence[int]:
    """Returns a product order that earns the same as `order`, and tries to need fewer moves from the order `current`.

    The result obeys the constraints, and never needs more moves than `order`. `entries`, if given, are the compiled
    kernels' tables for the problem, which make this quicker.
    """
    if reduced.allows(current) and reduced.loss(current) == reduced.loss(order):
        return current
    if len(reduced.groups) > _MOST_LOOKS:
        return order
    tidied = []
    for start in _with_mirror_image(order, reduced):
        tidier = _Tidier(current, start, reduced, entries)
        if reduced.fixture is None:
            tidier.swap_back()
        tidier.send_home()
        tidied.append(list(tidier.order))
        if reduced.fixture is None and reduced.size <= _MOST_PRODUCTS_TRIED_IN_FULL:
            tidied.append(tidier.undo_changes())
    current_place = places_in(current)
    return max(tidied, key=lambda order: (_staying(current_place, order), _at_home(current_place, order)))


def with_fewer_changes(
    current: Sequence[int], order: Sequence[int], reduced: Reduced, entries: "Entries | None" = None
) -> Sequence[int]:
    """Returns a product order that earns the same as `order`, and tries to differ from `current` in fewer places.

    The result obeys the constraints, and never differs in more places than `order` does. With up to nine products, all
    orders are tried if a limit on the work allows, and an optimal `order` then gets the fewest changes possible.
    """
    if reduced.allows(current) and reduced.loss(current) == reduced.loss(order):
        return current
    home = places_in(current)
    if reduced.size <= _MOST_PRODUCTS_TRIED_IN_FULL:
        tidied = [_with_fewest_changes(home, order, reduced)]
    elif len(reduced.groups) > _MOST_LOOKS:
        return order
    else:
        tidied = [
            _Tidier(current, start, reduced, entries).undo_changes() for start in _with_mirror_image(order, reduced)
        ]
    return max(tidied, key=lambda order: _at_home(home, order))


def _staying(home: Sequence[int], order: Sequence[int]) -> int:
    """Counts the products that need not be moved to turn today's shelf into `order`. `home[p]` is p's place today."""
    return len(longest_rise([home[product] for product in order]))


def _at_home(home: Sequence[int], order: Sequence[int]) -> int:
    return sum(home[product] == place for place, product in enumerate(order))


def _with_fewest_changes(home: Sequence[int], order: Sequence[int], reduced: Reduced) -> Sequence[int]:
    from shelflist.solver.kernels.entries import Entries  # The fast path loads no kernel.
    from shelflist.solver.kernels.enumeration import Enumeration

    kernel = Enumeration(Entries(reduced), home)
    if kernel.advance(_MOST_ENUMERATION_WORK) and reduced.loss(kernel.best()) == reduced.loss(order):
        return kernel.best()
    return _Tidier(places_in(home), order, reduced, None).undo_changes()


def _with_mirror_image(order: Sequence[int], reduced: Reduced) -> list[Sequence[int]]:
    """Returns `[order]`, plus its mirror image if that obeys the constraints and earns the same.

    The mirror image may be far nearer to today's shelf.
    """
    mirrored = reduced.mirrored(order)
    return [order, mirrored] if reduced.allows(mirrored) and reduced.loss(mirrored) == reduced.loss(order) else [order]


class _Tidier:
    """Moves its `order` towards today's shelf in small steps, keeping only those that leave the profit unchanged."""

    def __init__(
        self, current: Sequence[int], order: Sequence[int], reduced: Reduced, entries: "Entries | None"
    ) -> None:
        self.order, self._current_place = list(order), places_in(current)
        self._reduced, self._groups = reduced, reduced.groups
        # No step that `_obeys` checks adds a move, so a cap on moves needs no check there.
        self._restrictions = [each for each in reduced.restrictions if not isinstance(each, Moves)]
        self._looks_at_restrictions = sum(3 + len(each.products) // 4 for each in self._restrictions)
        self._kernel, self._kernel_loss, self._looks_at_kernel = None, 0, 0
        if entries is not None:
            from shelflist.solver.kernels.shelf import Shelf  # The fast path loads no kernel.

            self._kernel, self._looks_at_kernel = Shelf(entries, (), 0), entries.count // 100
            self._kernel.start_from(order)
            self._kernel_loss = self._kernel.loss

    @cached_property
    def _groups_with(self) -> list[set[int]]:
        groups_with: list[set[int]] = [set() for _ in self.order]
        for number, group in enumerate(self._groups):
            for product in group.products:
                groups_with[product].add(number)
        return groups_with

    @cached_property
    def _looks_at(self) -> list[int]:
        return [5 + len(group.products) * (12 if isinstance(group, Cycle) else 1) // 4 for group in self._groups]

    def _surely_differs(self, trial: Sequence[int]) -> bool:
        """Says whether a quick check shows that the order `trial` changes the profit. False is inconclusive."""
        if self._kernel is None:
            return False
        self._kernel.start_from(trial)
        return self._kernel.loss != self._kernel_loss

    def swap_back(self) -> None:
        """Swaps adjacent products that are in the opposite order today, where the profit and the constraints allow."""
        order, place = self.order, places_in(self.order)
        looks, index = 0, 1
        while index < len(order) and looks < _MOST_LOOKS:
            a, b = order[index - 1], order[index]
            if self._current_place[a] > self._current_place[b]:
                shared = self._groups_with[a] & self._groups_with[b]
                looks += 2 + self._looks(shared) + len(self._groups_with[a]) // 10
                before = self._earned(shared, place)
                place[a], place[b] = place[b], place[a]
                if self._earned(shared, place) == before and self._obeys(place):
                    order[index - 1], order[index] = b, a
                    index = max(1, index - 1)
                    continue
                place[a], place[b] = place[b], place[a]
            index += 1

    def send_home(self) -> None:
        """Puts moved products back in today's order among the unmoved ones, where the profit and the constraints allow.

        Each product put back saves the staff one move.
        """
        current_place, walk = self._current_place, self._reduced.walk
        looks, saved = 0, True
        staying = set(longest_rise([current_place[product] for product in self.order]))
        while saved:
            saved = False
            for product in [product for product in self.order if current_place[product] not in staying]:
                for target in self._home(product, staying):
                    trial = [other for other in self.order if other != product]
                    trial.insert(target, product)
                    looks += len(trial) + self._looks_at_kernel
                    if looks <= _MOST_LOOKS and self._surely_differs(trial):
                        continue
                    moved = [product]
                    if self._reduced.fixture:  # Products that slide may pass those on other levels.
                        moved += [now for now, before in zip(trial, self.order, strict=True) if now != before]
                    touched = self._groups_with_any(moved)
                    looks += self._looks(touched)
                    if looks > _MOST_LOOKS:
                        return
                    before, after = (self._earned(touched, places_in(walk(each))) for each in (self.order, trial))
                    if after == before and self._obeys(places_in(trial)):
                        self.order, saved = trial, True
                        staying.add(current_place[product])
                        break

    def undo_changes(self) -> list[int]:
        """Puts products back in today's places by exchanging a few at a time, and returns the resulting order."""
        order, home, place = self.order, self._current_place, places_in(self.order)
        restrictions, allowed = self._reduced.restrictions, self._reduced.allowed_places
        looks, saved = 0, True
        while saved:
            saved = False
            for product in range(len(order)):
                if place[product] == home[product]:
                    continue
                for targets in self._ways_home(product, place):
                    looks += len(targets)
                    if looks > _MOST_LOOKS:
                        return order
                    if not all(allowed[mover] >> target & 1 for mover, target in targets.items()):
                        continue
                    trial = [targets.get(other, here) for other, here in enumerate(place)]
                    looks += len(trial) + self._looks_at_kernel
                    if self._surely_differs(places_in(trial)):
                        continue
                    touched = self._groups_with_any(targets)
                    looks += self._looks(touched)
                    earns_the_same = self._earned(touched, trial) == self._earned(touched, place)
                    if earns_the_same and all(restriction.holds(trial) for restriction in restrictions):
                        place, saved = trial, True
                        for mover, target in targets.items():
                            order[target] = mover
                        break
        return order

    def _ways_home(self, product: int, place: Sequence[int]) -> Iterator[dict[int, int]]:
        """Yields exchanges that put `product` in its place of today, each as a dict from product to new place.

        The displaced product takes the place that `product` left, or goes to its own place of today and displaces
        another, or takes the place of a third product, which fills the vacancy.
        """
        home, hole = self._current_place, place[product]
        targets, mover = {}, product
        while home[mover] != hole:
            targets[mover], mover = home[mover], self.order[home[mover]]
            if len(targets) <= 2 or home[mover] == hole:
                yield targets | {mover: hole}
        evicted = self.order[home[product]]
        for third, here in enumerate(place):
            if here != home[third] and third not in (product, evicted):
                yield {product: home[product], evicted: here, third: hole}

    def _home(self, product: int, staying: set[int]) -> range:
        """Returns the places at which `product` would be in today's order relative to all the unmoved products.

        `staying` holds the places that the unmoved products have today.
        """
        home = self._current_place[product]
        start, level = self._reduced.level_of(product)
        others = [self._current_place[other] for other in self.order if other != product]
        first, last = start, start + len(level) - 1
        for place, was in enumerate(others):
            if was in staying and was < home:
                first = max(first, place + 1)
            elif was in staying:
                last = min(last, place)
        return range(first, last + 1)

    def _groups_with_any(self, products: Iterable[int]) -> set[int]:
        return set().union(*(self._groups_with[product] for product in products))

    def _looks(self, groups: Iterable[int]) -> int:
        """Estimates the work of re-evaluating these groups of buyers and the constraints, in reads of a product."""
        return sum(map(self._looks_at.__getitem__, groups)) + self._looks_at_restrictions

    def _obeys(self, place: Sequence[int]) -> bool:
        return all(restriction.holds(place) for restriction in self._restrictions)

    def _earned(self, numbers: Iterable[int], place: Sequence[int]) -> int:
        total = 0
        for group in map(self._groups.__getitem__, numbers):
            if isinstance(group, Cycle):
                taken = group.choice(place)
            else:
                first_met = min if group.from_left else max
                taken = first_met(group.products, key=place.__getitem__)
            total += group.weight * self._reduced.profits[taken]
        return total
