"""Generates the made-up problems that the benchmarks and some tests use. The same seed gives the same problem."""

import itertools
import json
import random
import tempfile
from collections.abc import Callable
from pathlib import Path

from betweenness import Document, random_triples, reduction
from shelflist.planner import Assumptions, read_category


def grocery(rng: random.Random, products: int, households: int, *, split_trips: bool = False) -> Document:
    """Returns a problem whose households favour a few brands.

    Each household accepts any product that it ever bought, and takes the first such product that it meets. A
    household's weight is its number of shopping trips. With `split_trips`, 60% of each household's trips start from the
    left. Otherwise each household always starts from the same side.
    """
    ids = [f"sku{number}" for number in range(products)]
    brands = [rng.randrange(max(3, products // 6)) for _ in ids]
    brand_margin = {brand: rng.randint(30, 120) for brand in brands}
    popularity = [1 / (rank + products / 8) for rank in range(products)]
    buyers: list[Document] = []
    for _ in range(households):
        favourites = set(rng.choices(brands, k=2))
        appeal = [weight * (5 if brand in favourites else 1) for weight, brand in zip(popularity, brands, strict=True)]
        trips = min(80, 1 + int(rng.lognormvariate(0.3 + 0.3 * products**0.3, 1)))
        accepts = sorted(set(rng.choices(ids, appeal, k=trips)))
        sides = {"left": 6 * trips, "right": 4 * trips} if split_trips else {_side(rng): 10 * trips}
        buyers += [
            {"rule": "satisficing", "enters": side, "weight": f"{tenths}e-1", "accepts": accepts}
            for side, tenths in sides.items()
        ]
    return {
        "products": [
            {"id": sku, "profit": f"{brand_margin[brand] + rng.choice((0, 0, 6, 15))}e-2", "brand": f"Brand {brand}"}
            for sku, brand in zip(ids, brands, strict=True)
        ],
        "buyers": buyers,
    }


def branded(document: Document) -> Document:
    """Returns the problem with its constraints replaced by ones that keep each brand's products side by side."""
    brands: dict[str, list[str]] = {}
    for product in document["products"]:
        brands.setdefault(product["brand"], []).append(product["id"])
    return document | {"constraints": [{"kind": "block", "products": ids} for ids in brands.values() if len(ids) > 1]}


def capped(rng: random.Random, document: Document, moves: int) -> Document:
    """Returns the problem with its constraints replaced by one: at most `moves` products may be moved.

    A problem without a current shelf gets a random one.
    """
    ids = [product["id"] for product in document["products"]]
    return {"current_shelf": rng.sample(ids, len(ids))} | document | {"constraints": [{"kind": "moves", "max": moves}]}


def planned(rng: random.Random, products: int, households: int, left_share: str = "0.6") -> Document:
    """Returns the problem that `shelflist plan` builds from a made-up purchase log and a random current shelf.

    `left_share` is the fraction of shoppers who come from the left. The other assumptions keep their defaults.
    """
    market = grocery(rng, products, households)
    places = rng.sample(range(1, products + 1), products)
    listed = [f"{p['id']},{float(p['profit'])},{p['brand']},{places.pop()}" for p in market["products"]]
    log = []
    for household, buyer in enumerate(market["buyers"]):
        repeats = rng.choices(buyer["accepts"], k=round(float(buyer["weight"])) - len(buyer["accepts"]))
        log += [f"h{household},{product},1" for product in buyer["accepts"] + repeats]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "products.csv").write_text("\n".join(["product_id,profit,brand,position", *listed]))
        Path(folder, "log.csv").write_text("\n".join(["household_id,product_id,quantity", *log]))
        category = read_category(Path(folder, "products.csv"), Path(folder, "log.csv"))
    return category.problem(Assumptions(left_share=left_share)).to_dict()


def swapped(rng: random.Random, products: int, households: int, left_share: str, changes: int | None) -> Document:
    """Returns a problem like those of `planned`, in which a product may take another's place only if it fits there.

    Each product gets a random width and number of facings (units side by side). A place is as wide as the product that
    stands there today. At most `changes` products may change places; None sets no limit.
    """
    document = planned(rng, products, households, left_share)
    shelf = document["current_shelf"]
    width = {product: rng.lognormvariate(0, 0.3) for product in shelf}
    facings = {product: rng.choice((1, 1, 2, 2, 3)) for product in shelf}

    def fits(product: str, holder: str) -> bool:
        room = width[holder] * facings[holder] / width[product]
        return product == holder or 2 / 3 * max(facings[product], room) <= int(room) <= facings[product] + 1

    constraints: list[Document] = [
        {"kind": "places", "products": [p], "places": [t for t, holder in enumerate(shelf, 1) if fits(p, holder)]}
        for p in shelf
    ]
    if changes is not None:
        constraints.append({"kind": "changes", "max": changes})
    return document | {"constraints": constraints}


def on_levels(rng: random.Random, document: Document, levels: int) -> Document:
    """Returns the problem with its products spread at random over `levels` shelf boards, and given random sizes."""
    products = [
        p | {"width": rng.choice((8, 10, 14)), "facings": rng.choice((1, 1, 2, 3))} for p in document["products"]
    ]
    ids = rng.sample([product["id"] for product in products], len(products))
    return document | {"products": products, "current_levels": [ids[height::levels] for height in range(levels)]}


def cycles(rng: random.Random, products: int, buyers: int) -> Document:
    """Returns a problem whose buyers follow the rule "successive", with preferences that may be cyclic.

    Each buyer has a random preference for each pair among four to six products.
    """
    ids = [f"p{number}" for number in range(products)]

    def buyer() -> Document:
        games = [rng.sample(pair, 2) for pair in itertools.combinations(rng.sample(ids, rng.randint(4, 6)), 2)]
        return {"rule": "successive", "enters": _side(rng), "weight": rng.randint(1, 9), "beats": games}

    return {
        "products": [{"id": product, "profit": f"{rng.randint(10, 300)}e-2"} for product in ids],
        "buyers": [buyer() for _ in range(buyers)],
    }


def one_sided(rng: random.Random, products: int, buyers: int) -> Document:
    """Returns a problem that needs no search, because all its buyers come from the left.

    Each buyer accepts 1 to 12 products, and takes the first of them that she meets.
    """
    ids = [f"p{number}" for number in range(products)]
    return {
        "products": [{"id": product, "profit": f"{rng.randint(1, 999) / 100:.2f}"} for product in ids],
        "buyers": [
            {"rule": "satisficing", "weight": rng.randint(1, 20), "accepts": rng.sample(ids, rng.randint(1, 12))}
            for _ in range(buyers)
        ],
    }


def _side(rng: random.Random) -> str:
    return "left" if rng.random() < 0.6 else "right"


FAMILIES: dict[str, Callable[[random.Random], Document]] = {
    "chain-12": lambda rng: grocery(rng, 12, 900),
    "chain-20": lambda rng: grocery(rng, 20, 1000),
    "chain-40": lambda rng: grocery(rng, 40, 1200),
    "chain-100": lambda rng: grocery(rng, 100, 1000, split_trips=True),
    "chain-400": lambda rng: grocery(rng, 400, 2100, split_trips=True),
    "store-40": lambda rng: grocery(rng, 40, 45),
    "store-100": lambda rng: grocery(rng, 100, 60),
    "brands-40": lambda rng: branded(grocery(rng, 40, 1200)),
    "brands-400": lambda rng: branded(grocery(rng, 400, 2100, split_trips=True)),
    "moves-40": lambda rng: capped(rng, grocery(rng, 40, 1200), 5),
    "plan-40": lambda rng: planned(rng, 40, 600),
    "plan-brands-100": lambda rng: branded(planned(rng, 100, 1000)),
    "plan-moves-100": lambda rng: capped(rng, planned(rng, 100, 1000), 10),
    "swaps-ends-14": lambda rng: swapped(rng, 14, 600, "0.5", 6),
    "swaps-ends-20": lambda rng: swapped(rng, 20, 600, "0.5", 8),
    "swaps-centre-20": lambda rng: swapped(rng, 20, 600, "1", 8),
    "swaps-ends-40": lambda rng: swapped(rng, 40, 600, "0.5", 8),
    "swaps-centre-40": lambda rng: swapped(rng, 40, 600, "1", 8),
    "swaps-ends-100": lambda rng: swapped(rng, 100, 1000, "0.5", 8),
    "swaps-centre-100": lambda rng: swapped(rng, 100, 1000, "1", 8),
    "swaps-uncapped-100": lambda rng: swapped(rng, 100, 300, "1", None),
    "cycles-15": lambda rng: cycles(rng, 15, 60),
    "cycles-40": lambda rng: cycles(rng, 40, 200),
    "theorem3-planted-200": lambda rng: reduction(3, random_triples(rng, 200, 600, planted=True))[0],
    "theorem4-random-40": lambda rng: reduction(4, random_triples(rng, 40, 100, planted=False))[0],
    "theorem7-planted-42": lambda rng: reduction(7, random_triples(rng, 40, 100, planted=True))[0],
}


def write_family(folder: Path, name: str, seed: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.json"
    path.write_text(json.dumps(FAMILIES[name](random.Random(f"{name} {seed}"))))
    return path
