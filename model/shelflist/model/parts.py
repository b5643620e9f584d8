"""The parts of a problem: products, buyers and constraints. They are checked only when a `Problem` is built."""

from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from shelflist.model.money import money_text

Rule: TypeAlias = Literal["rational", "satisficing", "successive"]
Side: TypeAlias = Literal["left", "right"]
ConstraintKind: TypeAlias = Literal["position", "order", "block", "apart", "moves", "places", "changes"]


@dataclass(frozen=True, slots=True)
class Product:
    """One product on the shelf, with the profit of one sale."""

    id: str
    profit: Decimal
    name: str | None = None
    brand: str | None = None
    width: Decimal | None = None
    """The width of one facing, in the same unit for all products. None counts as 1."""
    facings: int | None = None
    """How many units of the product stand side by side at the front of the shelf. None counts as 1."""


@dataclass(frozen=True, slots=True)
class Buyer:
    """One shopper, or `weight` shoppers who choose alike. She walks along the shelf from the side `enters`.

    Her preference is a `ranking` of product ids (best first), `beats` (pairs of winner and loser), or both. `rule` says
    how she chooses. A rational buyer takes her favourite. A successive buyer picks up the first product, and exchanges
    the one in hand for each later one that she prefers to it. A satisficing buyer takes the first product that she
    likes at least as much as the product `threshold`. Instead of a preference and a threshold, a satisficing buyer may
    give `accepts`, the list of products that are good enough.
    """

    rule: Rule
    enters: Side = "left"
    weight: Decimal = Decimal(1)
    accepts: tuple[str, ...] = ()
    ranking: tuple[str, ...] = ()
    beats: tuple[tuple[str, str], ...] = ()
    threshold: str | None = None
    id: str | None = None


@dataclass(frozen=True, slots=True)
class Constraint:
    """A demand on the shelf, such as that some products stand side by side.

    For the kind `position`, `min` and `max` are the first and last allowed place, counted from 1 at the left. None sets
    no limit on that side. For the kinds `moves` and `changes`, `max` is how many products may be moved, or may end up
    at another place than today.
    """

    kind: ConstraintKind
    products: tuple[str, ...] = ()
    min: int | None = None
    max: int | None = None
    id: str | None = None
    places: tuple[int, ...] = ()
    """The places that a constraint of the kind `places` allows its products, counted from 1 at the left."""


FIELDS: dict[type, tuple[str, ...]] = {
    part: tuple(field.name for field in fields(part)) for part in (Product, Buyer, Constraint)
}


def given_fields(part: Product | Buyer | Constraint) -> dict[str, Any]:
    """Returns the part's fields by name, without those that are None or an empty tuple."""
    given: dict[str, Any] = {}
    for name in part.__match_args__:
        value = getattr(part, name)
        if value is not None and value != ():
            given[name] = value
    return given


def to_json_value(part: Product | Buyer | Constraint) -> dict[str, Any]:
    """Returns the part as a problem file holds it, with lists for tuples and strings for amounts."""
    given = given_fields(part)
    for name, value in given.items():
        if type(value) is tuple:
            given[name] = list(map(list, value) if name == "beats" else value)
        elif type(value) is Decimal:
            given[name] = money_text(value)
    return given
