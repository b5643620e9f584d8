"""The fast path, which cuts a problem into independent components, most of which are a single product.

Draw an arc a → b where some first-of buyer earns more with a left of b, and arcs both ways inside a cycle. Lay the
strongly connected components out in topological order. A buyer then chooses within the first component she meets,
and no shelf serves her better than that, because her candidates in later components earn no more. This covers
Theorems 1, 2, 5 and 6, their mirror images and mixtures. Sets of products are integers, so no pairs are ever listed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from shelflist.model.reduced import Cycle, FirstOf, Reduced


@dataclass(frozen=True)
class Component:
    """Some products that can be ordered among themselves, whatever the order of the others."""

    products: tuple[int, ...]
    """The products' numbers in the whole problem, rising. Product i of `reduced` is `products[i]`."""
    reduced: Reduced


Layout = list[int | Component]
"""A shelf from left to right, made of single products and of components whose inner order is still to be found."""


def split(reduced: Reduced) -> Layout:
    """Cuts a single level without restrictions into components. Ordering each one best gives the best shelf."""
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
    """Says whether the layout is one order that loses nothing, and that the levels and restrictions allow."""
    order = reduced.order_from([piece for piece in layout if isinstance(piece, int)])
    return len(order) == reduced.size and reduced.allows(order) and not (reduced.fixture and reduced.loss(order))


def _ordered_parts(reduced: Reduced) -> list[list[int]]:
    """Returns the products in parts, from left to right, such that some best shelf keeps each part together."""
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
    """Searches from each root not yet seen, and yields the products reached in the order that they were finished."""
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
    """Yields each part as a problem of its own. A buyer goes to the first part in which she meets a candidate."""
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
