"""A measured sway in plain words."""

from collections.abc import Iterator
from decimal import Decimal

from shelflist.planner import Measurement
from shelflist.planner.measuring import FURTHEST_SWAY
from shelflist.report.words import money, plural

_POOL = "Pool more stores or categories, by repeating --before and --after."


def measurement_lines(measured: Measurement) -> Iterator[str]:
    left_out = f" Left out, as not in both lists: {measured.products_left_out:,}." * bool(measured.products_left_out)
    yield f"Compared {plural(measured.products, 'product')} in {plural(measured.resets, 'reset')}.{left_out}"
    if (sway := measured.sway) is None:
        yield "These data cannot tell the sway from 0: too few households bought several of the products that moved."
        yield _POOL
        return
    low = _figure(sway.low) + " or less" * (sway.low <= -FURTHEST_SWAY)
    high = _figure(sway.high) + " or more" * (sway.high >= FURTHEST_SWAY)
    yield f"Sway {_figure(sway.estimate)}, with a 90% interval of {low} to {high}."
    if measured.finding == "sway":
        yield f"Sales followed the order of the shelf. Give the next plan --sway {measured.next_sway}"
    elif measured.finding == "unclear":
        at_most = f" It is unlikely to be above {_figure(sway.high)}." * (sway.high < 1)
        yield f"These data cannot tell the sway from 0.{at_most}"
        yield _POOL
    else:
        yield "Sales moved against the model, so these data show no sway above 0."
        yield "Check that the lists are not swapped and count from the left, and what else changed with the reset."


def _figure(value: Decimal) -> str:
    return money(value, 3 if 0 < abs(value) < Decimal("0.005") else 2)
