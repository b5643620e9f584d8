"""Today's planogram: the record of where each product stands. Lengths may be in any unit, but all in the same."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from shelflist.model.checker import Checker
from shelflist.model.errors import shown

_ROUNDING = Decimal("0.05")
"""Two spots may overlap by this fraction of a product's width or height, as planogram software rounds coordinates."""


@dataclass(frozen=True, slots=True)
class Spot:
    """The space that one product's side-by-side units (its facings) occupy today.

    A product that stands in several places has several spots.
    """

    product: str
    """The id of the product that stands here today."""
    x: Decimal
    """The position of the spot's left end, measured along the whole aisle and not within its bay (shelving section)."""
    width: Decimal = Decimal(1)
    """The width of one facing of today's product."""
    facings: int = 1
    bay: int = 1
    level: int | None = 1
    """The spot's shelf board, counted from 1 at the top of its bay. None for a peg on a pegboard, which has `y`."""
    y: Decimal | None = None
    """How far the spot is above the floor."""
    height: Decimal | None = None
    """The height of the product that stands here today."""
    clearance: Decimal | None = None
    """The height of the tallest product that the spot can hold."""
    group: str = ""
    """A label, such as a brand. A product may only move between spots that have the same label."""
    pinned: bool = False
    """Whether the product that stands here today must stay here."""
    pinned_to: str | None = None
    """If set, another product's id: the product that stands here must move into that product's current spot."""
    source: str = field(default="", compare=False)
    """Where the spot was read from, such as a file name and row number. Error messages about the spot begin with it."""

    @property
    def length(self) -> Decimal:
        return self.width * self.facings

    @property
    def end(self) -> Decimal:
        return self.x + self.length


@dataclass(frozen=True)
class Planogram:
    """All the spots (spaces for one product) of some shelving or a pegboard. A spot is identified by its index."""

    spots: tuple[Spot, ...]

    @cached_property
    def shelves(self) -> tuple[tuple[int, ...], ...]:
        """One tuple for each shelf board of each bay, with the indexes of that board's spots from left to right.

        On a pegboard, the pegs of one bay at one height count as a board.
        """
        on_shelf = defaultdict(list)
        for index in sorted(range(len(self.spots)), key=lambda index: self.spots[index].x):
            spot = self.spots[index]
            depth = -(spot.y or 0) if spot.level is None else spot.level
            on_shelf[spot.bay, spot.level is None, depth].append(index)
        return tuple(tuple(on_shelf[shelf]) for shelf in sorted(on_shelf))

    @cached_property
    def places(self) -> tuple[int, ...]:
        """Each spot's place on its level, counted from 1 at the left of its bay."""
        place_of = {index: place for shelf in self.shelves for place, index in enumerate(shelf, start=1)}
        return tuple(place_of[index] for index in range(len(self.spots)))

    @property
    def has_pegs(self) -> bool:
        return any(spot.level is None for spot in self.spots)

    def check(self) -> None:
        """Raises InvalidInput if a spot is invalid.

        That means an impossible size or level, too little clearance for its product, or an overlap with another spot.
        """
        check = Checker()
        for index, spot in enumerate(self.spots):
            for mistake in _mistakes(spot):
                check.fail(self._source(index), f"{shown(spot.product)} {mistake}")
        check.finish()
        for left, right in self._overlaps():
            first, second = self.spots[left], self.spots[right]
            check.fail(
                self._source(right),
                f"{shown(second.product)} starts at x = {second.x:f}, so it overlaps {shown(first.product)} "
                f"({self._source(left)}), which takes x = {first.x:f} to {first.end:f}; check their x and sizes",
            )
        check.finish()

    def _source(self, index: int) -> str:
        return self.spots[index].source or f"spots[{index}]"

    def _overlaps(self) -> Iterator[tuple[int, int]]:
        """Yields a pair of indexes (left, right) for each spot that overlaps one further left."""
        still_open: Sequence[int] = ()
        for index in sorted(range(len(self.spots)), key=lambda index: self.spots[index].x):
            spot = self.spots[index]
            still_open = [other for other in still_open if _reaches(self.spots[other], spot)]
            for other in still_open:
                if _share_a_height(self.spots[other], spot):
                    yield other, index
                    break
            still_open.append(index)


def _mistakes(spot: Spot) -> Iterator[str]:
    for name, size in (("width", spot.width), ("height", spot.height), ("clearance", spot.clearance)):
        if size is not None and size <= 0:
            yield f"has a {name} of {size:f}; a {name} is more than 0"
    if spot.facings < 1:
        yield f"has {spot.facings} facings; give it at least one"
    if spot.level is None and spot.y is None:
        yield "has neither a level nor a y"
    if spot.level is not None and spot.level < 1:
        yield f"stands on level {spot.level}; levels count from 1 at the top"
    if spot.height is not None and spot.clearance is not None and spot.height > spot.clearance > 0:
        yield f"is {spot.height:f} high, but its spot has a clearance of {spot.clearance:f}; check both"


def _reaches(left: Spot, right: Spot) -> bool:
    return left.end - right.x > _ROUNDING * left.width


def _share_a_height(first: Spot, second: Spot) -> bool:
    """Says whether two spots are on the same level of one bay, or are pegs whose products overlap vertically.

    A peg's `y` may be the height of its hole or of its product's bottom edge. Two pegs count as overlapping only if
    they overlap under both readings.
    """
    if first.level is not None or second.level is not None:
        return (first.bay, first.level) == (second.bay, second.level)
    shorter = min(first.height or Decimal(0), second.height or Decimal(0))
    apart = abs((first.y or Decimal(0)) - (second.y or Decimal(0)))
    return not apart or apart < (1 - _ROUNDING) * shorter
