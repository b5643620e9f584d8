"""The `batch` command, which answers a file of queries locally, on a server or on a Dask cluster."""

import os
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

import click

from shelflist.cli.exits import Exit, exit_for_outcomes
from shelflist.cli.options import (
    NEEDS_DASK,
    OUTPUT_FILE,
    Connection,
    max_changes_option,
    max_moves_option,
    query_options,
)
from shelflist.cli.plain_text import say, warn
from shelflist.cli.progress import live_line
from shelflist.files.disk import check_writable, opened
from shelflist.files.queries import BadLine, QueryReader
from shelflist.files.results import ResultFile
from shelflist.model import Options, Query, Reply

_SECONDS_BETWEEN_UPDATES = 0.1


@click.command()
@click.argument("path", metavar="QUERIES.jsonl")
@click.option("--output", type=OUTPUT_FILE, help="Write the results here instead of to standard output.")
@click.option("--resume", is_flag=True, help="Keep the results already in the output, and answer the rest.")
@click.option("--overwrite", is_flag=True, help="Discard the results already in the output.")
@click.option("--dask", "scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
@max_moves_option
@max_changes_option
@query_options
def batch(
    path: str,
    output: Path | None,
    resume: bool,
    overwrite: bool,
    scheduler: str | None,
    max_moves: int | None,
    max_changes: int | None,
    options: Options,
    as_json: bool,
    connection: Connection,
) -> Exit:
    """Answer a file of queries, with one result line for each."""
    output = None if str(output) == "-" else output
    if resume and (overwrite or output is None):
        raise click.UsageError("--resume needs --output, and excludes --overwrite")
    connection.check_not_with_dask(scheduler)
    if output is not None:
        check_writable(output, [path])
    started = time.monotonic()
    with opened(path) as file, closing(ResultFile(output, resume=resume, overwrite=overwrite)) as results:
        reader = QueryReader(Path(path).parent, options, results.answered, max_moves, max_changes)
        size = os.fstat(file.fileno()).st_size if file.seekable() else 0
        try:
            with live_line("Answering", wanted=output is not None or not os.isatty(1)) as update:
                shown_at = 0.0
                for reply in _replies(_queries(reader.read(file), results), scheduler, connection):
                    results.write(reply.to_dict())
                    if update and time.monotonic() > shown_at + _SECONDS_BETWEEN_UPDATES:
                        update(_tally(results.outcomes), file.tell() / size if size else None)
                        shown_at = time.monotonic()
        except BaseException:
            advice = " Go on with --resume." if output else ""
            say(f"Stopped after {_tally(results.outcomes)}.{advice}")
            raise
    for warning in reader.warnings:
        warn(warning)
    earlier = f" {len(results.answered):,} were kept from an earlier run." if results.answered else ""
    say(f"{_tally(results.outcomes)} in {time.monotonic() - started:.1f} s.{earlier}")
    return exit_for_outcomes(results.outcomes)


def _queries(entries: Iterable[Query | BadLine], results: ResultFile) -> Iterator[Query]:
    """Yields the valid queries, and writes an error to `results` for each bad line."""
    for entry in entries:
        if isinstance(entry, BadLine):
            results.write({"id": entry.id, "error": f"line {entry.line}: {entry.error}", "invalid": True})
        else:
            yield entry


def _replies(queries: Iterator[Query], scheduler: str | None, connection: Connection) -> Iterator[Reply]:
    if connection.server:
        return connection.client().batch(queries)
    if scheduler:
        try:
            from shelflist.cluster.batches import batch_on_dask
        except ImportError:
            raise click.UsageError(NEEDS_DASK) from None
        return batch_on_dask(queries, scheduler)
    from shelflist import solver

    return solver.batch(queries)


def _tally(outcomes: Counter[str]) -> str:
    """Returns a count of the results for the user, such as "3 results (1 no, 2 yes)"."""
    counts = dict(outcomes)  # Another thread may be adding to them.
    kinds = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(counts.items()))
    total = sum(counts.values())
    results = "1 result" if total == 1 else f"{total:,} results"
    return f"{results} ({kinds})" if kinds else results
