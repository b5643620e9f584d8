"""Splits a limit on a weighted sum into inequalities whose coefficients fit a solver's machine integers."""

from collections.abc import Callable, Iterator, Mapping


def within_coefficients(
    weights: Mapping[int, int], limit: int, most: int, new_variable: Callable[[], int]
) -> Iterator[tuple[dict[int, int], int]]:
    """Yields inequalities that can all hold exactly when the weights of the true literals add up to at most `limit`.

    Each inequality is a pair (weight of each literal, upper bound on their sum). One is enough unless `limit` or the
    total weight exceeds `most`, the largest number that the solver accepts. Otherwise the numbers are written in a
    large base, and each digit gets an inequality. As in long subtraction, a digit of `limit` may borrow from the next
    higher digit through new variables, and the highest digit cannot borrow.
    """
    weights = {literal: min(weight, limit + 1) for literal, weight in weights.items()}
    borrow_bits = (len(weights) + 1).bit_length()
    base = max(2, most >> (borrow_bits + 2))
    lent: dict[int, int] = {}
    while max(limit, sum(weights.values()) + sum(lent.values())) > most:
        borrowed = {new_variable(): 1 << bit for bit in range(borrow_bits)}
        digit = {literal: weight % base for literal, weight in weights.items() if weight % base}
        unborrowed = {-literal: base * weight for literal, weight in borrowed.items()}
        yield digit | lent | unborrowed, limit % base + sum(unborrowed.values())
        weights = {literal: weight // base for literal, weight in weights.items() if weight >= base}
        limit, lent = limit // base, borrowed
    yield weights | lent, limit
