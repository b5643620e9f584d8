"""Makes small random problems, and answers them by trying every shelf. It shares no logic with the source."""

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


def with_swaps(rng, document):
    """Adds a current shelf, places for some or all of its products, and usually a cap on changes."""
    ids = [product["id"] for product in document["products"]]
    current = document.setdefault("current_shelf", rng.sample(ids, len(ids)))
    today_fits = rng.random() < 0.7
    for product in rng.sample(ids, rng.choice((0, 1, 3, len(ids), len(ids)))):
        places = set(rng.sample(range(1, len(ids) + 1), rng.randint(1 if today_fits else 2, len(ids))))
        products = [product] if rng.random() < 0.8 else sorted({product, rng.choice(ids)})
        places |= {current.index(each) + 1 for each in products if today_fits}
        document["constraints"].append({"kind": "places", "products": products, "places": sorted(places)})
    if rng.random() < 0.75:
        document["constraints"].append({"kind": "changes", "max": rng.randint(0, len(ids))})
    return document


def random_document(rng, kind="mixed", *, products=None, buyers=None, constraints=0, levels=0, moves=None, swaps=False):
    """Returns the content of a random problem file. By default it has 4 to 6 products and up to 12 buyers."""
    ids = [f"p{number}" for number in range(products or rng.randint(4, 6))]
    ties = rng.random() < 0.5
    document = {
        "products": [{"id": p, "profit": rng.randint(0, 3) if ties else f"{rng.randint(-30, 300)}e-2"} for p in ids],
        "buyers": [random_buyer(rng, ids, kind) for _ in range(buyers or rng.randint(1, 12))],
        "constraints": [random_constraint(rng, ids) for _ in range(constraints)],
    }
    if levels:
        shuffled = rng.sample(ids, len(ids))
        cuts = sorted(rng.sample(range(1, len(ids)), levels - 1)) if len(ids) < 8 else []
        uneven = [shuffled[a:b] for a, b in itertools.pairwise([0, *cuts, len(ids)])]
        document["current_levels"] = uneven if cuts else [shuffled[height::levels] for height in range(levels)]
        for product in document["products"]:
            product |= {"width": rng.choice((1, 1, 2, "2.5")), "facings": rng.randint(1, 3)}
        for constraint in document["constraints"]:
            if constraint["kind"] == "position" and rng.random() < 0.9:  # Most levels are too short for a later place.
                constraint["min"], constraint["max"] = sorted(rng.choices((1, 1, 2, 3), k=2))
            elif constraint["kind"] == "block":
                constraint["products"] = rng.sample(ids, rng.randint(2, len(ids) // 2 + 1))
    elif moves is not None:
        document["current_shelf"] = rng.sample(ids, len(ids))
    if moves is not None:
        document["constraints"].append({"kind": "moves", "max": moves})
    return with_swaps(rng, document) if swaps else document


def random_variant(rng, kind="mixed", **sizes):
    """Returns a random problem on a single level or a fixture, with or without constraints and a cap on moves."""
    shape = {"levels": rng.choice((0, 0, 2, 3)), "moves": rng.choice((None, None, None, 0, 1, 2, 3))}
    return random_document(rng, kind, **shape | {"constraints": rng.choice((0, 0, 1, 2, 4))} | sizes)


def tournament(buyer):
    """Returns a function that says whether the buyer prefers a to b, and her threshold product if she has one."""
    ranking = buyer.get("accepts") or buyer.get("ranking", [])
    overrides = {tuple(pair) for pair in buyer.get("beats", [])}
    wins = overrides | {(a, b) for a, b in itertools.combinations(ranking, 2) if (b, a) not in overrides}
    named = set(ranking).union(*overrides)
    threshold = ranking[-1] if "accepts" in buyer else buyer.get("threshold")

    def beats(a, b):
        return (a, b) in wins or (a in named and b not in named)

    return beats, threshold


def chooser(buyer):
    """Returns a function from a shelf to the product that the buyer takes as she walks past every product."""
    beats, threshold = tournament(buyer)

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


def levels_in(document, shelf):
    return [[p for p in shelf if p in level] for level in document.get("current_levels", [shelf])]


def walk_of(document, shelf):
    """Returns the products sorted by the middle of their facings.

    The sort is stable, so the higher level wins a tie.
    """
    if "current_levels" not in document:
        return list(shelf)
    run = {p["id"]: Fraction(str(p.get("width", 1))) * p.get("facings", 1) for p in document["products"]}
    middle = {
        p: sum(map(run.get, level[:i])) + run[p] / 2
        for level in levels_in(document, shelf)
        for i, p in enumerate(level)
    }
    return sorted(middle, key=middle.get)


def pricer(document):
    """Returns a function from a shelf to its profit, as a Fraction (which compares exactly with a Decimal)."""
    millionths = {p["id"]: int(Fraction(str(p["profit"])) * 10**6) for p in document["products"]}
    buyers = [(int(Fraction(str(b.get("weight", 1))) * 10**6), chooser(b)) for b in document["buyers"]]

    def price(shelf):
        walk = walk_of(document, shelf)
        return Fraction(sum(weight * millionths[choose(walk)] for weight, choose in buyers), 10**12)

    return price


def moves_to(document, shelf):
    """Counts the moves from today's shelf: on each level, the products outside a longest common subsequence."""
    staying = 0
    for before, after in zip(
        document.get("current_levels") or [document["current_shelf"]], levels_in(document, shelf), strict=True
    ):
        longest = {}
        for product in before:
            longest[product] = 1 + max((longest.get(p, 0) for p in after[: after.index(product)]), default=0)
        staying += max(longest.values(), default=0)
    return len(shelf) - staying


def changes_to(document, shelf):
    return sum(product != was for product, was in zip(shelf, document["current_shelf"], strict=True))


def obeys(shelf, constraints):
    """Says whether a shelf with a single level obeys the constraints."""
    return allows({"constraints": constraints}, shelf)


def allows(document, shelf):
    constraints, levels = document.get("constraints", []), levels_in(document, shelf)
    for constraint, level in itertools.product(constraints, levels):
        places = [level.index(product) + 1 for product in constraint.get("products", ()) if product in level]
        steps = [b - a for a, b in itertools.pairwise(sorted(places))]
        allowed = range(constraint.get("min", 1), constraint.get("max", len(level)) + 1)
        holds = {
            "position": all(place in allowed for place in places),
            "order": places == sorted(places),
            "block": all(step == 1 for step in steps),
            "apart": 1 not in steps,
            "moves": constraint["kind"] == "moves" and moves_to(document, shelf) <= constraint["max"],
            "places": set(places) <= set(constraint.get("places", ())),
            "changes": constraint["kind"] == "changes" and changes_to(document, shelf) <= constraint["max"],
        }
        if not holds[constraint["kind"]]:
            return False
    for a, b in itertools.combinations([set(c["products"]) for c in constraints if c["kind"] == "block"], 2):
        firsts = {next(p in a for p in level if p in a | b) for level in levels if a & set(level) and b & set(level)}
        if len(firsts) > 1 and not a & b:
            return False
    return True


def all_shelves(document):
    levels = document.get("current_levels") or [[product["id"] for product in document["products"]]]
    return (list(itertools.chain(*orders)) for orders in itertools.product(*map(itertools.permutations, levels)))


def best_profit(document):
    """Returns the best profit of any shelf that obeys the constraints, or None if no shelf does."""
    return max(
        map(pricer(document), (shelf for shelf in all_shelves(document) if allows(document, shelf))), default=None
    )
