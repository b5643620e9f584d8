"""Finds the best profit on a single level of up to 11 products by brute force.

A set of orders is held as an integer with a bit for every order, so that all orders are tried at once.
"""

import itertools
from fractions import Fraction
from functools import cache, reduce
from math import factorial, gcd
from operator import or_

import brute_force


def best_profit(document):
    """Returns the best profit of any shelf that obeys the constraints, or None. Fixtures go to `brute_force`."""
    if "current_levels" in document:
        return brute_force.best_profit(document)
    ids = [product["id"] for product in document["products"]]
    at, everything = dict(zip(ids, _orders_with(len(ids)), strict=True)), (1 << factorial(len(ids))) - 1
    obeying = everything
    for constraint in document.get("constraints", []):
        obeying &= _obeying(constraint, document, at, everything)
    if not obeying:
        return None

    profits = {product["id"]: int(Fraction(str(product["profit"])) * 10**6) for product in document["products"]}
    weights = [int(Fraction(str(buyer.get("weight", 1))) * 10**6) for buyer in document["buyers"]]
    least = min(profits.values())
    unit = (gcd(*weights) or 1) * (gcd(*(profit - least for profit in profits.values())) or 1)
    digits = []  # digits[i] has the orders whose total has bit i.
    for buyer, weight in zip(document["buyers"], weights, strict=True):
        earned = [
            (weight * (profits[p] - least) // unit, orders) for p, orders in _choices(buyer, at, everything).items()
        ]
        bit = carry = 0
        while carry or any(amount >> bit for amount, _ in earned):
            added = _any(orders for amount, orders in earned if amount >> bit & 1)
            if bit == len(digits):
                digits.append(0)
            digits[bit], carry = digits[bit] ^ added ^ carry, digits[bit] & added | carry & (digits[bit] ^ added)
            bit += 1
    best = 0
    for bit in reversed(range(len(digits))):
        if obeying & digits[bit]:
            obeying, best = obeying & digits[bit], best | 1 << bit
    return Fraction(best * unit + least * sum(weights), 10**12)


def _any(sets):
    return reduce(or_, sets, 0)


@cache
def _orders_with(size):
    """Returns a table whose entry [product][place] is the set of orders that have the product at that place.

    The orders are numbered by taking those of one product fewer, and putting the last product in at each place in turn.
    """
    if size == 1:
        return [[1]]
    count, smaller = factorial(size - 1), _orders_with(size - 1)
    others = [
        [
            _any(at[place - 1 if place > new else place] << new * count for new in range(size) if new != place)
            for place in range(size)
        ]
        for at in smaller
    ]
    return [*others, [(1 << count) - 1 << place * count for place in range(size)]]


def _choices(buyer, at, everything):
    beats, threshold = brute_force.tournament(buyer)
    wanted = [p for p in at if p == threshold or beats(p, threshold)] if threshold else at
    named = [p for p in wanted if threshold or any(beats(p, other) for other in at)]
    held, empty_handed = dict.fromkeys(named, 0), everything
    for place in range(len(at))[:: -1 if buyer.get("enters") == "right" else 1]:
        for met in named:
            taken = empty_handed & at[met][place]
            empty_handed ^= taken
            for other in () if threshold else filter(lambda other, met=met: beats(met, other), named):
                swapped = held[other] & at[met][place]
                held[other] ^= swapped
                taken |= swapped
            held[met] |= taken
    return held


def _obeying(constraint, document, at, everything):
    def before(a, b):
        return _any(passed & here for passed, here in zip(itertools.accumulate(at[a], or_), at[b][1:], strict=False))

    size, products = len(at), constraint.get("products", [])
    member_at = [_any(at[p][place] for p in products) for place in range(size)]
    match constraint["kind"]:
        case "position":
            return everything ^ _any(
                member_at[: constraint.get("min", 1) - 1] + member_at[constraint.get("max", size) :]
            )
        case "places":
            return everything ^ _any(here for t, here in enumerate(member_at, 1) if t not in constraint["places"])
        case "changes":
            within = [everything] * (constraint["max"] + 1)  # Entry k has the orders with at most k changes so far.
            for home, product in enumerate(document["current_shelf"]):
                within = [
                    orders & at[product][home] | fewer for orders, fewer in zip(within, [0, *within], strict=False)
                ]
            return within[-1]
        case "order":
            return everything ^ _any(before(right, left) for left, right in itertools.pairwise(products))
        case "block":
            runs = (member_at[start : start + len(products)] for start in range(size - len(products) + 1))
            return _any(reduce(int.__and__, run) for run in runs)
        case "apart":
            return everything ^ _any(here & next_door for here, next_door in itertools.pairwise(member_at))
        case "moves":
            current = document["current_shelf"]
            pairs = {(a, b): before(a, b) for a, b in itertools.combinations(current, 2)}
            run_ends_in = dict.fromkeys(current, everything)
            for _ in range(size - constraint["max"] - 1):
                run_ends_in = {
                    b: _any(run_ends_in[a] & pairs[a, b] for a in current[:i]) for i, b in enumerate(current)
                }
            return _any(run_ends_in.values())
