"""Encodes counts and weighted sums of literals as plain clauses."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product, zip_longest

from shelflist.encodings.formula import Clause, Formula


def at_most(formula: Formula, literals: Sequence[int], limit: int) -> None:
    """Requires that at most `limit` of the literals are true, by Sinz's sequential counter: O(limit × n) clauses."""
    if limit >= len(literals):
        return
    reached: list[int] = []  # reached[j] is implied once more than j of the literals so far are true
    for literal in literals:
        if len(reached) == limit:
            formula.add(-literal, *(-full for full in reached[-1:]))
        counts = [formula.new_variable() for _ in range(min(len(reached) + 1, limit))]
        for j, count in enumerate(counts):
            if j == 0:
                formula.add(-literal, count)
            else:
                formula.add(-literal, count, -reached[j - 1])
            if j < len(reached):
                formula.add(-reached[j], count)
        reached = counts


def unary_count(formula: Formula, literals: Sequence[int]) -> list[int]:
    """Returns new literals, of which entry j is true exactly when more than j of `literals` are true.

    Counting k literals adds 2k² clauses.
    """
    reached: list[int] = []
    for literal in literals:
        counts = [formula.new_variable() for _ in range(len(reached) + 1)]
        for j, count in enumerate(counts):
            already, one_fewer = reached[j : j + 1], reached[j - 1 : j] if j else []
            formula.add(-literal, count, *(-other for other in one_fewer))
            formula.add(-count, literal, *already)
            for other in already:
                formula.add(-other, count)
            for other in one_fewer:
                formula.add(-count, other)
        reached = counts
    return reached


def sum_at_most(formula: Formula, weights: Mapping[int, int], limit: int) -> None:
    """Requires that the weights of the true literals add up to at most `limit`."""
    if limit < 0:
        formula.contradict()
    elif limit < sum(weights.values()):
        digits = binary_sum(formula, weights)
        for clause in binary_at_most(digits, limit):
            formula.add(*clause)


def binary_sum(formula: Formula, weights: Mapping[int, int]) -> list[int]:
    """Returns literals for the binary digits of the true literals' total weight, lowest digit first.

    The number of clauses is linear in the number of bits that are set in the weights.
    """
    digits: list[int] = []
    carries: list[int] = []
    length = sum(weights.values()).bit_length()
    while carries or len(digits) < length:
        column = deque([literal for literal, weight in weights.items() if weight >> len(digits) & 1] + carries)
        carries = []
        while len(column) > 1:
            digit, carry = _add_bits(formula, [column.popleft() for _ in range(min(3, len(column)))])
            column.append(digit)
            carries.append(carry)
        digits.append(column[0] if column else -formula.true)
    return digits


def binary_at_most(digits: Sequence[int], limit: int) -> Iterator[Clause]:
    """Yields clauses that require a binary number to be at most `limit`, which must not be negative.

    `digits` has the literals of the number's bits, least significant first.
    """
    if limit >= 1 << len(digits):
        return
    higher_ones: list[int] = []
    for bit in reversed(range(len(digits))):
        if limit >> bit & 1:
            higher_ones.append(-digits[bit])
        else:
            yield -digits[bit], *higher_ones


def less_than(formula: Formula, a: Sequence[int], b: Sequence[int]) -> int:
    """Returns a literal that is true exactly when the binary number `a` is below `b`."""
    less = -formula.true
    for of_a, of_b in zip_longest(a, b, fillvalue=-formula.true):
        votes, less = (-of_a, of_b, less), formula.new_variable()  # A higher bit overrules, so the majority decides.
        for one, other in combinations(votes, 2):
            formula.add(-one, -other, less)
            formula.add(one, other, -less)
    return less


def _add_bits(formula: Formula, bits: Sequence[int]) -> tuple[int, int]:
    """Adds two or three bits, and returns the literals of the sum's digit and of its carry."""
    digit, carry = formula.new_variable(), formula.new_variable()
    for values in product((False, True), repeat=len(bits)):
        otherwise = [-bit if value else bit for bit, value in zip(bits, values, strict=True)]
        formula.add(*otherwise, digit if sum(values) & 1 else -digit)
        formula.add(*otherwise, carry if sum(values) > 1 else -carry)
    return digit, carry
