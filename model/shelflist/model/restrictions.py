"""The constraints as the solving methods see them: one class for each kind, on product numbers and places from 0.

A fixture's levels are laid end to end as one row, the highest first. A constraint then becomes a restriction for each
level that it touches, which reads just as it does on a single row.

To add a kind, add its class to `Restriction`. Every `assert_never` then names a place that must learn of it.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, combinations, pairwise
from typing import TypeAlias, TypeVar, assert_never

from shelflist.model.fixture import longest_rise
from shelflist.model.parts import Constraint


@dataclass(frozen=True, slots=True)
class _OnProducts:
    products: tuple[int, ...]
    sources: tuple[int, ...] = field(default=(), kw_only=True)
    """The indexes of the constraints that together ask for it."""


@dataclass(frozen=True, slots=True)
class Position(_OnProducts):
    """Each product stands at a place from `first` to `last`."""

    first: int
    last: int

    def holds(self, place: Sequence[int]) -> bool:
        return all(self.first <= place[product] <= self.last for product in self.products)


@dataclass(frozen=True, slots=True)
class Places(_OnProducts):
    """Each product stands at one of `places`, which rise."""

    places: tuple[int, ...]

    def holds(self, place: Sequence[int]) -> bool:
        places = self.places
        return all(places[bisect(places, place[product]) - 1] == place[product] for product in self.products)


@dataclass(frozen=True, slots=True)
class Order(_OnProducts):
    """The products stand left to right as listed."""

    def holds(self, place: Sequence[int]) -> bool:
        return all(place[left] < place[right] for left, right in pairwise(self.products))


@dataclass(frozen=True, slots=True)
class Block(_OnProducts):
    """The products stand side by side."""

    def holds(self, place: Sequence[int]) -> bool:
        taken = [place[product] for product in self.products]
        return max(taken) - min(taken) < len(taken)


@dataclass(frozen=True, slots=True)
class Apart(_OnProducts):
    """No two of the products are neighbours."""

    def holds(self, place: Sequence[int]) -> bool:
        return all(right - left > 1 for left, right in pairwise(sorted(place[product] for product in self.products)))


@dataclass(frozen=True, slots=True)
class Moves(_OnProducts):
    """All but `most` of the products, which are the whole current shelf, keep their order."""

    most: int

    def holds(self, place: Sequence[int]) -> bool:
        return len(self.products) - len(longest_rise([place[product] for product in self.products])) <= self.most


@dataclass(frozen=True, slots=True)
class Changes(_OnProducts):
    """All but `most` of the products, which are the whole current shelf, keep their places."""

    most: int

    def holds(self, place: Sequence[int]) -> bool:
        return sum(place[product] != home for home, product in enumerate(self.products)) <= self.most


@dataclass(frozen=True, slots=True)
class SameSequence(_OnProducts):
    """Two blocks stand the same way round on every level. `products` has one member of each, level after level."""

    @property
    def pairs(self) -> Iterator[tuple[int, int]]:
        return zip(self.products[::2], self.products[1::2], strict=True)

    def holds(self, place: Sequence[int]) -> bool:
        return len({place[a] < place[b] for a, b in self.pairs}) == 1


Restriction: TypeAlias = Position | Places | Order | Block | Apart | Moves | Changes | SameSequence
Cap = TypeVar("Cap", Moves, Changes)


def restrictions_of(
    constraints: Sequence[Constraint], number: Mapping[str, int], levels: Sequence[Sequence[int]]
) -> Iterator[Restriction]:
    """`levels` has each level's products, in their current order if there is one."""
    height_of = {product: height for height, level in enumerate(levels) for product in level}
    starts = list(accumulate(map(len, levels), initial=0))
    spanning_blocks = {}
    for index, constraint in enumerate(constraints):
        parts: defaultdict[int, list[int]] = defaultdict(list)
        for product in map(number.__getitem__, constraint.products):
            parts[height_of[product]].append(product)
        several, sources = [tuple(part) for part in parts.values() if len(part) > 1], (index,)
        match constraint.kind:
            case "position":
                for height, part in parts.items():
                    start, length = starts[height], len(levels[height])
                    first, last = (constraint.min or 1) - 1, min(constraint.max or length, length) - 1
                    yield Position(tuple(part), start + min(first, length), start + last, sources=sources)
            case "order":
                yield from (Order(part, sources=sources) for part in several)
            case "block":
                yield from (Block(part, sources=sources) for part in several)
                if len(parts) > 1:
                    spanning_blocks[index] = parts, set(constraint.products)
            case "apart":
                yield from (Apart(part, sources=sources) for part in several)
            case "moves":
                if (most := constraint.max or 0) < len(number) - len(levels):  # That many reach every shelf.
                    yield Moves(tuple(height_of), most, sources=sources)
            case "places":
                if len(constraint.places) < len(number):
                    places = tuple(sorted(place - 1 for place in constraint.places))
                    yield Places(tuple(parts[0]), places, sources=sources)
            case "changes":
                if (most := constraint.max or 0) < len(number):
                    # No product can change its place alone, which a fractional relaxation would not see.
                    yield Changes(tuple(height_of), 0 if most == 1 else most, sources=sources)
            case _:
                assert_never(constraint.kind)
    for (a, (of_a, in_a)), (b, (of_b, in_b)) in combinations(spanning_blocks.items(), 2):
        if len(shared := sorted(of_a.keys() & of_b.keys())) > 1 and in_a.isdisjoint(in_b):
            yield SameSequence(tuple(part[height][0] for height in shared for part in (of_a, of_b)), sources=(a, b))


def disjoint_blocks(restrictions: Sequence[Restriction]) -> list[Block]:
    """Blocks that do not overlap, chosen largest first."""
    blocks, taken = [], set[int]()
    for block in sorted((rule for rule in restrictions if isinstance(rule, Block)), key=lambda b: -len(b.products)):
        if taken.isdisjoint(block.products):
            blocks.append(block)
            taken.update(block.products)
    return blocks


def tightest(kind: type[Cap], restrictions: Sequence[Restriction]) -> Cap | None:
    """Returns the cap of this kind that implies all the others."""
    return min((rule for rule in restrictions if isinstance(rule, kind)), key=lambda cap: cap.most, default=None)


def tightest_cap(restrictions: Sequence[Restriction]) -> Moves | Changes | None:
    """Returns the least cap of either kind. It limits the moves, since products that stay put keep their order."""
    caps = [rule for rule in restrictions if isinstance(rule, Moves | Changes)]
    return min(caps, key=lambda cap: cap.most, default=None)
