"""`shelflist import`."""

import gc
import json
from pathlib import Path
from typing import Any

import click

from shelflist.cli.options import OUTPUT_FILE
from shelflist.cli.plain_text import say, write_output
from shelflist.cli.progress import live_line
from shelflist.files import problem_json
from shelflist.files.disk import check_writable
from shelflist.model import InvalidInput
from shelflist.model.bulk import collection_paused
from shelflist.model.errors import shown, unknown_name


@click.command("import")
@click.option("--products", required=True, metavar="FILE", help="Ids with profits, or with prices and costs.")
@click.option("--buyers", metavar="FILE", help="A row for each buyer or segment.")
@click.option("--purchases", metavar="FILE", help="A row for each item bought.")
@click.option("--left-share", default="0.5", metavar="SHARE", help="The share of buyers who enter from the left.")
@click.option("--store", metavar="ID", help="Use only this store's purchases.")
@click.option("--per-store", is_flag=True, help="Write a batch file with a query for each store.")
@click.option("--block-by", multiple=True, metavar="COLUMN", help="Keep each group together, such as each brand.")
@click.option("--name", help="The problem's name, which heads its report.  [default: the output's name]")
@click.option("--column", "columns", multiple=True, metavar="ROLE=NAME", help="Name a column: profit='Net per unit'.")
@click.option("--sheet", "sheets", multiple=True, metavar="NAME", help="The sheet to read, where several could be.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, where it is unclear.")
@click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250, where it is not Unicode.")
@click.option("--output", type=OUTPUT_FILE, help="Write here instead of to standard output.")
def import_tables(
    products: str,
    buyers: str | None,
    purchases: str | None,
    left_share: str,
    store: str | None,
    per_store: bool,
    block_by: tuple[str, ...],
    name: str | None,
    columns: tuple[str, ...],
    sheets: tuple[str, ...],
    decimal: str | None,
    encoding: str | None,
    output: Path | None,
) -> None:
    """Make a problem from CSV, TSV or xlsx tables."""
    from shelflist.files import tables

    if (buyers is None) == (purchases is None):
        raise click.UsageError("give either --buyers or --purchases")
    if (store is not None) + per_store > (purchases is not None):
        raise click.UsageError("--store and --per-store need --purchases, and exclude each other")
    output = None if str(output) == "-" else output
    if output is not None:
        check_writable(output, [products, buyers, purchases])
    with live_line("Reading") as update, collection_paused():
        reading = tables.Reading(
            columns=_named_columns(columns),
            sheets=sheets,
            encoding=_checked_encoding(encoding),
            decimal={"point": ".", "comma": ",", None: None}[decimal],
            note=say,
            progress=lambda fraction: update and update(f"Reading purchases, {fraction:.0%}", fraction),
        )
        name = name or (output.stem if output else None)
        common: dict[str, Any] = {"left_share": left_share, "block_by": block_by, "name": name, "reading": reading}
        if purchases is None:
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


def _named_columns(choices: tuple[str, ...]) -> dict[str, str]:
    from shelflist.files.tables.columns import USUAL_NAMES

    named = {}
    for choice in choices:
        role, _, name = choice.partition("=")
        if not name:
            raise InvalidInput.at("--column", f"expected ROLE=NAME, such as profit=Margin, got {shown(choice)}")
        if role not in USUAL_NAMES:
            raise InvalidInput.at("--column", unknown_name("role", role, USUAL_NAMES))
        named[role] = name
    return named


def _checked_encoding(encoding: str | None) -> str | None:
    try:
        "a".encode(encoding or "utf-8")
    except LookupError:
        raise InvalidInput.at("--encoding", f"unknown encoding {shown(encoding)}; try utf-8 or cp1252") from None
    return encoding
