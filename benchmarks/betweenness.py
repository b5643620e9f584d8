"""Builds hard shelf problems from instances of Restricted Betweenness, an NP-hard ordering problem.

The reductions are those of Theorems 3, 4 and 7 in Yang and Dimitrov's "The Complexity of Shelflisting". An instance is
a list of triples of elements. It has a solution if some order of the elements puts the middle element of every triple
between the other two. The elements are named u0, u1, …, v0, v1, … and w, and each triple has the form (u, v, u') or (v,
w, u).
"""

import random
from typing import Any

Triple = tuple[str, str, str]
Document = dict[str, Any]

# Each buyer of Theorem 7 is a weight and six pairs, winner first. a, b and c are the triple, 1 and 2 are dummies.
GADGETS = {
    "v": [(1, "1b a1 ac c1 ba bc"), (1, "1c 1b a1 ab ca bc"), (1, "2a ab c2 ca b2 bc"), (1, "2c a2 ac cb b2 ba")],
    "w": [(1, "1b c1 a1 ac bc ba"), (1, "1c 1b ca a1 ab bc"), (5, "2a c2 ca ab b2 bc"), (7, "2c cb a2 ac b2 ba")],
}
_PROFITS = {3: {"u": 2, "v": 1, "w": 0}, 4: {"u": 2, "v": 1, "w": 0}, 7: {"u": 31, "v": 32, "w": 33}}
_BEST_TOTALS = {3: {"v": 4, "w": 3}, 4: {"v": 4, "w": 3}, 7: {"v": 129, "w": 464}}


def random_triples(rng: random.Random, elements: int, count: int, *, planted: bool) -> list[Triple]:
    """Returns up to `count` distinct random triples over `elements` elements.

    If `planted`, some order of the elements is sure to put each triple's middle element between the other two.
    """
    us, vs = [f"u{i}" for i in range(elements // 2)], [f"v{i}" for i in range(elements - elements // 2 - 1)]
    place = {element: rng.random() for element in us + vs} | {"w": 0.5}
    triples: dict[Triple, None] = {}
    for _ in range(1000 * count):
        first, last = sorted(rng.sample(us, 2))
        a, b, c = (first, rng.choice(vs), last) if rng.random() < 0.8 else (rng.choice(vs), "w", last)
        is_between = (place[a] < place[b]) == (place[b] < place[c])
        if len(triples) < count and (is_between or not planted):
            triples[a, b, c] = None
    return list(triples)


def reduction(theorem: int, triples: list[Triple]) -> tuple[Document, int]:
    """Returns the shelf problem that the paper's theorem (3, 4 or 7) builds from the triples, and a target profit.

    A shelf can reach the target exactly when some order puts each triple's middle element between the other two.
    """
    elements = sorted({element for triple in triples for element in triple})
    products = [{"id": element, "profit": _PROFITS[theorem][element[0]]} for element in elements]
    if theorem == 7:
        products += [{"id": "d1", "profit": 1}, {"id": "d2", "profit": 35}]
    buyers = [buyer for triple in triples for buyer in _buyers(theorem, triple)]
    return {"products": products, "buyers": buyers}, sum(_BEST_TOTALS[theorem][b[0]] for _, b, _ in triples)


def _buyers(theorem: int, triple: Triple) -> list[Document]:
    a, b, c = triple
    if theorem == 3:
        return [{"rule": "satisficing", "enters": side, "accepts": [a, b, c]} for side in ("left", "right")]
    if theorem == 4:
        return [{"rule": "successive", "enters": side, "beats": [[a, b], [b, c], [c, a]]} for side in ("left", "right")]
    name = {"a": a, "b": b, "c": c, "1": "d1", "2": "d2"}
    return [
        {
            "rule": "successive",
            "weight": weight,
            "beats": [[name[player] for player in game] for game in games.split()],
        }
        for weight, games in GADGETS[b[0]]
    ]
