"""The *fast path*: cuts a problem into components that can be ordered independently.

If every component is a single product, the best shelf is found without any search.

A buyer's *candidates* are the products that she may end up taking. Draw an arc a → b if some buyer who takes the first
candidate that she meets has both as candidates, and earns the shop more with a left of b. Draw arcs both ways among the
candidates of a buyer with a cyclic preference. Then lay out the strongly connected components in topological order.
Each buyer chooses within the first component in which she meets a candidate. No other shelf earns more from her,
because her candidates in later components are no more profitable.

This covers Theorems 1, 2, 5 and 6 of Yang and Dimitrov's paper, their mirror images, and mixtures of them. Sets of
products are stored as bit masks, so the arcs are never listed one by one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from shelflist.model.reduced import Cycle, FirstOf, Reduced


@dataclass(frozen=True)
class Component:
    """A set of products whose best order among themselves does not depend on the order of the other products."""

    products: tuple[int, ...]
    """The products' numbers in the whole problem, ascending. Product i of `reduced` is `products[i]`."""
    reduced: Reduced


Layout = list[int | Component]
"""A shelf from left to right. An item is a product's number, or a `Component` whose inner order is not yet known."""


def split(reduced: Reduced) -> Layout:
    """Cuts the products into components that can be ordered independently, and returns them from left to right.

    Levels and constraints are ignored. Putting each component in its own best order then gives the best shelf.
    """
    layout: Layout = []
    pending: Layout = [Component(tuple(range(reduced.size)), reduced)]
    while pending:
        piece = pending.pop()
        if isinstance(piece, int):
            layout.append(piece)
            continue
        parts = _ordered_parts(piece.reduced)
        if len(parts) == piece.reduced.size:
            layout += [piece.products[product] for (product,) in parts]
        elif len(parts) == 1:
            whole = piece.reduced
            layout.append(Component(piece.products, Reduced(whole.profits, whole.first_of, whole.cycles)))
        else:
            # Buyers lose candidates here, and with them arcs, so a part may split again.
            pending += reversed(list(_components(piece, parts)))
    return layout


def fast_path_solves(reduced: Reduced, layout: Layout) -> bool:
    """Says whether `layout`, a result of `split`, already solves `reduced` without any search.

    It does if it fixes every product's place, and that shelf obeys the constraints and, on the problem's real levels,
    still gets the most profit possible from every buyer.
    """
    order = reduced.order_from([piece for piece in layout if isinstance(piece, int)])
    return len(order) == reduced.size and reduced.allows(order) and not (reduced.fixture and reduced.loss(order))


def _ordered_parts(reduced: Reduced) -> list[list[int]]:
    """Partitions the products into sets, such that some optimal shelf consists of those sets in the order returned."""
    sides = {group.from_left for group in reduced.first_of}
    if not reduced.cycles and len(sides) < 2:
        by_profit = [[product] for product in range(reduced.size)]
        return by_profit[::-1] if sides == {False} else by_profit
    return _strong_components(*_arcs(reduced))


def _arcs(reduced: Reduced) -> tuple[list[int], list[int]]:
    """Returns two bit masks for each product: the products that it should precede, and those that it should follow."""
    size, profits = reduced.size, reduced.profits
    bit = [1 << product for product in range(size)]
    met_with = {True: [0] * size, False: [0] * size}
    in_cycle_with = [0] * size
    for group in reduced.groups:
        companions = in_cycle_with if isinstance(group, Cycle) else met_with[group.from_left]
        candidates = sum(map(bit.__getitem__, group.products))
        for product in group.products:
            companions[product] |= candidates
    # Products are numbered by falling profit, so those of one profit form a run of numbers: a tier.
    tier_start = {profits[product]: product for product in reversed(range(size))}
    tier_end = {profits[product]: product + 1 for product in range(size)}
    successors, predecessors = [], []
    for product, profit in enumerate(profits):
        better, worse = (1 << tier_start[profit]) - 1, -1 << tier_end[profit]
        left, right = met_with[True][product], met_with[False][product]
        successors.append(left & worse | right & better | in_cycle_with[product])
        predecessors.append(left & better | right & worse | in_cycle_with[product])
    return successors, predecessors


def _strong_components(successors: Sequence[int], predecessors: Sequence[int]) -> list[list[int]]:
    """Returns the graph's strongly connected components in topological order, by Kosaraju's algorithm."""
    finished = [product for tree in _depth_first(successors, range(len(successors))[::-1]) for product in tree]
    return [sorted(tree) for tree in _depth_first(predecessors, finished[::-1])]


def _depth_first(arcs: Sequence[int], roots: Sequence[int]) -> Iterator[list[int]]:
    """Runs a depth-first search from each root not yet visited, and yields each search's products in postorder.

    `arcs[p]` is a bit mask of the successors of product p.
    """
    unseen = (1 << len(arcs)) - 1
    for root in roots:
        if unseen >> root & 1:
            unseen ^= 1 << root
            path, finished = [root], []
            while path:
                if ahead := arcs[path[-1]] & unseen:
                    path.append(ahead.bit_length() - 1)
                    unseen ^= 1 << path[-1]
                else:
                    finished.append(path.pop())
            yield finished


def _components(whole: Component, parts: Sequence[Sequence[int]]) -> Iterator[int | Component]:
    """Yields each of `parts` as a subproblem, or as a bare product number if it has only one product.

    Each buyer is assigned to the first part in which she meets a product that she may take.
    """
    profits = whole.reduced.profits
    part_of, number = [0] * len(profits), [0] * len(profits)
    for index, part in enumerate(parts):
        for inner, product in enumerate(part):
            part_of[product], number[product] = index, inner
    weights: defaultdict[int, Counter[tuple[bool, tuple[int, ...]]]] = defaultdict(Counter)
    for from_left, products, weight in whole.reduced.first_of:
        first_met = min if from_left else max
        first = first_met(map(part_of.__getitem__, products))
        kept = [product for product in products if part_of[product] == first]
        if profits[kept[0]] != profits[kept[-1]]:
            weights[first][from_left, tuple(map(number.__getitem__, kept))] += weight
    cycles: defaultdict[int, list[Cycle]] = defaultdict(list)
    for cycle in whole.reduced.cycles:
        cycles[part_of[cycle.products[0]]].append(cycle._replace(products=tuple(number[p] for p in cycle.products)))
    for index, part in enumerate(parts):
        if len(part) == 1:
            yield whole.products[part[0]]
        else:
            first_of = tuple(FirstOf(*behaviour, weight) for behaviour, weight in weights[index].items())
            reduced = Reduced(tuple(profits[product] for product in part), first_of, tuple(cycles[index]))
            yield Component(tuple(whole.products[product] for product in part), reduced)
