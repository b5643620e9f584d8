"""The `import` command, which turns tables into a problem file, or into a batch file with a query for each store."""

import gc
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shelflist.cli.category_options import category_options, checked_assumptions, products_option
from shelflist.cli.options import OUTPUT_FILE
from shelflist.cli.plain_text import say, write_output
from shelflist.cli.table_options import Dialect, dialect_options, purchases_option
from shelflist.files import problem_json
from shelflist.files.disk import check_writable
from shelflist.model import Problem
from shelflist.model.bulk import collection_paused
from shelflist.report import words

if TYPE_CHECKING:
    from shelflist.planner import Assumptions

_EXTREME_CASE = (
    "These buyers are the extreme case: every purchase follows the order of the shelf, so their profit is not the "
    "till's and their gain is far too large. For a gain to expect, use `shelflist plan`, or add --sway 0.1."
)


@click.command("import")
@products_option
@click.option("--buyers", metavar="FILE", help="A table with a row for each buyer or segment.")
@purchases_option(required=False)
@click.option(
    "--sway",
    metavar="SHARE",
    help="The share of purchases that the order can change. Today's shelf then sells what the log shows.",
)
@click.option("--levels", is_flag=True, help="Read a fixture: each product's level, width and facings.")
@click.option("--per-store", is_flag=True, help="Write a batch file with a query for each store.")
@category_options
@dialect_options
@click.option("--output", type=OUTPUT_FILE, help="Write here instead of to standard output.")
def import_tables(
    products: str,
    buyers: str | None,
    purchases: tuple[str, ...],
    sway: str | None,
    levels: bool,
    left_share: str,
    store: str | None,
    per_store: bool,
    block_by: tuple[str, ...],
    name: str | None,
    dialect: Dialect,
    output: Path | None,
) -> None:
    """Make a problem from tables: a product list, and a purchase log or a list of buyers."""
    from shelflist import tables

    if (buyers is None) == (not purchases):
        raise click.UsageError("give either --buyers or --purchases")
    one_store = store is not None
    if (one_store and per_store) or ((one_store or per_store) and not purchases):
        raise click.UsageError("--store and --per-store need --purchases, and exclude each other")
    if sway is not None and not purchases:
        raise click.UsageError("--sway needs --purchases")
    assumptions = None if sway is None else checked_assumptions(sway, left_share)
    output = None if str(output) == "-" else output
    if output is not None:
        check_writable(output, [products, buyers, *purchases])
    with dialect.reading(levels) as reading, collection_paused():
        name = name or (output.stem if output else None)
        common: dict[str, Any] = {"block_by": block_by, "name": name, "reading": reading}
        if assumptions is not None:
            pieces = _matching_the_till(products, purchases, assumptions, store, per_store, common)
        elif not purchases:
            pieces = problem_json(tables.import_buyers(products, str(buyers), left_share=left_share, **common))
        elif per_store:
            pieces = batch_lines(tables.import_stores(products, purchases, left_share=left_share, **common))
        else:
            problem = tables.import_purchases(products, purchases, store=store, left_share=left_share, **common)
            pieces = problem_json(problem)
        write_output(output, pieces)
        gc.freeze()  # The command is about to end, so the garbage collector need not scan what is left.
    if assumptions is not None:
        say(
            f"Assumed that the order can change {words.share(assumptions.sway)} of households' purchases (--sway), "
            f"and that {words.share(assumptions.left_share)} enter from the left (--left-share)."
        )
    elif purchases:
        say(_EXTREME_CASE)
    if output is not None:
        say(f"Wrote {output}. Next: shelflist {'batch' if per_store else 'solve'} {output}")


def batch_lines(stores: Iterable[tuple[str, Problem]]) -> Iterator[str]:
    """Yields one batch-file line for each (store id, problem) pair. The store's id becomes the query's id."""
    return (json.dumps({"id": store, "problem": problem.to_dict()}) + "\n" for store, problem in stores)


def _matching_the_till(
    products: str,
    purchases: tuple[str, ...],
    assumptions: "Assumptions",
    store: str | None,
    per_store: bool,
    common: dict[str, Any],
) -> Iterator[str]:
    """Returns, in pieces, the text that `import --sway` writes: a problem file, or with `per_store` a batch file.

    Each problem's buyers are weighted so that today's shelf sells exactly the units in the purchase log.
    """
    from shelflist import planner  # The other commands start sooner without it.

    if per_store:
        stores = planner.read_stores(products, purchases, **common)
        return batch_lines((each.sales.store, each.problem(assumptions)) for each in stores)
    return problem_json(planner.read_category(products, purchases, store=store, **common).problem(assumptions))
