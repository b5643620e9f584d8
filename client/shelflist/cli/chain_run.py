"""Runs `shelflist plan --folder`, which makes a plan for each store or category of a chain."""

import gc
import json
import logging
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from typing import Any

import click

from shelflist.chain import Folder, Ranking, Settings, plan_chain, write_summary
from shelflist.chain.chain_words import ChainWords
from shelflist.chain.folder import INDEX, PLANS, SUMMARY
from shelflist.chain.origin import Origin
from shelflist.chain.venues import Venue
from shelflist.cli.chain_options import ChainOptions
from shelflist.cli.chain_progress import ChainProgress
from shelflist.cli.exits import Exit, exit_for_outcomes
from shelflist.cli.flags import flag_for
from shelflist.cli.interrupts import stop_on_interrupt
from shelflist.cli.options import NEEDS_DASK, Connection
from shelflist.cli.plain_text import say, warn
from shelflist.cli.progress import live_line
from shelflist.cli.table_options import Dialect
from shelflist.model import Options
from shelflist.model.bulk import collection_paused
from shelflist.planner import Assumptions, Limits
from shelflist.tables import Chain
from shelflist.tables.reading import WARNING

_RETRIES = 12
"""How many times a failed call to a server is retried. The pauses add up to about 40 s, to outlast an outage."""
_SINGULAR = {"columns": "column", "sheets": "sheet", "real_households": "real_household"}
"""Maps a plural field name to the singular name of its repeatable flag: the field `sheets` holds `--sheet` values."""


@dataclass(frozen=True)
class ChainTables:
    """A retail chain's product list and logs, with the options for reading them and splitting them into plans."""

    products: str
    purchases: Sequence[str]
    dialect: Dialect
    per_store: bool
    per_category: bool
    store: str | None
    block_by: Sequence[str]

    def read(self) -> tuple[Chain, list[str]]:
        """Reads the tables. Returns the `Chain`, and the warnings from reading, which are not specific to one plan."""
        notes: list[str] = []
        split = {"per_store": self.per_store, "per_category": self.per_category}
        with self.dialect.reading(levels=None) as reading, collection_paused():

            def note(text: str) -> None:
                notes.append(text)
                reading.note(text)

            recording = replace(reading, note=note)
            chain = Chain(self.products, self.purchases, recording, store=self.store, block_by=self.block_by, **split)
            gc.freeze()  # The log lives as long as the process, so the garbage collector need never scan it.
        return chain, [text.removeprefix(WARNING) for text in dict.fromkeys(notes) if text.startswith(WARNING)]


def run_chain(
    tables: ChainTables,
    assumptions: Assumptions,
    limits: Limits,
    options: Options,
    name: str | None,
    given: ChainOptions,
    connection: Connection,
    as_json: bool,
) -> Exit:
    """Makes a plan for each store or category of a retail chain, and returns the exit code.

    The plans, and a summary that ranks them, are written to `given.folder`.
    """
    assert given.folder is not None
    if not (tables.per_store or tables.per_category):
        raise click.UsageError("--folder needs --per-store, --per-category or both")
    if given.borrow and not tables.per_store:
        raise click.UsageError("--borrow needs --per-store")
    connection.check_not_with_dask(given.scheduler)
    # Each plan gets one core and, without --prove, seeks no proof. With --engine, a proof is always sought.
    shelves_only = options.shelves_only or not (given.prove or options.engine != "auto")
    settings = Settings(assumptions, limits, replace(options, workers=1, shelves_only=shelves_only), name, given.borrow)
    origin = Origin.of(tables.products, tables.purchases, _flags(tables, settings))
    inputs = [tables.products, *tables.purchases]
    folder = Folder(given.folder, origin, inputs, resume=given.resume, overwrite=given.overwrite)
    with closing(_venue(connection, given.scheduler, options.workers)) as venue:
        chain, warnings = tables.read()
        with folder.open(chain.keys):
            _plan_showing_progress(chain, settings, folder, venue)
            ranking = write_summary(folder.path, settings, len(chain), warnings)
    say(f"Wrote {folder.path / INDEX}, {SUMMARY} and {PLANS}")
    _show(ranking, len(chain), as_json)
    if folder.outcomes.total() < len(chain):
        return Exit.INTERRUPTED
    return exit_for_outcomes(folder.outcomes)


def _venue(connection: Connection, scheduler: str | None, workers: int | None) -> Venue:
    """Returns the `Venue` that will make the plans: Shelflist servers, a Dask cluster, or this machine's cores.

    A server or cluster is contacted at once, so that a wrong address is reported before the tables are read.
    """
    if connection.server:
        from shelflist.chain.venues.servers import Servers

        connection.client().is_serving()
        return Servers(connection.client(_RETRIES), workers)
    if scheduler:
        try:
            from shelflist.chain.venues.cluster import Cluster
        except ImportError:
            raise click.UsageError(NEEDS_DASK) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Failures reach the user as errors.
        return Cluster(scheduler)
    from shelflist.chain.venues.cores import Cores

    return Cores(workers)


def _plan_showing_progress(chain: Chain, settings: Settings, folder: Folder, venue: Venue) -> None:
    try:
        with stop_on_interrupt() as stop, live_line("Planning") as update:
            progress = ChainProgress(len(chain), folder.outcomes.total(), venue, update)
            plan_chain(chain, settings, folder, venue, on_progress=progress.show, stop=stop)
    except BaseException:
        say(f"Stopped after {folder.outcomes.total():,} of {len(chain):,} plans. Go on with --resume.")
        raise
    progress.finish()


def _flags(tables: ChainTables, settings: Settings) -> dict[str, Any]:
    """Maps each flag that can affect a plan to its value, so that `--resume` can detect a changed setting."""
    given = asdict(tables) | asdict(settings)
    for group in ("dialect", "assumptions", "limits", "options"):
        given |= given.pop(group)
    given["prove"] = not given.pop("shelves_only")
    return {
        flag_for(_SINGULAR.get(name, name)): value
        for name, value in given.items()
        if name not in ("products", "purchases", "workers", "start")
    }


def _show(ranking: Ranking, wanted: int, as_json: bool) -> None:
    said = ChainWords(ranking, wanted)
    for warning in said.warnings():
        warn(warning.replace("`", ""))
    lines = [json.dumps(ranking.to_dict())] if as_json else [said.counts(), said.total(), said.all_plans()]
    print("\n".join(filter(None, lines)))
