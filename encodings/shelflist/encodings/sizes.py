"""Works out how large a problem's formula would be, without building it.

Each counting function here mirrors an encoding function elsewhere in the package, and a test checks that they agree.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, assert_never

from shelflist.encodings import comparisons
from shelflist.model.reduced import Cycle, FirstOf, Reduced
from shelflist.model.restrictions import (
    Apart,
    Block,
    Changes,
    Moves,
    Order,
    Places,
    Position,
    Restriction,
    SameSequence,
)

LITERALS_A_CLAUSE = 6
"""A limit of N clauses on a formula also limits it to `LITERALS_A_CLAUSE` × N literals, since clauses can be long."""


class Size(NamedTuple):
    clauses: int
    literals: int
    """An estimate of the literals in all clauses: 3 × `clauses`, plus an allowance for the buyers' longer clauses."""

    def excess(self, most_clauses: int) -> str | None:
        """Returns a phrase such as "at least 900 clauses, past the limit of 500", or None if the formula fits.

        The literals are limited too, to `LITERALS_A_CLAUSE` × `most_clauses`.
        """
        if self.clauses > most_clauses:
            return f"at least {self.clauses:,} clauses, past the limit of {most_clauses:,}"
        if self.literals > LITERALS_A_CLAUSE * most_clauses:
            return f"about {self.literals:,} literals, past the limit of {LITERALS_A_CLAUSE * most_clauses:,}"
        return None


def estimated_size(reduced: Reduced) -> int:
    """Estimates the number of clauses that `encode` would make, in a small fraction of the time that `encode` takes."""
    return size_of(reduced).clauses


def size_of(reduced: Reduced, *, with_sum: bool = False, most: float = math.inf) -> Size:
    """Returns the size of the formula that `encode` would build. It stops counting once the clauses exceed `most`.

    `with_sum` includes the binary adder that `encode` builds when it is given `allowed_loss`. The count omits the few
    clauses that define the constant true, or that compare the adder's sum with `allowed_loss`.
    """
    clauses, pairs = _of_buyers(reduced)
    clauses += sum(_of_restriction(restriction, reduced) for restriction in reduced.restrictions)
    with_ladders = {
        p
        for restriction in reduced.restrictions
        if isinstance(restriction, Places | Changes)
        for p in restriction.products
    }
    clauses += len(with_ladders) * 2 * (reduced.size - 1) ** 2
    if with_sum and clauses <= most:
        steps = Counter(step for group in reduced.groups for step in _steps(group, reduced.profits))
        clauses += _adder(_ones_by_bit(steps), reduced.worst_loss)[0]
    if clauses <= most and pairs <= LITERALS_A_CLAUSE * most:
        compared = comparisons.compared_by_buyers(reduced)
        clauses += _of_levels(compared, reduced)
        comparisons.add_comparisons_of_restrictions(compared, reduced)
        clauses += comparisons.transitivity_clauses(compared, most - clauses)
    return Size(clauses, 3 * clauses + pairs)


def size_of_places(reduced: Reduced) -> Size:
    """Estimates the size of a `PlaceFormula`, and errs towards too large."""
    restrictions = reduced.restrictions
    placed = {
        product
        for restriction in restrictions
        if not isinstance(restriction, Block)
        for product in restriction.products
    }
    in_blocks = Counter(
        product for restriction in restrictions if isinstance(restriction, Block) for product in restriction.products
    )
    for restriction in restrictions:
        if isinstance(restriction, Block) and any(in_blocks[product] > 1 for product in restriction.products):
            placed.update(restriction.products)

    def places(product: int) -> int:
        return len(reduced.level_of(product)[1])

    # A product or a block takes about 7 clauses for each place: its ladder, what it covers, and keeping others out.
    clauses = 7 * sum(map(places, placed))
    for restriction in restrictions:
        count, length = len(restriction.products), places(restriction.products[0])
        match restriction:
            case Position():
                clauses += 2 * count
            case Places():
                clauses += count * (length - len(restriction.places))
            case Changes():
                clauses += _at_most(count, restriction.most)
            case Order() | SameSequence():
                clauses += sum(map(places, restriction.products))
            case Block():
                clauses += length * (7 + 2 * len(placed.intersection(restriction.products)))
            case Apart():
                clauses += (count + 1) * reduced.size
            case Moves():
                clauses += 3 * count * (reduced.size + 1) + _at_most(count, restriction.most)
            case _:
                assert_never(restriction)
    return Size(clauses, 3 * clauses + len(placed) * reduced.size)


def _of_buyers(reduced: Reduced) -> tuple[int, int]:
    """Returns the number of clauses that encode the buyers, and an estimate of the literals in their long clauses.

    The estimate counts, for each group of buyers with three or more products to choose from, the pairs of those
    products that differ in profit.
    """
    profits, clauses, pairs = reduced.profits, 0, 0
    for group in reduced.groups:
        if len(group.products) > 2:
            tiers = [profits[product] for product in group.products]
            count, distinct = len(tiers), len(set(tiers))
            clauses += count - tiers.count(tiers[0]) + distinct - 2
            pairs += count * (count - 1) // 2 if count == distinct else _unequal_pairs(tiers)
    for cycle in reduced.cycles:
        others = len(cycle.products) - 1
        wins = [beaten.bit_count() for beaten in cycle.beaten]
        clauses += len(wins) + sum(4 * won * (others - won + 1) for won in wins)
    return clauses, pairs


def _unequal_pairs(profits: Sequence[int]) -> int:
    return (len(profits) ** 2 - sum(tied**2 for tied in Counter(profits).values())) // 2


def _steps(group: FirstOf | Cycle, profits: Sequence[int]) -> Iterator[int]:
    """Yields `group.weight` × each gap between successive distinct profits of the group's products.

    These are the costs of the literals that the module `buyers` makes for this group of identical buyers.
    """
    tiers = dict.fromkeys(profits[product] for product in group.products)
    return (group.weight * (higher - lower) for higher, lower in pairwise(tiers))


def _of_restriction(restriction: Restriction, reduced: Reduced) -> int:
    count, (start, level) = len(restriction.products), reduced.level_of(restriction.products[0])
    others = len(level) - 1
    match restriction:
        case Order():
            return count - 1
        case Position(first=first, last=last) if first > last:
            return 1
        case Position(first=first, last=last):
            return count * (_at_most(others, last - start) + _at_most(others, start + others - first))
        case Block():
            return 2 * (count - 1) * (len(level) - count)
        case Apart():
            return math.comb(count, 2) * 2 * others
        case Moves(most=most):
            lengths = map(len, reduced.fixture.levels) if reduced.fixture else [count]
            return sum(math.comb(length, 2) for length in lengths) + _at_most(count, most)
        case Places(places=places):
            return count * (len(level) - len(places))
        case Changes(most=most):
            return 2 * count + _at_most(count, most)
        case SameSequence():
            return count - 2
        case _:
            assert_never(restriction)


def _of_levels(compared: list[int], reduced: Reduced) -> int:
    """Counts the clauses that `encode_levels` would add."""
    if (fixture := reduced.fixture) is None:
        return 0
    runs, across = fixture.runs, dict(comparisons.across_levels(compared, reduced))
    clauses, digits = 0, {}
    for level in fixture.levels:
        ones, total = _ones_by_bit(Counter(2 * runs[p] for p in level)), 2 * sum(runs[p] for p in level)
        for product in across.keys() & set(level):
            own_ones = ones - _ones_by_bit({2 * runs[product]: 1}) + _ones_by_bit({runs[product]: 1})
            of_adder, digits[product] = _adder(own_ones, total - runs[product])
            clauses += of_adder
    shorter = 0
    for product in sorted(digits, key=digits.__getitem__):  # A comparison is as long as its longer number.
        clauses += (across[product] & shorter).bit_count() * (6 * digits[product] + 2)
        shorter |= 1 << product
    return clauses


def _at_most(literals: int, limit: int) -> int:
    return 0 if limit >= literals else limit**2 + (2 * limit + 1) * (literals - limit)


def _ones_by_bit(weights: Mapping[int, int]) -> Counter[int]:
    """Counts, for each bit position, the weights that have that bit set. `weights` maps a weight to its frequency."""
    ones = Counter[int]()
    for weight, times in weights.items():
        while weight:
            bit = weight.bit_length() - 1
            ones[bit] += times
            weight ^= 1 << bit
    return ones


def _adder(ones: Counter[int], total: int) -> tuple[int, int]:
    """Returns how many clauses and how many binary digits `binary_sum` would make.

    `ones[b]` is the number of weights that have bit b set, and `total` is the sum of the weights.
    """
    clauses = digits = carries = 0
    while carries or digits < total.bit_length():
        column = ones[digits] + carries
        clauses += 8 * max(0, column - 1)  # Adding two bits takes 8 clauses, and adding three takes 16.
        carries = column // 2
        digits += 1
    return clauses, digits
