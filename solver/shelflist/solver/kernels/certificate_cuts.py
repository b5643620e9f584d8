"""Finds violated inequalities of the two kinds that are too many to list for a certificate: triangles and sides.

`shares` has for each fact a fraction from 0 to 1 that says how true it is in the linear programme. Both functions also
read a `table` whose entry a·n + b is the number of the fact "a is left of b", for n products.
"""

from array import array
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.machine import floats, ints

_ONE = cython.declare(cython.int, 1 << 20)
"""A share of 1 is scaled to this integer, because compilers vectorise a search over integers."""
_NEVER = cython.declare(cython.int, -(1 << 24))
"""This stands in for the share of a pair that must not be chosen."""
_NAME_BITS = cython.declare(cython.int, (1 << 11) - 1)
"""These low bits of a scaled share hold a product's number, so that the greatest sum also says whose it is."""


@cython.cfunc
@cython.inline
def _whole(share: cython.float) -> cython.int:
    return cython.cast(cython.int, min(1, max(0, share)) * _ONE) & ~_NAME_BITS


def violated_triangles(shares: Any, table: Any, size: cython.int, turn: cython.int) -> list[tuple[int, int, int]]:
    """Returns triples (a, b, c) for which the shares of a<b, b<c and c<a add up to more than 2, as no order can.

    It takes the worst triple through each pair, and uses a pair at most twice. Each triple has its lowest product
    first. Another `turn` breaks ties in another way.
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
    """Returns (a, b, t) where the shares put a at or left of place t, b at or right of t, and yet b left of a.

    Entry a·places + t of `place_table` is the number of the fact "a stands at place t", or -1 if a may not. Places
    count from 0.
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
