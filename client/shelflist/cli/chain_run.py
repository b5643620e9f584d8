"""`shelflist plan --folder`: a whole chain's plans. It is loaded only for that."""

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
from shelflist.cli.exits import Exit
from shelflist.cli.interrupts import stop_on_interrupt
from shelflist.cli.options import Connection
from shelflist.cli.plain_text import say
from shelflist.cli.progress import live_line
from shelflist.cli.table_options import Dialect
from shelflist.model import Options
from shelflist.model.bulk import collection_paused
from shelflist.planner import Assumptions, Limits
from shelflist.tables import Chain
from shelflist.tables.reading import WARNING

_RETRIES = 12
"""They ride out about 40 s without any server, as a batch does."""
_FLAGS = {"columns": "column", "sheets": "sheet", "real_households": "real_household"}
"""The fields whose flag has another name."""


@dataclass(frozen=True)
class ChainTables:
    """Which tables to read, and how to split them into plans."""

    products: str
    purchases: Sequence[str]
    dialect: Dialect
    per_store: bool
    per_category: bool
    store: str | None
    block_by: Sequence[str]

    def read(self) -> tuple[Chain, list[str]]:
        """Returns the chain, and the warnings that concern all its plans."""
        notes: list[str] = []
        split = {"per_store": self.per_store, "per_category": self.per_category}
        with self.dialect.reading(levels=None) as reading, collection_paused():

            def note(text: str) -> None:
                notes.append(text)
                reading.note(text)

            heard = replace(reading, note=note)
            chain = Chain(self.products, self.purchases, heard, store=self.store, block_by=self.block_by, **split)
            gc.freeze()  # The log lives as long as the process, so the collector need never scan it.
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
    assert given.folder is not None
    if not (tables.per_store or tables.per_category):
        raise click.UsageError("--folder needs --per-store, --per-category or both")
    if given.borrow and not tables.per_store:
        raise click.UsageError("--borrow needs --per-store")
    if given.scheduler and connection.server:
        raise click.UsageError("give --dask or --server (SHELFLIST_SERVER), not both")
    # The cores go to plans side by side, and the time to shelves. A named engine does nothing but prove.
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
    codes = {"failed": Exit.FAILURE, "invalid": Exit.BAD_INPUT, "unknown": Exit.OUT_OF_TIME}
    return next((code for outcome, code in codes.items() if folder.outcomes[outcome]), Exit.ANSWERED)


def _venue(connection: Connection, scheduler: str | None, workers: int | None) -> Venue:
    """Connects before the tables are read, so that a wrong address costs no wait."""
    if connection.server:
        from shelflist.chain.venues.servers import Servers

        connection.client().is_serving()
        return Servers(connection.client(_RETRIES), workers)
    if scheduler:
        try:
            from shelflist.chain.venues.cluster import Cluster
        except ImportError:
            raise click.UsageError("--dask needs the dask extra: pip install '.[dask]' in Shelflist's folder") from None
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
    """Returns every option that can change a plan. Where the plans run, and how many at once, cannot."""
    given = asdict(tables) | asdict(settings)
    for group in ("dialect", "assumptions", "limits", "options"):
        given |= given.pop(group)
    given["prove"] = not given.pop("shelves_only")
    return {
        f"--{_FLAGS.get(name, name).replace('_', '-')}": value
        for name, value in given.items()
        if name not in ("products", "purchases", "workers", "start")
    }


def _show(ranking: Ranking, wanted: int, as_json: bool) -> None:
    said = ChainWords(ranking, wanted)
    for warning in said.warnings():
        say(f"warning: {warning.replace('`', '')}")
    lines = [json.dumps(ranking.to_dict())] if as_json else [said.counts(), said.total(), said.all_plans()]
    print("\n".join(filter(None, lines)))
