"""Works out how far costs and widths must be scaled down so that the compiled kernels' sums fit in 64 bits."""

from shelflist.model.reduced import Reduced

_BITS = 55
"""The most bits that the weighted total of all costs may have.

The relaxation's sums for the buyers stay within 64 times that total, or 2⁶¹. All other inequalities add at most 2⁶⁰
together, so every sum stays below 2⁶².
"""


def spare_bits(reduced: Reduced) -> int:
    """Returns how many times every cost could be doubled without overflow. It is negative if costs must shrink."""
    profits = reduced.profits
    # A group with k candidates counts k² times, since it has that many multipliers.
    weighted_total = sum(
        group.weight * (profits[group.products[0]] - profits[group.products[-1]]) * len(group.products) ** 2
        for group in reduced.groups
    )
    return _BITS - weighted_total.bit_length()


def cost_shift(reduced: Reduced) -> int:
    """Returns how many low bits the kernels drop from each cost, which is nearly always none.

    Dropping bits only lowers costs, so a kernel's bound, shifted back, is still a bound. Its orders are priced again in
    Python integers, and the last bits of a proof are left to branching and MaxSAT, which are exact.
    """
    return max(0, -spare_bits(reduced))


def run_shift(reduced: Reduced) -> int:
    """Returns how many low bits the kernels drop from each run of facings: none, unless widths differ vastly.

    A kernel may then misjudge the walking order, so it can suggest orders but prove nothing.
    """
    if reduced.fixture is None:
        return 0
    largest_sum = 2 * reduced.size * sum(reduced.fixture.runs)
    return max(0, largest_sum.bit_length() - 60)
