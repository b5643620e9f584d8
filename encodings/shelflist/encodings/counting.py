"""Counts and weighted sums as plain clauses."""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import product

from shelflist.encodings.formula import Formula


def at_most(formula: Formula, literals: Sequence[int], limit: int) -> None:
    """Sinz's sequential counter, in O(limit × literals) clauses."""
    if limit >= len(literals):
        return
    reached: list[int] = []  # reached[j] is implied once more than j of the literals so far are true
    for literal in literals:
        if len(reached) == limit:
            formula.add(-literal, *(-full for full in reached[-1:]))
        counts = [formula.new_variable() for _ in range(min(len(reached) + 1, limit))]
        for j, count in enumerate(counts):
            formula.add(-literal, count, *([-reached[j - 1]] if j else []))
            if j < len(reached):
                formula.add(-reached[j], count)
        reached = counts


def sum_at_most(formula: Formula, weights: Mapping[int, int], limit: int) -> None:
    """The true literals weigh at most `limit`. An adder network: linear in the weights' bits, however large."""
    total = sum(weights.values())
    if limit >= total:
        return
    if limit < 0:
        contradiction = formula.new_variable()
        formula.add(contradiction)
        formula.add(-contradiction)
        return
    digits: list[int | None] = []
    carries: list[int] = []
    while carries or len(digits) < total.bit_length():
        column = deque([literal for literal, weight in weights.items() if weight >> len(digits) & 1] + carries)
        carries = []
        while len(column) > 1:
            digit, carry = _add_bits(formula, [column.popleft() for _ in range(min(3, len(column)))])
            column.append(digit)
            carries.append(carry)
        digits.append(column[0] if column else None)

    higher_ones: list[int] = []
    for bit, found in reversed(list(enumerate(digits))):
        if limit >> bit & 1:
            if found is None:
                return  # The sum has a zero here, so lower digits cannot lift it past the limit.
            higher_ones.append(-found)
        elif found is not None:
            formula.add(-found, *higher_ones)


def _add_bits(formula: Formula, bits: Sequence[int]) -> tuple[int, int]:
    digit, carry = formula.new_variable(), formula.new_variable()
    for values in product((False, True), repeat=len(bits)):
        otherwise = [-bit if value else bit for bit, value in zip(bits, values, strict=True)]
        formula.add(*otherwise, digit if sum(values) & 1 else -digit)
        formula.add(*otherwise, carry if sum(values) > 1 else -carry)
    return digit, carry
