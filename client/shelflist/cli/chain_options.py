"""The options of `shelflist plan` for planning a whole retail chain, gathered into `ChainOptions`."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from shelflist.cli.flags import flag_for, take_fields
from shelflist.cli.options import Command

_IN_THE_FOLDER = "each plan's report and CSV file go into the folder"
_INSTEAD = {
    "--report": _IN_THE_FOLDER,
    "--csv": _IN_THE_FOLDER,
    "--output": "save one plan's problem with --store and --where",
    "--pin": "pin products in the product list's column `pinned`",
    "--start": "each plan has products of its own",
}


@dataclass(frozen=True)
class ChainOptions:
    """The options of `shelflist plan` for writing many plans to a folder.

    Setting any other field without `folder` raises a usage error.
    """

    per_category: bool
    folder: Path | None
    resume: bool
    overwrite: bool
    scheduler: str | None
    prove: bool
    borrow: bool

    def __post_init__(self) -> None:
        if self.resume and self.overwrite:
            raise click.UsageError("--resume and --overwrite exclude each other")
        if str(self.folder) == "-":
            raise click.UsageError("--folder needs the name of a folder")
        for name, value in vars(self).items():
            if value and self.folder is None:
                flag = "--dask" if name == "scheduler" else flag_for(name)
                raise click.UsageError(f"{flag} needs --folder")

    def refuse(self, options_of_one_plan: Mapping[str, object]) -> None:
        """Raises a usage error if the user gave a flag that does not go with `--folder`, such as `--report`.

        `options_of_one_plan` maps each such flag to its value, which is None or empty if the flag was not given.
        """
        for flag, value in options_of_one_plan.items():
            if value:
                raise click.UsageError(f"{flag} does not go with --folder: {_INSTEAD[flag]}")


def chain_options(command: Command) -> Command:
    """Adds `--folder` and the options that go with it to a command, as one `ChainOptions` argument, `chain`."""

    @click.option("--per-category", is_flag=True, help="Make a plan for each category. Needs --folder.")
    @click.option(
        "--folder",
        type=click.Path(file_okay=False, path_type=Path),
        metavar="DIR",
        help="Make the plans side by side, --workers at a time, and write them and their ranking here.",
    )
    @click.option("--resume", is_flag=True, help="Keep the plans already in the folder, and make the rest.")
    @click.option("--overwrite", is_flag=True, help="Discard the plans and reports already in the folder.")
    @click.option("--dask", "scheduler", metavar="ADDRESS", help="Make the folder's plans on this Dask cluster.")
    @click.option("--borrow", is_flag=True, help="Smooth each store's log with the other stores' households.")
    @click.option("--prove", is_flag=True, help="Spend the rest of each plan's time on proving a bound.")
    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        chain = ChainOptions(**take_fields(ChainOptions, given))
        return command(chain=chain, **given)

    return gathered
