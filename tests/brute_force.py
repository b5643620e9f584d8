"""Small random problems, and their answers by trying every shelf. It shares no logic with the source."""

import itertools
from fractions import Fraction

POLYNOMIAL_KINDS = ("rational", "satisficing-left", "satisficing-right", "top-1", "top-3-left", "top-3-right")
HARD_KINDS = ("satisficing", "top-3", "tournament", "mixed")
KINDS = POLYNOMIAL_KINDS + HARD_KINDS


def random_buyer(rng, ids, kind):
    if kind == "mixed":
        kind = rng.choice(("rational", "top-1", "top-3", "satisficing", "satisficing", "tournament", "tournament"))
    side = next((side for side in ("left", "right") if kind.endswith(side)), None) or rng.choice(("left", "right"))
    buyer = {"rule": "successive", "enters": side, "weight": rng.choice((1, 1, 2, 3, 11, "0.25", 0))}
    named = rng.sample(ids, rng.randint(4, min(len(ids), 7)))
    games = [rng.sample(pair, 2) for pair in itertools.combinations(named, 2)]
    if kind == "rational":
        return buyer | {"rule": "rational", "ranking": named}
    if kind.startswith("satisficing"):
        short = {"accepts": named[: rng.randint(1, len(named))]}
        ranked = {"ranking": named, "threshold": rng.choice(named)}
        paired = {"beats": games, "threshold": rng.choice(named)}
        return buyer | {"rule": "satisficing"} | rng.choice((short, short, ranked, paired))
    if kind == "top-1":
        return buyer | {"ranking": named, "beats": [[named[3], named[1]]]}
    if kind.startswith("top-3"):
        return buyer | {"ranking": named, "beats": [[named[2], named[0]]]}
    return buyer | rng.choice(({"beats": games}, {"ranking": named, "beats": rng.sample(games, 4)}))


def random_constraint(rng, ids):
    kind = rng.choice(("position", "order", "block", "apart"))
    if kind != "position":
        return {"kind": kind, "products": rng.sample(ids, rng.randint(2, 3))}
    first, last = sorted(rng.choices(range(1, len(ids) + 1), k=2))
    return {"kind": kind, "products": rng.sample(ids, rng.choice((1, 1, 2))), "min": first, "max": last}


def random_document(rng, kind="mixed", *, products=None, buyers=None, constraints=0):
    """The content of a problem file, with 4 to 6 products and up to 12 buyers unless told."""
    ids = [f"p{number}" for number in range(products or rng.randint(4, 6))]
    ties = rng.random() < 0.5
    return {
        "products": [{"id": p, "profit": rng.randint(0, 3) if ties else f"{rng.randint(-30, 300)}e-2"} for p in ids],
        "buyers": [random_buyer(rng, ids, kind) for _ in range(buyers or rng.randint(1, 12))],
        "constraints": [random_constraint(rng, ids) for _ in range(constraints)],
    }


def chooser(buyer):
    """A function from a shelf to the product that the buyer takes, walking past every product."""
    ranking = buyer.get("accepts") or buyer.get("ranking", [])
    overrides = {tuple(pair) for pair in buyer.get("beats", [])}
    wins = overrides | {(a, b) for a, b in itertools.combinations(ranking, 2) if (b, a) not in overrides}
    named = set(ranking).union(*overrides)
    threshold = ranking[-1] if "accepts" in buyer else buyer.get("threshold")

    def beats(a, b):
        return (a, b) in wins or (a in named and b not in named)

    def choose(shelf):
        walk = list(reversed(shelf) if buyer.get("enters") == "right" else shelf)
        if buyer["rule"] == "rational":
            return next(a for a in walk if all(a == b or beats(a, b) for b in walk))
        if buyer["rule"] == "satisficing":
            return next(a for a in walk if a == threshold or beats(a, threshold))
        held = walk[0]
        for met in walk:
            held = met if beats(met, held) else held
        return held

    return choose


def pricer(document):
    """A function from a shelf to its profit, as a Fraction (which compares exactly with a Decimal)."""
    millionths = {p["id"]: int(Fraction(str(p["profit"])) * 10**6) for p in document["products"]}
    buyers = [(int(Fraction(str(b.get("weight", 1))) * 10**6), chooser(b)) for b in document["buyers"]]
    return lambda shelf: Fraction(sum(weight * millionths[choose(shelf)] for weight, choose in buyers), 10**12)


def obeys(shelf, constraints):
    for constraint in constraints:
        places = [shelf.index(product) + 1 for product in constraint["products"]]
        steps = [b - a for a, b in itertools.pairwise(sorted(places))]
        allowed = range(constraint.get("min", 1), constraint.get("max", len(shelf)) + 1)
        holds = {
            "position": all(place in allowed for place in places),
            "order": places == sorted(places),
            "block": all(step == 1 for step in steps),
            "apart": 1 not in steps,
        }
        if not holds[constraint["kind"]]:
            return False
    return True


def best_profit(document):
    """None when no shelf obeys the constraints."""
    shelves = itertools.permutations(product["id"] for product in document["products"])
    constraints = document.get("constraints", [])
    return max(map(pricer(document), (shelf for shelf in shelves if obeys(shelf, constraints))), default=None)
