"""Pins that a person adds to a swap plan."""

import json

import pytest

from running_server import ROOT, shelflist
from shelflist.model import InvalidInput
from shelflist.planner.pinning import pin_text, read_pins

EXAMPLE = "--products", ROOT / "examples/products.csv", "--purchases", ROOT / "examples/purchases.csv"


def test_pinned_products_end_in_their_spots():
    done = shelflist("plan", *EXAMPLE, "--scan", "centre", "--pin", "00104=00111", "--pin", "00101", "--json")
    standing = {spot["was"]: spot["product"] for spot in json.loads(done.stdout)["spots"]}
    assert (standing["00111"], standing["00101"]) == ("00104", "00101")


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        (["0010"], '--pin: unknown product "0010"'),
        (["00104=00111", "00111"], "pinned in the same spot"),
        (["00104=00111", "00104"], "pinned in two spots"),
        (["00112=00102"], "is too tall"),
    ],
)
def test_a_pin_that_cannot_hold_is_refused(pins, message):
    done = shelflist("plan", *EXAMPLE, *(f"--pin={pin}" for pin in pins))
    assert done.returncode == 2
    assert message in done.stderr


def test_ids_may_have_equals_signs():
    pins = {"a=b": "c", "d=": "d="}
    assert read_pins([pin_text(*pin) for pin in pins.items()], {"a=b", "c", "d="}) == pins
    with pytest.raises(InvalidInput, match="two ways"):
        read_pins(["a=b"], {"a", "b", "a=b"})
