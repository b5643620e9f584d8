"""Generates small problems whose Boolean formulas are large, to try the limits on size and memory."""

from typing import Any


def top_cycle(size: int) -> dict[str, Any]:
    """Returns a problem with `size` products and one buyer, whose preferences are cyclic.

    With the products arranged in a circle, she prefers each product to the half of the circle that follows it.
    """
    ids = [str(number) for number in range(size)]
    beats = [[ids[a], ids[b]] if b - a <= size // 2 else [ids[b], ids[a]] for b in range(size) for a in range(b)]
    return {"products": [{"id": p, "profit": p} for p in ids], "buyers": [{"rule": "successive", "beats": beats}]}


def kept_apart(size: int) -> dict[str, Any]:
    """Returns a problem in which no two of the least profitable third of the products may be neighbours."""
    ids = [str(number) for number in range(size)]
    return {
        "products": [{"id": p, "profit": p} for p in ids],
        "buyers": [{"rule": "satisficing", "accepts": ids[:2]}],
        "constraints": [{"kind": "apart", "products": ids[: size // 3]}],
    }
