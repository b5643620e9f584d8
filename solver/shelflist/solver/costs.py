"""Works out how far costs and widths must be scaled down so that the compiled kernels' sums fit in 64 bits.

A *cost* is the profit lost when a group of buyers takes a certain product instead of its most profitable choice.
"""

from shelflist.model.reduced import Reduced

_BITS = 55
"""The bit length allowed for Σ (a group of buyers' greatest loss of profit) × (products that it may take)².

In the Lagrangian relaxation, the sums for the buyers stay within 64 times that total, or 2⁶¹. All other inequalities
add at most 2⁶⁰ together, so every sum stays below 2⁶².
"""


def spare_bits(reduced: Reduced) -> int:
    """Returns how many times all amounts of money could be doubled before the compiled kernels might overflow.

    A negative result is the number of times that the amounts must be halved.
    """
    profits = reduced.profits
    # A group with k candidates counts k² times, since it has that many multipliers.
    weighted_total = sum(
        group.weight * (profits[group.products[0]] - profits[group.products[-1]]) * len(group.products) ** 2
        for group in reduced.groups
    )
    return _BITS - weighted_total.bit_length()


def cost_shift(reduced: Reduced) -> int:
    """Returns how many low bits the compiled kernels drop from each amount of lost profit. It is nearly always 0.

    Dropping bits only lowers a loss, so a kernel's lower bound, shifted back, is still valid. The shelves that a kernel
    finds are evaluated again in Python integers. The gap left by the dropped bits is closed by branching or MaxSAT,
    which are exact.
    """
    return max(0, -spare_bits(reduced))


def run_shift(reduced: Reduced) -> int:
    """Returns how many low bits the compiled kernels drop from each product's length (width × facings).

    The result is 0 unless the lengths differ vastly. If it is not 0, a kernel may misjudge the order in which buyers
    meet the products of different levels, so the kernel can suggest shelves but prove nothing.
    """
    if reduced.fixture is None:
        return 0
    largest_sum = 2 * reduced.size * sum(reduced.fixture.runs)
    return max(0, largest_sum.bit_length() - 60)
