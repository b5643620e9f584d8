"""Keeps the kernels' sums inside 64-bit integers."""

from shelflist.model.reduced import Reduced

_BITS = 55
"""The relaxation's sums stay within 64 times the weighted total, so they stay below 2⁶¹."""


def spare_bits(reduced: Reduced) -> int:
    """How far every cost may be shifted left. A group of k candidates counts k² times, for its multipliers."""
    profits = reduced.profits
    weighted_total = sum(
        group.weight * (profits[group.products[0]] - profits[group.products[-1]]) * len(group.products) ** 2
        for group in reduced.groups
    )
    return _BITS - weighted_total.bit_length()


def cost_shift(reduced: Reduced) -> int:
    """How many low bits the kernels drop from each cost: nearly always none.

    Dropping bits only lowers costs, so a kernel's bound, shifted back, is still a bound. Its orders are priced again in
    Python integers, and the last bits of a proof are left to branching and MaxSAT, which are exact.
    """
    return max(0, -spare_bits(reduced))
