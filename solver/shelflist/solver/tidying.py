"""Of the many orders that earn the same, one with fewer moves or changes: restocking a shelf is work."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from shelflist.model.fixture import longest_rise
from shelflist.model.reduced import Cycle, Reduced, places_in
from shelflist.model.restrictions import Moves

if TYPE_CHECKING:
    from shelflist.solver.kernels.entries import Entries

_MOST_LOOKS = 200_000
"""For each of the two passes: about a twentieth of a second."""
_MOST_PRODUCTS_TRIED_IN_FULL, _MOST_ENUMERATION_WORK = 9, 50_000_000


def nearer_to(
    current: Sequence[int], order: Sequence[int], reduced: Reduced, entries: "Entries | None" = None
) -> Sequence[int]:
    """Returns an order that earns the same, obeys, and has no more moves. With `entries` it is quicker."""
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
    """Returns an order that earns the same, obeys, and has no more changes. On a short row it has the fewest."""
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
    """Lists the order, and its mirror image if that obeys and earns the same. It may be far nearer to today's."""
    mirrored = reduced.mirrored(order)
    return [order, mirrored] if reduced.allows(mirrored) and reduced.loss(mirrored) == reduced.loss(order) else [order]


class _Tidier:
    def __init__(
        self, current: Sequence[int], order: Sequence[int], reduced: Reduced, entries: "Entries | None"
    ) -> None:
        self.order, self._current_place = list(order), places_in(current)
        self._reduced, self._groups = reduced, reduced.groups
        self._rules = [rule for rule in reduced.restrictions if not isinstance(rule, Moves)]
        self._looks_at_rules = sum(3 + len(rule.products) // 4 for rule in self._rules)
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
        """Nearly every trial changes the profit, which the kernel sees far sooner than Python does."""
        if self._kernel is None:
            return False
        self._kernel.start_from(trial)
        return self._kernel.loss != self._kernel_loss

    def swap_back(self) -> None:
        """Puts neighbours back into their current order."""
        order, place, looks, index = self.order, places_in(self.order), 0, 1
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
        """Puts lifted products back between the neighbours that stayed, each of which saves a move."""
        current_place, walk, looks, saved = self._current_place, self._reduced.walk, 0, True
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
                    slid = (
                        [a for a, b in zip(trial, self.order, strict=True) if a != b] if self._reduced.fixture else []
                    )
                    touched = set().union(*(self._groups_with[moved] for moved in [product, *slid]))
                    looks += self._looks(touched)
                    if looks > _MOST_LOOKS:
                        return
                    before, after = (self._earned(touched, places_in(walk(each))) for each in (self.order, trial))
                    if after == before and self._obeys(places_in(trial)):
                        self.order, saved = trial, True
                        staying.add(current_place[product])
                        break

    def undo_changes(self) -> list[int]:
        """Sends changed products home: one by a swap, two or more along their cycle, or one with a third's help."""
        order, home, place, looks, saved = self.order, self._current_place, places_in(self.order), 0, True
        rules, allowed = self._reduced.restrictions, self._reduced.allowed_places
        while saved:
            saved = False
            for product in range(len(order)):
                for targets in self._ways_home(product, place) if place[product] != home[product] else ():
                    looks += len(targets)
                    if looks > _MOST_LOOKS:
                        return order
                    if not all(allowed[mover] >> target & 1 for mover, target in targets.items()):
                        continue
                    trial = [targets.get(other, here) for other, here in enumerate(place)]
                    looks += len(trial) + self._looks_at_kernel
                    if self._surely_differs(places_in(trial)):
                        continue
                    touched = set().union(*(self._groups_with[mover] for mover in targets))
                    looks += self._looks(touched)
                    earns_the_same = self._earned(touched, trial) == self._earned(touched, place)
                    if earns_the_same and all(rule.holds(trial) for rule in rules):
                        place, saved = trial, True
                        for mover, target in targets.items():
                            order[target] = mover
                        break
        return order

    def _ways_home(self, product: int, place: Sequence[int]) -> Iterator[dict[int, int]]:
        """Yields new places for a few changed products, with this one at home."""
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
        """Returns the places at which the product would count as staying."""
        home, (start, level) = self._current_place[product], self._reduced.level_of(product)
        others = [self._current_place[other] for other in self.order if other != product]
        first = max([start, *(place + 1 for place, was in enumerate(others) if was in staying and was < home)])
        last = min(
            [start + len(level) - 1, *(place for place, was in enumerate(others) if was in staying and was > home)]
        )
        return range(first, last + 1)

    def _looks(self, groups: Iterable[int]) -> int:
        """Estimates what it takes to price a change that touches these groups, and to check that it obeys."""
        return sum(map(self._looks_at.__getitem__, groups)) + self._looks_at_rules

    def _obeys(self, place: Sequence[int]) -> bool:
        return all(rule.holds(place) for rule in self._rules)

    def _earned(self, numbers: Iterable[int], place: Sequence[int]) -> int:
        total = 0
        for group in map(self._groups.__getitem__, numbers):
            first_met = min if group.from_left else max
            taken = (
                group.choice(place) if isinstance(group, Cycle) else first_met(group.products, key=place.__getitem__)
            )
            total += group.weight * self._reduced.profits[taken]
        return total
