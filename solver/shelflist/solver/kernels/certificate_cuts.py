"""Finds violated inequalities for a certificate, of the two kinds that are too numerous to list in advance.

*Triangles* forbid a cyclic order of three products, and *sides* tie the order of two products to their places. Both
functions take `shares`, which has the value from 0 to 1 of each fact (a statement about the shelf) in the linear
relaxation. They also take `table`, where `table[a * size + b]` is the number of the fact "a is left of b".
"""

from array import array
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import floats, ints

_ONE = cython.declare(cython.int, 1 << 20)
"""The fixed-point form of 1. The search for violated inequalities uses integers so that compilers vectorise it."""
_NEVER = cython.declare(cython.int, -(1 << 24))
"""Stands in for minus infinity as the fixed-point value of "a is left of b", so that `max` skips that pair."""
_NAME_BITS = cython.declare(cython.int, (1 << 11) - 1)
"""The low bits of a fixed-point sum, which hold a product's index, so that `max` also finds which product gave it."""


@cython.cfunc
@cython.inline
def _whole(share: cython.float) -> cython.int:
    return cython.cast(cython.int, min(1, max(0, share)) * _ONE) & ~_NAME_BITS


def violated_triangles(shares: Any, table: Any, size: cython.int, turn: cython.int) -> list[tuple[int, int, int]]:
    """Returns triples of products (a, b, c) whose fractional order is cyclic, which no real order can be.

    `shares[table[a * size + b]]` is the fractional value of "a is left of b". In each triple, the values for (a, b),
    (b, c) and (c, a) add up to clearly more than 2. The function takes the most violated triple for each ordered pair,
    and uses such a pair at most twice. Each triple starts with its lowest-numbered product. `turn` is a seed for
    breaking ties.
    """
    scratch = array("i", [0]) * (3 * size * size)
    share, fact, before = floats(shares), ints(table), ints(scratch)
    after, joined = before + size * size, before + 2 * size * size
    for a in range(size):
        for b in range(size):
            before[a * size + b] = after[b * size + a] = _NEVER if a == b else _whole(share[fact[a * size + b]])
    found = []
    for offset in range(size):
        a = (offset + 37 * (turn & 1023)) % size
        for b in range(size):
            if before[a * size + b] < 2 * _ONE // 3:
                continue
            onward, back = before + b * size, after + a * size
            salt: cython.int = 331 * a + 173 * b + 97 * (turn & 1023) & _NAME_BITS  # It breaks ties anew each turn.
            most = _NEVER
            for c in range(size):
                most = max(most, onward[c] + back[c] + (c ^ salt))
            if before[a * size + b] + most > 2.03 * _ONE:
                x, y, z = a, b, most & _NAME_BITS ^ salt
                for _ in range(3):
                    if x < y and x < z:
                        found.append((x, y, z))
                    joined[x * size + y] += 1
                    if joined[x * size + y] == 2:
                        before[x * size + y] = after[y * size + x] = _NEVER
                    x, y, z = y, z, x
    return found


def violated_sides(
    shares: Any, table: Any, size: cython.int, place_table: Any, places: cython.int
) -> list[tuple[int, int, int]]:
    """Returns triples (a, b, t) for which a fractional solution puts b left of a, although their places say otherwise.

    In each triple, the values of "a is at or left of place t", "b is at or right of t" and "b is left of a" add up to
    clearly more than 2. `table[a * size + b]` is the index in `shares` of "a is left of b".
    `place_table[a * places + t]` is the index of "a stands at place t", or -1 if that is not allowed. Places count from
    0.
    """
    scratch = array("i", [0]) * (2 * size * places)
    share, fact, at, sooner = floats(shares), ints(table), ints(place_table), ints(scratch)
    later = sooner + size * places
    for a in range(size):
        so_far: cython.float = 0
        for t in range(places):
            later[a * places + t] = _whole(1 - so_far)
            so_far += max(0, share[at[a * places + t]]) if at[a * places + t] >= 0 else 0
            sooner[a * places + t] = _whole(so_far)
    found = []
    for a in range(size):
        for b in range(size):
            if a != b and share[fact[b * size + a]] > 0.01:
                most = _NEVER
                for t in range(places):
                    most = max(most, sooner[a * places + t] + later[b * places + t])
                if most + _whole(share[fact[b * size + a]]) > 2.01 * _ONE:
                    t = 0
                    while sooner[a * places + t] + later[b * places + t] < most:
                        t += 1
                    found.append((a, b, t))
    return found
