"""The problem as the solving methods see it: products numbered from 0, integer money, and two kinds of buyer.

A buyer's *candidates* are the products that she may end up taking. A method minimises the *loss*: the profit if every
buyer took her most profitable candidate, minus the shelf's profit.

An *order* is a shelf as a list of product numbers, from left to right. If there are several levels (shelf boards), it
lists the top level's products, then the next level's, and so on. The *walk* lists the products in the sequence in which
a buyer from the left meets them. On a single level, the walk equals the order.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from shelflist.model.restrictions import Changes, Places, Position, Restriction

_MOST_KNOWN_LOSSES = 32


class FirstOf(NamedTuple):
    """A group of identical buyers, who take whichever of `products` they meet first."""

    from_left: bool
    products: tuple[int, ...]
    """The products that these buyers may take, from the most profitable down. Their profits are not all equal."""
    weight: int


class Cycle(NamedTuple):
    """A group of identical buyers, who exchange the product in hand for each later one that they prefer to it.

    `products` is their top cycle: the smallest set whose members they prefer to every product outside it. The set has
    four or more members, since smaller ones are represented by `FirstOf`.
    """

    from_left: bool
    products: tuple[int, ...]
    """The products that these buyers may end up with, from the most profitable down."""
    weight: int
    beaten: tuple[int, ...]
    """Bit j of `beaten[i]` is set when `products[i]` beats `products[j]`."""

    def choice(self, place: Sequence[int]) -> int:
        """Returns the product that these buyers take. A buyer from the left meets product p at index `place[p]`."""
        held, *rest = sorted(
            range(len(self.products)), key=lambda i: place[self.products[i]], reverse=not self.from_left
        )
        for met in rest:
            if self.beaten[met] >> held & 1:
                held = met
        return self.products[held]


def places_in(order: Sequence[int]) -> list[int]:
    """Inverts an order: entry p of the result is the place of product p, counted from 0."""
    place = [0] * len(order)
    for index, product in enumerate(order):
        place[product] = index
    return place


@dataclass(frozen=True)
class Fixture:
    """Shelving with two or more levels (shelf boards). A product cannot move to another level."""

    levels: tuple[tuple[int, ...], ...]
    """The product numbers on each level, from the top level down."""
    runs: tuple[int, ...]
    """The length that each product takes on its level (width × facings), scaled to whole numbers."""

    @cached_property
    def height(self) -> list[int]:
        """The index of each product's level, with 0 for the top level."""
        height = {product: index for index, level in enumerate(self.levels) for product in level}
        return [height[product] for product in range(len(self.runs))]

    @cached_property
    def starts(self) -> list[int]:
        """The index at which each level starts when the levels' products are concatenated, top level first.

        One extra entry at the end holds the number of products.
        """
        return list(accumulate(map(len, self.levels), initial=0))

    def walk(self, order: Sequence[int]) -> list[int]:
        """Returns the products in the sequence in which a buyer from the left meets them, across all levels.

        Products are sorted by the horizontal position of their middles. On a tie, the higher level comes first.
        """
        ends, met = [0] * len(self.levels), []
        for product in order:
            height, run = self.height[product], self.runs[product]
            met.append((2 * ends[height] + run, height, product))
            ends[height] += run
        return [product for _, _, product in sorted(met)]


@dataclass(frozen=True)
class Reduced:
    """A problem in the solver's form, with numbered products and integer profits.

    Buyers who choose alike are merged into groups (`first_of` and `cycles`). `restrictions` holds the constraints.
    """

    profits: tuple[int, ...]
    """Each product's profit minus the lowest profit of any product, scaled to whole numbers.

    Products are numbered from the most profitable down.
    """
    first_of: tuple[FirstOf, ...] = ()
    cycles: tuple[Cycle, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    fixture: Fixture | None = None

    @property
    def size(self) -> int:
        return len(self.profits)

    @property
    def groups(self) -> tuple[FirstOf | Cycle, ...]:
        return self.first_of + self.cycles

    @cached_property
    def worst_loss(self) -> int:
        """An upper limit on `loss(order)` for any order.

        It is the profit lost if every buyer takes the least profitable product that she might, instead of the most.
        """
        profits = self.profits
        return sum(group.weight * (profits[group.products[0]] - profits[group.products[-1]]) for group in self.groups)

    @cached_property
    def windows(self) -> tuple[list[int], list[int]]:
        """Two lists, indexed by product: the first place and the last place that the product may take.

        Only the product's level and the `Position` and `Places` restrictions are considered.
        """
        spans = [self.level_of(product) for product in range(self.size)]
        first, last = [start for start, _ in spans], [start + len(level) - 1 for start, level in spans]
        for restriction in self.restrictions:
            if isinstance(restriction, Position | Places):
                if isinstance(restriction, Position):
                    low, high = restriction.first, restriction.last
                else:
                    low, high = restriction.places[0], restriction.places[-1]
                for product in restriction.products:
                    first[product], last[product] = max(first[product], low), min(last[product], high)
        return first, last

    @cached_property
    def allowed_places(self) -> list[int]:
        """For each product, a bit mask of the places that its level and `Position` and `Places` restrictions allow."""
        masks = [(((1 << (last + 1)) - 1) >> first) << first for first, last in zip(*self.windows, strict=True)]
        bits = [1 << place for place in range(self.size)]
        for restriction in self.restrictions:
            if isinstance(restriction, Places):
                mask = sum(map(bits.__getitem__, restriction.places))
                for product in restriction.products:
                    masks[product] &= mask
        return masks

    @cached_property
    def stretches(self) -> list[range]:
        """For each product, its *stretch*: a range of places whose products can be rearranged only among themselves.

        A stretch is typically the product's level, or its bay (one section of the shelving). With no such division it
        is the whole shelf.
        """
        first, last = self.windows
        stretches: list[range] = [range(0)] * self.size
        members: list[int] = []
        start = end = 0
        for product in sorted(range(self.size), key=first.__getitem__):
            members.append(product)
            end = max(end, last[product] + 1)
            if start + len(members) >= end:
                for member in members:
                    stretches[member] = range(start, start + len(members))
                start, members = start + len(members), []
        return stretches

    @cached_property
    def confined(self) -> frozenset[int]:
        """The products that a `Position` or `Places` restriction bars from some place within their own stretch.

        A product's stretch is the section of the shelf that it cannot leave, such as its level or bay.
        """
        masks = self.allowed_places
        return frozenset(p for p, stretch in enumerate(self.stretches) if masks[p].bit_count() < len(stretch))

    @cached_property
    def is_swap_problem(self) -> bool:
        """Whether a search should exchange pairs of products, rather than reinsert one and shift the others along.

        It is true if every restriction is a `Places`, `Position` or `Changes`, and one of two things holds. Either
        there is a `Changes` restriction, or there is a `Places` restriction and over a quarter of the products are
        `confined`.
        """
        kinds = {type(restriction) for restriction in self.restrictions}
        is_bound_to_places = Changes in kinds or (Places in kinds and 4 * len(self.confined) > self.size)
        return is_bound_to_places and kinds <= {Places, Position, Changes}

    def level_of(self, product: int) -> tuple[int, Sequence[int]]:
        """Returns (start, products) for the level (shelf board) that holds `product`.

        `products` are all those on that level. `start` is how many products stand on the levels above it.
        """
        if self.fixture is None:
            return 0, range(self.size)
        height = self.fixture.height[product]
        return self.fixture.starts[height], self.fixture.levels[height]

    def walk(self, order: Sequence[int]) -> Sequence[int]:
        """Returns the products in the sequence in which a buyer from the left meets them.

        On a single level, that is `order`.
        """
        return order if self.fixture is None else self.fixture.walk(order)

    def order_from(self, walk: Sequence[int]) -> Sequence[int]:
        """Sorts the products by level, top level first, and keeps the sequence of `walk` within each level.

        This is not an exact inverse of the method `walk`: buyers may meet the result in a different sequence.
        """
        return walk if self.fixture is None else sorted(walk, key=self.fixture.height.__getitem__)

    def by_stretch(self, products: Iterable[int]) -> list[int]:
        """Sorts the products by the section of the shelf that each cannot leave, such as its level or bay.

        Products of the same section keep their given order.
        """
        return sorted(products, key=lambda product: self.stretches[product].start)

    def mirrored(self, order: Sequence[int]) -> Sequence[int]:
        """Returns `order`, a shelf as product numbers, with the products of each level (shelf board) reversed."""
        return self.order_from(order[::-1])

    def without_buyers(self) -> "Reduced":
        return Reduced((0,) * self.size, restrictions=self.restrictions, fixture=self.fixture)

    def loss(self, order: Sequence[int]) -> int:
        """Returns the ideal profit minus this order's profit.

        The ideal is that every buyer takes the most profitable product that a shelf can make her take.
        """
        known, key = self._known_losses, tuple(order)
        if (loss := known.get(key)) is None:
            if len(known) >= _MOST_KNOWN_LOSSES:
                known.clear()
            loss = known[key] = self._priced(order)
        return loss

    @cached_property
    def _known_losses(self) -> dict[tuple[int, ...], int]:
        """Caches the results of `loss` by product order. One takes milliseconds, and is often needed again."""
        return {}

    def _priced(self, order: Sequence[int]) -> int:
        place, profits = places_in(self.walk(order)), self.profits
        place_of = place.__getitem__
        loss = 0
        for from_left, products, weight in self.first_of:
            taken = min(products, key=place_of) if from_left else max(products, key=place_of)
            loss += weight * (profits[products[0]] - profits[taken])
        for cycle in self.cycles:
            loss += cycle.weight * (profits[cycle.products[0]] - profits[cycle.choice(place)])
        return loss

    def allows(self, order: Sequence[int]) -> bool:
        """Says whether the order keeps every product on its level and obeys all restrictions."""
        if self.fixture is not None and list(order) != self.order_from(order):
            return False
        place = places_in(order)
        return all(restriction.holds(place) for restriction in self.restrictions)
