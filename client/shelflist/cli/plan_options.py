"""The options for a plan's `Assumptions` about shoppers, such as `--scan`, and `Limits`, such as `--max-moves`."""

import functools
from dataclasses import fields
from typing import Any

import click

from shelflist.cli.flags import fields_as_flags
from shelflist.cli.options import Command, max_changes_option, max_moves_option
from shelflist.planner import Assumptions, Limits
from shelflist.planner.scans import DEFAULT_SCAN, SCANS

_SCAN_HELP = " ".join(f"{scan.name}: {scan.looks}, as in {scan.suits}." for scan in SCANS.values())
PLAN_FIELDS = {field.name for values in (Assumptions, Limits) for field in fields(values)}

eye_level_option = click.option(
    "--eye-level",
    type=click.IntRange(1),
    metavar="N",
    help="For the scan eye: the level at eye height, from 1 at the top.  [default: a third of the way down]",
)


def plan_options(command: Command) -> Command:
    """Adds a plan's assumptions and limits to a command, which receives them as `assumptions` and `limits`.

    The command must also have `category_options`, whose `--left-share` goes into the assumptions.
    """

    @click.option(
        "--scan", type=click.Choice(list(SCANS)), help=f"Make a swap plan for shoppers who look this way. {_SCAN_HELP}"
    )
    @max_changes_option
    @click.option("--swap", is_flag=True, help="Let products change spots, and nothing slide.")
    @eye_level_option
    @click.option("--sway", default="0.1", metavar="SHARE", help="The share of purchases that the order can change.")
    @max_moves_option
    @click.option("--open-bays", is_flag=True, help="Let products slide from bay to bay, where the shelves run on.")
    @functools.wraps(command)
    def gathered(
        *,
        sway: str,
        left_share: str,
        scan: str | None,
        eye_level: int | None,
        swap: bool,
        max_changes: int | None,
        max_moves: int | None,
        open_bays: bool,
        **others: Any,
    ) -> Any:
        with fields_as_flags(PLAN_FIELDS):
            assumptions = Assumptions(sway, left_share, scan or DEFAULT_SCAN, eye_level)
            limits = Limits(swap or scan is not None, max_changes, max_moves, open_bays)
            return command(assumptions=assumptions, limits=limits, **others)

    return gathered
