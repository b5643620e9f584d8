"""`shelflist batch`."""

import os
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

import click

from shelflist.cli.exits import Exit
from shelflist.cli.options import OUTPUT_FILE, Connection, max_changes_option, max_moves_option, query_options
from shelflist.cli.plain_text import say
from shelflist.cli.progress import live_line
from shelflist.files.disk import check_writable, opened
from shelflist.files.queries import BadLine, QueryReader
from shelflist.files.results import ResultFile
from shelflist.model import Options, Query, Reply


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
    if scheduler and connection.server:
        raise click.UsageError("give --dask or --server (SHELFLIST_SERVER), not both")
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
                    if update and time.monotonic() > shown_at + 0.1:
                        update(_tally(results.outcomes), file.tell() / size if size else None)
                        shown_at = time.monotonic()
        except BaseException:
            say(f"Stopped after {_tally(results.outcomes)}.{' Go on with --resume.' if output else ''}")
            raise
    for warning in reader.warnings:
        say(f"warning: {warning}")
    earlier = f" {len(results.answered):,} were kept from an earlier run." if results.answered else ""
    say(f"{_tally(results.outcomes)} in {time.monotonic() - started:.1f} s.{earlier}")
    codes = {"failed": Exit.FAILURE, "invalid": Exit.BAD_INPUT, "unknown": Exit.OUT_OF_TIME}
    return next((code for outcome, code in codes.items() if results.outcomes[outcome]), Exit.ANSWERED)


def _queries(entries: Iterable[Query | BadLine], results: ResultFile) -> Iterator[Query]:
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
            raise click.UsageError("--dask needs the dask extra: pip install '.[dask]' in Shelflist's folder") from None
        return batch_on_dask(queries, scheduler)
    from shelflist import solver

    return solver.batch(queries)


def _tally(outcomes: Counter[str]) -> str:
    counts = dict(outcomes)  # Another thread may be adding to them.
    kinds = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(counts.items()))
    total = sum(counts.values())
    results = "1 result" if total == 1 else f"{total:,} results"
    return f"{results} ({kinds})" if kinds else results
