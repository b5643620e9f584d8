"""Of the many orders that earn the same, one nearer to today's: restocking a shelf is work."""

from collections.abc import Sequence

from shelflist.model.reduced import Cycle, Reduced, places_in

_MOST_LOOKS = 200_000
"""About a twentieth of a second."""


def nearer_to(current: Sequence[int], order: Sequence[int], reduced: Reduced) -> list[int]:
    """Swaps neighbours back into their current order wherever that changes no profit and breaks no restriction."""
    groups, profits = reduced.groups, reduced.profits
    if reduced.allows(current) and reduced.loss(current) == reduced.loss(order):
        return list(current)
    order, place, current_place = list(order), places_in(order), places_in(current)
    groups_with: list[set[int]] = [set() for _ in order]
    for number, group in enumerate(groups[:_MOST_LOOKS]):
        for product in group.products:
            groups_with[product].add(number)

    def earned(numbers: set[int]) -> int:
        total = 0
        for group in map(groups.__getitem__, numbers):
            first_met = min if group.from_left else max
            taken = (
                group.choice(place) if isinstance(group, Cycle) else first_met(group.products, key=place.__getitem__)
            )
            total += group.weight * profits[taken]
        return total

    looks, index = len(groups), 1
    while index < len(order) and looks < _MOST_LOOKS:
        a, b = order[index - 1], order[index]
        if current_place[a] > current_place[b]:
            shared = groups_with[a] & groups_with[b]
            looks += 2 + 6 * len(shared) + 3 * len(reduced.restrictions) + len(groups_with[a]) // 10
            before = earned(shared)
            place[a], place[b] = place[b], place[a]
            if earned(shared) == before and all(restriction.holds(place) for restriction in reduced.restrictions):
                order[index - 1], order[index] = b, a
                index = max(1, index - 1)
                continue
            place[a], place[b] = place[b], place[a]
        index += 1
    return order
