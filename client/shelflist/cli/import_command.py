"""`shelflist import`."""

import gc
import json
from pathlib import Path
from typing import Any

import click

from shelflist.cli.options import OUTPUT_FILE
from shelflist.cli.plain_text import say, write_output
from shelflist.cli.table_options import Dialect, dialect_options, purchases_option
from shelflist.files import problem_json
from shelflist.files.disk import check_writable
from shelflist.model.bulk import collection_paused


@click.command("import")
@click.option("--products", required=True, metavar="FILE", help="Ids with profits, or with prices and costs.")
@click.option("--buyers", metavar="FILE", help="A row for each buyer or segment.")
@purchases_option(required=False)
@click.option("--left-share", default="0.5", metavar="SHARE", help="The share of buyers who enter from the left.")
@click.option("--store", metavar="ID", help="Use only this store's purchases.")
@click.option("--per-store", is_flag=True, help="Write a batch file with a query for each store.")
@click.option("--block-by", multiple=True, metavar="COLUMN", help="Keep each group together, such as each brand.")
@click.option("--name", help="The problem's name, which heads its report.  [default: the output's name]")
@dialect_options
@click.option("--output", type=OUTPUT_FILE, help="Write here instead of to standard output.")
def import_tables(
    products: str,
    buyers: str | None,
    purchases: tuple[str, ...],
    left_share: str,
    store: str | None,
    per_store: bool,
    block_by: tuple[str, ...],
    name: str | None,
    dialect: Dialect,
    output: Path | None,
) -> None:
    """Make a problem from CSV, TSV or xlsx tables."""
    from shelflist.files import tables

    if (buyers is None) == (not purchases):
        raise click.UsageError("give either --buyers or --purchases")
    if (store is not None) + per_store > bool(purchases):
        raise click.UsageError("--store and --per-store need --purchases, and exclude each other")
    output = None if str(output) == "-" else output
    if output is not None:
        check_writable(output, [products, buyers, *purchases])
    with dialect.reading() as reading, collection_paused():
        name = name or (output.stem if output else None)
        common: dict[str, Any] = {"left_share": left_share, "block_by": block_by, "name": name, "reading": reading}
        if not purchases:
            pieces = problem_json(tables.import_buyers(products, str(buyers), **common))
        elif per_store:
            stores = tables.import_stores(products, purchases, **common)
            pieces = (json.dumps({"id": each, "problem": problem.to_dict()}) + "\n" for each, problem in stores)
        else:
            pieces = problem_json(tables.import_purchases(products, purchases, store=store, **common))
        write_output(output, pieces)
        gc.freeze()  # The command is about to end, so the collector need not scan what is left.
    if output is not None:
        say(f"Wrote {output}. Next: shelflist {'batch' if per_store else 'solve'} {output}")
