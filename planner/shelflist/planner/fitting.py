"""Decides which product may take which spot in a swap plan, and gives the reason where it may not."""

from collections import Counter, defaultdict
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from shelflist.model import InvalidInput, Problem
from shelflist.model.errors import shown
from shelflist.model.planogram import Planogram, Spot

_Group = tuple[str, tuple[int, ...]]
"""A key that a product and a spot must share for the product to move there. A product has its current spot's key.

It pairs the spot's `group` label, such as a brand, with the indexes of the `block` (keep together) constraints on the
product that stands there today.
"""


class _Need(NamedTuple):
    """Holds the sizes and the group of a product, which decide the spots that it fits."""

    width: Decimal
    facings: int
    height: Decimal | None
    group: _Group


class _Room(NamedTuple):
    """Holds the sizes and the group of a spot, which decide the products that fit it."""

    length: Decimal
    tallest: Decimal | None
    group: _Group


def facings_in(spot: Spot, product: Spot) -> int:
    """Returns how many facings of a product fit in `spot`. The argument `product` is that product's spot today."""
    return int(spot.length // product.width)


class Fitting:
    """Knows which spots each product may take in a swap plan.

    A spot is identified by its index in the planogram, and a product by the index of the spot that it has today, which
    is its *home*. A `block` constraint keeps its products among the spots that they have today between them. A
    `position` constraint pins a product to certain spots.
    """

    def __init__(self, planogram: Planogram, shelf: Problem) -> None:
        self._spots = planogram.spots
        self._pins = _pinned_spots(planogram, shelf)
        places = Counter(spot.product for spot in self._spots)
        self._stays = {
            home: "stands in several places, and stays in them" if places[spot.product] > 1 else "is pinned"
            for home, spot in enumerate(self._spots)
            if places[spot.product] > 1 or spot.pinned
        }
        blocks = _blocks_of(shelf)
        tallest = _tallest_allowed(planogram)
        groups = [(spot.group, tuple(blocks[spot.product])) for spot in self._spots]
        self._needs = [_Need(s.width, s.facings, s.height, group) for s, group in zip(self._spots, groups, strict=True)]
        self._rooms = list(map(_Room, (spot.length for spot in self._spots), tallest, groups))

    def obstacle(self, home: int, spot: int) -> str | None:
        """Says why the product from spot `home` may not take `spot`, or returns None if it may.

        The reason is a phrase to put after the product's name, such as "is pinned".
        """
        if spot not in self._pins.get(home, (spot,)):
            return "is pinned"
        if spot == home:
            return None
        if home in self._stays:
            return self._stays[home]
        if spot in self._stays:
            return f"cannot take the spot of a product that {self._stays[spot]}"
        return _misfit(self._needs[home], self._rooms[spot])

    @cached_property
    def allowed(self) -> list[frozenset[int]]:
        """Returns the spots that each product may take. Raises InvalidInput if a pin leaves a product no spot."""
        spots_with: defaultdict[_Room, list[int]] = defaultdict(list)
        for spot, room in enumerate(self._rooms):
            if spot not in self._stays:
                spots_with[room].append(spot)
        # Products and spots of the same sizes are judged only once.
        fitting = {
            need: frozenset(spot for room, spots in spots_with.items() if not _misfit(need, room) for spot in spots)
            for need in set(self._needs)
        }
        allowed = []
        for home, need in enumerate(self._needs):
            spots = frozenset({home}) if home in self._stays else fitting[need]
            if home in self._pins:
                spots &= self._pins[home]
            if not spots:
                product = self._spots[home]
                message = f"{shown(product.product)} is pinned to a place that it cannot take in a swap plan"
                raise InvalidInput.at(product.source or f"spots[{home}]", f"{message}: it {self._why_not_pinned(home)}")
            allowed.append(spots)
        return allowed

    def _why_not_pinned(self, home: int) -> str:
        for spot in sorted(self._pins[home]):
            if obstacle := self.obstacle(home, spot):
                return obstacle
        return "is off its level"


def _misfit(need: _Need, room: _Room) -> str | None:
    """Returns why a product does not fit a spot, as a phrase such as "is too tall: …", or None if it fits."""
    facings = int(room.length // need.width)
    if need.group != room.group:
        return "must stay among the spots of its own group"
    if need.height is not None and room.tallest is not None and need.height > room.tallest:
        return f"is too tall: {need.height:f}, where there is room for {room.tallest:f}"
    if not facings:
        return f"is too wide: {need.width:f}, where there is room for {room.length:f}"
    if 3 * facings < 2 * need.facings:
        return f"would keep only {facings} of its {need.facings} facings"
    if facings > need.facings + 1:
        return f"would go from {need.facings} to {facings} facings"
    if 3 * facings * need.width < 2 * room.length:
        return "would leave over a third of the spot empty"
    return None


def _tallest_allowed(planogram: Planogram) -> list[Decimal | None]:
    """Returns each spot's height limit: its clearance, or else the tallest product on its level in its bay today.

    The limit is None if neither is known.
    """
    tallest = [spot.clearance for spot in planogram.spots]
    for indexes in planogram.shelves:
        on_shelf = max(filter(None, (planogram.spots[index].height for index in indexes)), default=None)
        for index in indexes:
            tallest[index] = tallest[index] or on_shelf
    return tallest


def _blocks_of(shelf: Problem) -> defaultdict[str, list[int]]:
    """Maps each product's id to the indexes of the `block` constraints that name it.

    Raises InvalidInput for a constraint that is neither a `block` nor a `position`.
    """
    blocks = defaultdict(list)
    for index, constraint in enumerate(shelf.constraints):
        if constraint.kind == "block":
            for product in constraint.products:
                blocks[product].append(index)
        elif constraint.kind != "position":
            message = f"a swap plan keeps to pins and blocks, and cannot keep to a constraint of kind {constraint.kind}"
            raise InvalidInput.at(f"constraints[{index}]", message)
    return blocks


def _pinned_spots(planogram: Planogram, shelf: Problem) -> dict[int, frozenset[int]]:
    """Maps each pinned product, given as the index of its spot today, to the indexes of the spots that it may take.

    The places in a `position` constraint count along the level on which the product stands today.
    """
    home = {spot.product: index for index, spot in enumerate(planogram.spots)}
    level_of = {product: level for level in shelf.current_levels or [shelf.current_shelf or ()] for product in level}
    pins = {home[spot.product]: frozenset({home[spot.pinned_to]}) for spot in planogram.spots if spot.pinned_to}
    for constraint in shelf.constraints:
        if constraint.kind != "position":
            continue
        for product in constraint.products:
            # Where there are no levels to count along, a pin can only mean the product's own spot.
            neighbours = level_of[product][(constraint.min or 1) - 1 : constraint.max] if level_of else [product]
            spots = frozenset(home[neighbour] for neighbour in neighbours)
            pins[home[product]] = spots & pins.get(home[product], spots)
    return pins
