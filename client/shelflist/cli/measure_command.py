"""The `measure` command, which estimates how much the order of products on a shelf affects sales.

It compares the sales before and after a *reset*, which is a rearrangement of the shelf.
"""

import json

import click

from shelflist import planner
from shelflist.cli.category_options import checked_assumptions, left_share_option
from shelflist.cli.flags import fields_as_flags
from shelflist.cli.options import Connection, connection_options
from shelflist.cli.plain_text import warn
from shelflist.cli.plan_options import PLAN_FIELDS, eye_level_option
from shelflist.cli.table_options import Dialect, dialect_options
from shelflist.model.bulk import collection_paused
from shelflist.report.measure_words import measurement_lines

Tables = tuple[str, str]
"""The paths of a product list and of its purchase log."""


@click.command()
@click.option(
    "--before",
    nargs=2,
    multiple=True,
    required=True,
    metavar="PRODUCTS PURCHASES",
    help="The product list with the old positions, and the log from then. Repeat it and --after to pool resets.",
)
@click.option(
    "--after",
    nargs=2,
    multiple=True,
    required=True,
    metavar="PRODUCTS PURCHASES",
    help="The product list with the new positions, and the log since the reset.",
)
@click.option(
    "--store", "stores", multiple=True, metavar="ID", help="Use only this store. Give it once, or once for each reset."
)
@left_share_option
@eye_level_option
@dialect_options
@click.option("--json", "as_json", is_flag=True, help="Print the result for programs.")
@connection_options
def measure(
    before: tuple[Tables, ...],
    after: tuple[Tables, ...],
    stores: tuple[str, ...],
    left_share: str,
    eye_level: int | None,
    dialect: Dialect,
    as_json: bool,
    connection: Connection,
) -> None:
    """Estimate how shoppers respond to the shelf's order.

    It compares the sales before and after a reset (a rearrangement of the shelf). It gives the values to use for two
    options of `plan`: --sway, the share of purchases that the shelf's order can change, and --scan, the way in which
    shoppers look over the shelf.
    """
    checked_assumptions("0", left_share)  # A bad --left-share is refused before the tables are read.
    if len(before) != len(after):
        raise click.UsageError(f"give an --after for each --before, not {len(after)} for {len(before)}")
    if len(stores) not in (0, 1, len(before)):
        raise click.UsageError(f"give --store once, or once for each --before, not {len(stores)} times")
    if len(stores) == len(before):
        store_of_each: list[str | None] = list(stores)
    else:
        store_of_each = [stores[0] if stores else None] * len(before)
    with dialect.reading(levels=None) as reading, collection_paused():
        resets = [
            planner.Reset(*(planner.read_category(*tables, store=store, reading=reading) for tables in (old, new)))
            for old, new, store in zip(before, after, store_of_each, strict=True)
        ]
    for number, reset in enumerate(resets, start=1):
        ends, starts = reset.before.sales.last_day, reset.after.sales.first_day
        if ends and starts and starts < ends:
            overlap = f"the log from after it starts on {starts}, but the one from before runs to {ends}"
            warn(f"reset {number}: {overlap}; check that these are the right logs")
        if reset.has_same_sales:
            warn(f"reset {number}: every product sold the same units before and after; check that the logs differ")
    estimate = connection.client().measure if connection.server else planner.measure
    with fields_as_flags(PLAN_FIELDS):
        measured = estimate(resets, left_share=left_share, eye_level=eye_level)
    print(json.dumps(measured.to_dict()) if as_json else "\n".join(measurement_lines(measured)))
