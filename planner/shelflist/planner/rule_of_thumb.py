"""Makes a shelf by a rule of thumb, with no search: the most profitable products go where shoppers look first.

That shelf obeys the same constraints and the same cap on moves or changes as the plan, so that the two can be compared.
In this module's names, "dearest" means most profitable.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from statistics import mean

from shelflist.model import Problem
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import levels_of, walking_order
from shelflist.planner.assumptions import Assumptions
from shelflist.planner.scans import SCANS


def soonest_turns(turns: Sequence[int], assumptions: Assumptions) -> Sequence[int]:
    """Returns a rank for each spot, lower the sooner shoppers reach it from the nearer entrance.

    `turns` has each spot's rank for a shopper who enters from the left. If `assumptions.scan` has all shoppers look in
    one order, as "centre" does, `turns` ranks that order and is returned as it is.
    """
    if not SCANS[assumptions.scan].both_ways:
        return turns
    return [_from_the_nearer_end(turn, len(turns), assumptions.left_share) for turn in turns]


def _from_the_nearer_end(place: int, count: int, left_share: Decimal) -> int:
    """Returns a rank for the 0-based `place` among `count`, lower the sooner shoppers reach it.

    The ranks alternate between the two ends, starting at the end where more shoppers enter. If all enter at one end,
    the ranks rise from that end.
    """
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
    """Returns a copy of `homes` after swaps that bring more profitable products to the spots that are met first.

    A product is identified by the index of the spot that it has today, and `homes[n]` is the product in spot n. `turns`
    ranks the spots by how soon they are met, and `allowed` has the spots that each product may take. No spot changes
    twice, and at most `cap` spots change.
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
    """Returns the shelf `obeying` with the most profitable products moved to the ends, as far as the constraints allow.

    Blocks of products that must stay together are first reordered as wholes, unless that breaks a constraint. Under a
    cap on moves, only the few most profitable products are moved.
    """
    profits = {product.id: product.profit for product in problem.products}
    rank = {product: index for index, product in enumerate(sorted(profits, key=profits.__getitem__, reverse=True))}
    with_blocks_sorted = _blocks_sorted(problem, left_share, obeying)
    start = obeying if broken_constraints(problem, with_blocks_sorted) else with_blocks_sorted
    levels = levels_of(problem, start)
    groups = _trading_groups(problem, levels)

    def with_dearest(count: int) -> list[str]:
        arranged = [list(level) for level in levels]
        for number, places in groups:
            level = levels[number]
            dear = sorted((level[place] for place in places if rank[level[place]] < count), key=rank.__getitem__)
            others = [level[place] for place in places if rank[level[place]] >= count]
            soonest = sorted(places, key=lambda place: _from_the_nearer_end(place, len(level), left_share))
            for place, product in zip(soonest[: len(dear)] + sorted(soonest[len(dear) :]), dear + others, strict=True):
                arranged[number][place] = product
        return [product for level in arranged for product in level]

    # A binary search finds how many of the most profitable products can go to the ends within the constraints.
    count = bisect(range(1, len(rank) + 1), False, key=lambda n: bool(broken_constraints(problem, with_dearest(n))))
    return walking_order(problem, with_dearest(count))


def _trading_groups(problem: Problem, levels: Sequence[Sequence[str]]) -> list[tuple[int, list[int]]]:
    """Returns groups of places whose products can be permuted without breaking a constraint that names those products.

    Each group is a pair: the index of a level, and the 0-based places on that level.
    """
    bonds: defaultdict[str, list[int | str]] = defaultdict(list)
    for index, constraint in enumerate(problem.constraints):
        for product in constraint.products:
            bonds[product].append(product if constraint.kind == "order" else index)
    groups = defaultdict(list)
    for number, level in enumerate(levels):
        for place, product in enumerate(level):
            groups[number, tuple(bonds[product])].append(place)
    return [(number, places) for (number, _), places in groups.items()]


def _blocks_sorted(problem: Problem, left_share: Decimal, shelf: Sequence[str]) -> Sequence[str]:
    """Returns the shelf reordered so that the blocks of highest mean profit are at the ends.

    A product that is in no block counts as a block of one. The result may break a constraint.
    """
    blocks = [constraint.products for constraint in problem.constraints if constraint.kind == "block"]
    if not blocks:
        return shelf
    block_of = {product: index for index, block in enumerate(blocks) for product in block}
    runs = defaultdict(list)
    for product in shelf:
        runs[block_of.get(product, product)].append(product)
    profits = {product.id: product.profit for product in problem.products}
    falling = sorted(runs.values(), key=lambda run: mean(map(profits.__getitem__, run)), reverse=True)
    soonest = sorted(range(len(falling)), key=lambda place: _from_the_nearer_end(place, len(falling), left_share))
    return [product for _, run in sorted(zip(soonest, falling, strict=True)) for product in run]
