"""Reads and applies the pins that a person adds to a swap plan. A pin holds a product in one spot."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from shelflist.model import InvalidInput
from shelflist.model.errors import shown, suggestion
from shelflist.model.planogram import Planogram, Spot
from shelflist.planner.category import Category


def with_pins(category: Category, pins: Mapping[str, str]) -> Category:
    """Returns the category with each key of `pins` pinned in the spot that its value has today.

    For example, `{"cola": "lime", "soda": "soda"}` sends cola to lime's spot and keeps soda where it is.
    """
    if not pins:
        return category
    if category.today is None:
        raise category.planogram_error or InvalidInput.at("pins", "the list has no positions, so it has no spots")
    standing = [spot.product for spot in category.today.spots]
    takers: dict[str, str] = {}
    for product, owner in pins.items():
        for name in (product, owner):
            if name not in standing:
                raise InvalidInput.at("pins", f"unknown product {shown(name)}{suggestion(name, standing)}")
            if product != owner and standing.count(name) > 1:
                raise InvalidInput.at("pins", f"{shown(name)} stands in several places, and stays in them")
        if takers.setdefault(owner, product) != product:
            raise InvalidInput.at("pins", f"{shown(takers[owner])} and {shown(product)} are pinned in the same spot")
    return replace(category, planogram=Planogram(tuple(_pinned(spot, pins) for spot in category.today.spots)))


def _pinned(spot: Spot, pins: Mapping[str, str]) -> Spot:
    owner = pins.get(spot.product)
    if owner is None:
        return spot
    return replace(spot, pinned=True) if owner == spot.product else replace(spot, pinned_to=owner)


def pin_text(product: str, owner: str) -> str:
    """Returns the `--pin` value that pins `product` in the spot that `owner` has today."""
    return product if product == owner else f"{product}={owner}"


def read_pins(texts: Iterable[str], ids: Container[str]) -> dict[str, str]:
    """Parses `--pin` values into a map from each pinned product to the product whose current spot it must take.

    `cola=lime` gives `{"cola": "lime"}`, and `cola` alone gives `{"cola": "cola"}`. An id may itself contain an equals
    sign, so the known `ids` decide where a value is split.
    """
    pins: dict[str, str] = {}
    for text in texts:
        cuts = [(text[:index], text[index + 1 :]) for index, letter in enumerate(text) if letter == "="]
        known = [(product, owner) for product, owner in [(text, text), *cuts] if product in ids and owner in ids]
        if len(known) > 1:
            raise InvalidInput.at("pins", f"{shown(text)} can be read in two ways, as the ids have equals signs")
        # A text with an unknown id is still read, so that `with_pins` can name that id in its error.
        readings = [*known, *cuts, (text, text)]
        product, owner = readings[0]
        if pins.setdefault(product, owner) != owner:
            raise InvalidInput.at("pins", f"{shown(product)} is pinned in two spots")
    return pins
