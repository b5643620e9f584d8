"""The options for building a `Category`, which is one shelf's products with their sales, from the user's tables.

`import` and `plan` use all of them. `measure` uses only `--left-share`.
"""

from typing import TYPE_CHECKING

import click

from shelflist.cli.flags import fields_as_flags
from shelflist.cli.options import Command

if TYPE_CHECKING:
    from shelflist.planner import Assumptions

products_option = click.option(
    "--products", required=True, metavar="FILE", help="The product list: ids, with profits or prices and costs."
)
left_share_option = click.option(
    "--left-share", default="0.5", metavar="SHARE", help="The share of buyers who enter from the left."
)


def category_options(command: Command) -> Command:
    """Adds `--store`, `--left-share`, `--block-by` and `--name` to a command."""
    for option in (
        click.option("--name", help="The name that heads the report.  [default: the output's name]"),
        click.option(
            "--block-by",
            multiple=True,
            metavar="COLUMN",
            help="Keep products together that have the same value here, such as a brand.",
        ),
        left_share_option,
        click.option("--store", metavar="ID", help="Use only this store's purchases."),
    ):
        command = option(command)
    return command


def checked_assumptions(sway: str, left_share: str) -> "Assumptions":
    """Returns the planner's `Assumptions` about shoppers, from the text of `--sway` and `--left-share`.

    A bad value raises InvalidInput, which names the flag.
    """
    from shelflist.planner import Assumptions  # An import without a sway need not load the planner.

    with fields_as_flags(["sway", "left_share"]):
        return Assumptions(sway, left_share)
