"""What a problem is made of. `Problem` checks its parts, and stores them with exact amounts and tuples."""

from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from shelflist.model.money import money_text

Rule: TypeAlias = Literal["rational", "satisficing", "successive"]
Side: TypeAlias = Literal["left", "right"]
ConstraintKind: TypeAlias = Literal["position", "order", "block", "apart", "moves", "places", "changes"]


@dataclass(frozen=True, slots=True)
class Product:
    id: str
    profit: Decimal
    name: str | None = None
    brand: str | None = None
    width: Decimal | None = None
    """Of one facing, in any one unit. None counts as 1."""
    facings: int | None = None
    """None counts as 1."""


@dataclass(frozen=True, slots=True)
class Buyer:
    """One shopper, or `weight` alike. Her preference is `ranking`, `beats` or both; `accepts` is a satisficer's."""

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
    """A merchandising rule.

    `min` and `max` are a `position`'s places, from 1 at the left; None is the shelf's end. The kinds `moves` and
    `changes` have only `max`.
    """

    kind: ConstraintKind
    products: tuple[str, ...] = ()
    min: int | None = None
    max: int | None = None
    id: str | None = None
    places: tuple[int, ...] = ()
    """For the kind `places`: where each of the products may stand, from 1 at the left."""


FIELDS: dict[type, tuple[str, ...]] = {
    part: tuple(field.name for field in fields(part)) for part in (Product, Buyer, Constraint)
}


def given_fields(part: Product | Buyer | Constraint) -> dict[str, Any]:
    """Returns the fields that hold something."""
    return {name: value for name in part.__match_args__ if (value := getattr(part, name)) is not None and value != ()}


def to_json_value(part: Product | Buyer | Constraint) -> dict[str, Any]:
    """Returns the part in the types of a problem file."""
    given = given_fields(part)
    for name, value in given.items():
        if type(value) is tuple:
            given[name] = list(map(list, value) if name == "beats" else value)
        elif type(value) is Decimal:
            given[name] = money_text(value)
    return given
