"""The shelf that a planner would make with no search: the most profitable products where they are met first.

It obeys the same constraints and the same cap as the plan, so that the two can be compared.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from statistics import mean

from shelflist.model import Problem
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import levels_of, walking_order


def from_the_nearer_end(place: int, count: int, left_share: Decimal) -> int:
    """Ranks a place, from 0, by how soon shoppers meet it: the two ends take turns, and the busier end goes first."""
    from_left, from_right = 2 * place, 2 * (count - 1 - place)
    if left_share in (0, 1):
        return from_left if left_share else from_right
    if 2 * left_share >= 1:
        return min(from_left, from_right + 1)
    return min(from_left + 1, from_right)


def dearest_swapped_forward(
    homes: Sequence[int],
    turns: Sequence[int],
    profits: Sequence[Decimal],
    allowed: Sequence[frozenset[int]],
    cap: int | None,
) -> list[int]:
    """Swaps the most profitable product that can come from a later spot into each spot, from the first met onwards.

    Products are named by the spots that they have today, and `homes` has the product in each spot to begin with.
    """
    homes = list(homes)
    untouched = {spot for spot, home in enumerate(homes) if spot == home}
    for early in sorted(untouched, key=lambda spot: (turns[spot], spot)):
        if cap is not None and len(homes) - len(untouched) + 2 > cap:
            break
        if early not in untouched:
            continue
        partners = [
            late
            for late in allowed[early] & untouched
            if turns[late] > turns[early] and profits[late] > profits[early] and early in allowed[late]
        ]
        if partners:
            late = max(partners, key=lambda spot: (profits[spot], turns[spot], spot))
            homes[early], homes[late] = late, early
            untouched -= {early, late}
    return homes


def dearest_at_the_ends(problem: Problem, left_share: Decimal, obeying: Sequence[str]) -> tuple[str, ...]:
    """Slides the most profitable products to the two ends of their levels, as far as the constraints allow.

    Whole blocks are sorted first, if the constraints allow that. Under a cap on moves, only the dearest products go.
    """
    profits = {product.id: product.profit for product in problem.products}
    rank = {product: index for index, product in enumerate(sorted(profits, key=profits.__getitem__, reverse=True))}
    with_blocks_sorted = _blocks_sorted(problem, left_share, obeying)
    start = obeying if broken_constraints(problem, with_blocks_sorted) else with_blocks_sorted
    levels = levels_of(problem, start)
    cells = _cells(problem, levels)

    def with_dearest(count: int) -> list[str]:
        arranged = [list(level) for level in levels]
        for height, places in cells:
            level = levels[height]
            dear = sorted((level[place] for place in places if rank[level[place]] < count), key=rank.__getitem__)
            others = [level[place] for place in places if rank[level[place]] >= count]
            soonest = sorted(places, key=lambda place: from_the_nearer_end(place, len(level), left_share))
            for place, product in zip(soonest[: len(dear)] + sorted(soonest[len(dear) :]), dear + others, strict=True):
                arranged[height][place] = product
        return [product for level in arranged for product in level]

    count = bisect(range(1, len(rank) + 1), False, key=lambda n: bool(broken_constraints(problem, with_dearest(n))))
    return walking_order(problem, with_dearest(count))


def _cells(problem: Problem, levels: Sequence[Sequence[str]]) -> list[tuple[int, list[int]]]:
    """Groups each level's places, so that the products of a group can trade places and obey as they did before."""
    bonds: defaultdict[str, list[int | str]] = defaultdict(list)
    for index, constraint in enumerate(problem.constraints):
        for product in constraint.products:
            bonds[product].append(product if constraint.kind == "order" else index)
    cells = defaultdict(list)
    for height, level in enumerate(levels):
        for place, product in enumerate(level):
            cells[height, tuple(bonds[product])].append(place)
    return [(height, places) for (height, _), places in cells.items()]


def _blocks_sorted(problem: Problem, left_share: Decimal, shelf: Sequence[str]) -> Sequence[str]:
    """Puts the blocks, and the products outside any, towards the ends by their mean profit. It may not obey."""
    blocks = [constraint.products for constraint in problem.constraints if constraint.kind == "block"]
    if not blocks:
        return shelf
    block_of = {product: index for index, block in enumerate(blocks) for product in block}
    runs = defaultdict(list)
    for product in shelf:
        runs[block_of.get(product, product)].append(product)
    profits = {product.id: product.profit for product in problem.products}
    falling = sorted(runs.values(), key=lambda run: mean(map(profits.__getitem__, run)), reverse=True)
    soonest = sorted(range(len(falling)), key=lambda place: from_the_nearer_end(place, len(falling), left_share))
    return [product for _, run in sorted(zip(soonest, falling, strict=True)) for product in run]
