"""Small files whose formulas are large."""

from typing import Any


def top_cycle(size: int) -> dict[str, Any]:
    """One successive buyer, for whom each product beats the half of the others that follow it round a circle."""
    ids = [str(number) for number in range(size)]
    beats = [[ids[a], ids[b]] if b - a <= size // 2 else [ids[b], ids[a]] for b in range(size) for a in range(b)]
    return {"products": [{"id": p, "profit": p} for p in ids], "buyers": [{"rule": "successive", "beats": beats}]}


def kept_apart(size: int) -> dict[str, Any]:
    """A third of the products may not be neighbours, as they would be in the order of profit."""
    ids = [str(number) for number in range(size)]
    return {
        "products": [{"id": p, "profit": p} for p in ids],
        "buyers": [{"rule": "satisficing", "accepts": ids[:2]}],
        "constraints": [{"kind": "apart", "products": ids[: size // 3]}],
    }
