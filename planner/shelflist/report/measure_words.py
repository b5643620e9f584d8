"""Puts the result of `measure`, an estimate of how shelf order affects purchases, into sentences for the terminal."""

from collections.abc import Iterator
from decimal import Decimal

from shelflist.model.phrases import listed
from shelflist.planner import Estimate, Measurement
from shelflist.planner.measuring import FURTHEST_SWAY
from shelflist.planner.scans import SCANS
from shelflist.report.words import money, plural, sentences

_POOL = "Pool more stores or categories, by repeating --before and --after."


def measurement_lines(measured: Measurement) -> Iterator[str]:
    left_out = f"Left out, as not in both lists: {measured.products_left_out:,}." if measured.products_left_out else ""
    yield sentences(f"Compared {plural(measured.products, 'product')} in {plural(measured.resets, 'reset')}.", left_out)
    sways = [found.sway for found in measured.by_scan.values() if found.sway]
    if not sways:
        yield "These data cannot tell the sway from 0: too few households bought several of the products that moved."
        yield _POOL
        return
    # Chance alone moves the shares of two real periods, and that is what gives an interval its width.
    if all(sway.low == sway.high == 0 for sway in sways):
        yield "These data cannot tell the sway from 0, or from any other value: no product's share of the sales moved."
        yield "Check that --before and --after were not given the same log."
        return
    yield "The sway under each scan. The intervals are widened, so that all of them hold together nine times in ten."
    for scan, found in measured.by_scan.items():
        yield f"  {scan:8}{_interval(found.sway) if found.sway else 'no change is predicted'}"
    showing = [scan for scan, found in measured.by_scan.items() if found.finding == "sway"]
    if measured.scan:
        next_plan = f"--scan {measured.scan} --sway {measured.by_scan[measured.scan].next_sway}"
        yield f"Sales moved as if shoppers look {SCANS[measured.scan].looks}. Give the next plan {next_plan}"
    elif showing:
        yield f"Sales followed the shelf under {listed(showing)}, but these data cannot tell which scan is right."
        yield _POOL
    elif all(sway.high < 0 for sway in sways):
        yield "Sales moved against the model, so these data show no sway above 0."
        yield "Check that the lists are not swapped and count from the left, and what else changed with the reset."
    else:
        highest = max(sway.high for sway in sways)
        at_most = f"It is unlikely to be above {_figure(highest)}." if highest < 1 else ""
        yield sentences("These data cannot tell the sway from 0, nor which scan is right.", at_most)
        yield _POOL


def _interval(sway: Estimate) -> str:
    low = f"{_figure(sway.low)} or less" if sway.low <= -FURTHEST_SWAY else _figure(sway.low)
    high = f"{_figure(sway.high)} or more" if sway.high >= FURTHEST_SWAY else _figure(sway.high)
    return f"{_figure(sway.estimate)}, with an interval of {low} to {high}."


def _figure(value: Decimal) -> str:
    return money(value, 3 if 0 < abs(value) < Decimal("0.005") else 2)
