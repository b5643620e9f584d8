"""Defines *restrictions*: the constraints in the solver's form, with products and places numbered from 0.

If there are several levels (shelf boards), their places are numbered in one sequence, top level first. A constraint on
particular products then becomes one restriction for each level that holds some of them, so a method can treat it as on
a single level.

To add a kind of restriction, add its class to `Restriction`. mypy then reports each `match` that ends in `assert_never`
and lacks the kind, but not code that selects kinds with `isinstance`. So also add the kind to the random problems of
tests/brute_force.py, whose tests fail for a method that ignores it.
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
    """The indexes of the problem's constraints that this restriction comes from."""


@dataclass(frozen=True, slots=True)
class Position(_OnProducts):
    """Requires each of the products to stand at a place from `first` to `last`, counted from 0."""

    first: int
    last: int

    def holds(self, place: Sequence[int]) -> bool:
        return all(self.first <= place[product] <= self.last for product in self.products)


@dataclass(frozen=True, slots=True)
class Places(_OnProducts):
    """Requires each of the products to stand at one of `places`, which are sorted and counted from 0."""

    places: tuple[int, ...]

    def holds(self, place: Sequence[int]) -> bool:
        places = self.places
        return all(places[bisect(places, place[product]) - 1] == place[product] for product in self.products)


@dataclass(frozen=True, slots=True)
class Order(_OnProducts):
    """Requires the products to stand left to right as listed, though not necessarily side by side."""

    def holds(self, place: Sequence[int]) -> bool:
        return all(place[left] < place[right] for left, right in pairwise(self.products))


@dataclass(frozen=True, slots=True)
class Block(_OnProducts):
    """Requires the products to stand side by side, in any order."""

    def holds(self, place: Sequence[int]) -> bool:
        taken = [place[product] for product in self.products]
        return max(taken) - min(taken) < len(taken)


@dataclass(frozen=True, slots=True)
class Apart(_OnProducts):
    """Requires that no two of the products are neighbours."""

    def holds(self, place: Sequence[int]) -> bool:
        return all(right - left > 1 for left, right in pairwise(sorted(place[product] for product in self.products)))


@dataclass(frozen=True, slots=True)
class Moves(_OnProducts):
    """Allows at most `most` products to be lifted and put back elsewhere. The others keep their relative order.

    `products` is today's shelf.
    """

    most: int

    def holds(self, place: Sequence[int]) -> bool:
        return len(self.products) - len(longest_rise([place[product] for product in self.products])) <= self.most


@dataclass(frozen=True, slots=True)
class Changes(_OnProducts):
    """Allows at most `most` products to stand at another place than today. `products` is today's shelf."""

    most: int

    def holds(self, place: Sequence[int]) -> bool:
        return sum(place[product] != home for home, product in enumerate(self.products)) <= self.most


@dataclass(frozen=True, slots=True)
class SameSequence(_OnProducts):
    """Requires two blocks (sets of adjacent products) to have the same left-right order on every level that has both.

    For each such level in turn, `products` has one member of the first block and then one of the second.
    """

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
    """Yields the constraints in the solver's form, split by level and with products as numbers.

    `number` maps ids to numbers. `levels` has each level's products, in today's order if that is known.
    """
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
                most = constraint.max or 0
                if most < len(number) - len(levels):  # A higher cap allows every shelf.
                    yield Moves(tuple(height_of), most, sources=sources)
            case "places":
                if len(constraint.places) < len(number):
                    places = tuple(sorted(place - 1 for place in constraint.places))
                    yield Places(tuple(parts[0]), places, sources=sources)
            case "changes":
                most = constraint.max or 0
                if most < len(number):
                    # No product can change its place alone, so a cap of 1 means 0. A linear relaxation would miss that.
                    yield Changes(tuple(height_of), 0 if most == 1 else most, sources=sources)
            case _:
                assert_never(constraint.kind)
    for (a, (of_a, in_a)), (b, (of_b, in_b)) in combinations(spanning_blocks.items(), 2):
        shared = sorted(of_a.keys() & of_b.keys())
        if len(shared) > 1 and in_a.isdisjoint(in_b):
            yield SameSequence(tuple(part[height][0] for height in shared for part in (of_a, of_b)), sources=(a, b))


def disjoint_blocks(restrictions: Sequence[Restriction]) -> list[Block]:
    """Returns block restrictions that share no product, chosen greedily from the largest down."""
    blocks, taken = [], set[int]()
    all_blocks = [restriction for restriction in restrictions if isinstance(restriction, Block)]
    for block in sorted(all_blocks, key=lambda block: -len(block.products)):
        if taken.isdisjoint(block.products):
            blocks.append(block)
            taken.update(block.products)
    return blocks


def tightest(kind: type[Cap], restrictions: Sequence[Restriction]) -> Cap | None:
    """Returns the restriction of this kind (`Moves` or `Changes`) with the smallest `most`, or None if absent."""
    return min((each for each in restrictions if isinstance(each, kind)), key=lambda cap: cap.most, default=None)


def tightest_cap(restrictions: Sequence[Restriction]) -> Moves | Changes | None:
    """Returns the `Moves` or `Changes` restriction with the smallest `most`, or None if there is neither kind.

    A `Changes` restriction limits moves too: if at most `most` products change place, at most `most` must be lifted.
    """
    caps = [each for each in restrictions if isinstance(each, Moves | Changes)]
    return min(caps, key=lambda cap: cap.most, default=None)
