"""The `plan` command, which reads a product list and a purchase log, proposes a new shelf and estimates its gain."""

import gc
import json
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, astuple, replace
from pathlib import Path
from typing import Any

import click

from shelflist import planner
from shelflist.cli.category_options import category_options, products_option
from shelflist.cli.chain_options import ChainOptions, chain_options
from shelflist.cli.exits import Exit, exit_for_status
from shelflist.cli.import_command import batch_lines
from shelflist.cli.interrupts import stop_on_interrupt
from shelflist.cli.options import OUTPUT_FILE, Connection, query_options
from shelflist.cli.plain_text import check_outputs, say, warn, write_output
from shelflist.cli.plan_options import plan_options
from shelflist.cli.progress import Update, live_line, search_summary
from shelflist.cli.shelf_files import ShelfFiles
from shelflist.cli.table_options import Dialect, dialect_options, purchases_option
from shelflist.files import problem_json
from shelflist.model import InvalidInput, Options
from shelflist.model.bulk import collection_paused
from shelflist.model.text import harmless
from shelflist.planner import Assumptions, Category, Limits, Plan, Progress
from shelflist.planner.pinning import read_pins, with_pins
from shelflist.report.plan_words import PlanWords


@click.command()
@products_option
@purchases_option(required=True)
@plan_options
@click.option(
    "--pin",
    "pins",
    multiple=True,
    metavar="ID[=ID]",
    help="In a swap plan, keep a product in its spot, or give it the spot that another has today.",
)
@click.option("--report", "page", type=OUTPUT_FILE, help="Write the plan as a web page.")
@click.option("--csv", "table", type=OUTPUT_FILE, help="Write the shelf and the steps for a spreadsheet.")
@click.option("--output", type=OUTPUT_FILE, help="Save the problem, for `solve` and the other commands.")
@click.option("--per-store", is_flag=True, help="Make a plan for each store, each with the whole time limit.")
@chain_options
@category_options
@dialect_options
@query_options
def plan(
    products: str,
    purchases: tuple[str, ...],
    assumptions: Assumptions,
    limits: Limits,
    pins: tuple[str, ...],
    page: Path | None,
    table: Path | None,
    output: Path | None,
    per_store: bool,
    chain: ChainOptions,
    store: str | None,
    block_by: tuple[str, ...],
    name: str | None,
    dialect: Dialect,
    options: Options,
    as_json: bool,
    connection: Connection,
) -> Exit:
    """Plan a shelf from a product list and a purchase log.

    With --folder, plan every store or category of a chain.
    """
    files = ShelfFiles(page, table)
    if per_store and store is not None:
        raise click.UsageError("--store and --per-store exclude each other")
    if chain.folder is not None:
        from shelflist.cli.chain_run import ChainTables, run_chain

        chain.refuse({"--report": page, "--csv": table, "--output": output, "--pin": pins, "--start": options.start})
        tables = ChainTables(products, purchases, dialect, per_store, chain.per_category, store, block_by)
        return run_chain(tables, assumptions, limits, options, name, chain, connection, as_json)
    if "-" in map(str, (page, table, output)):
        raise click.UsageError("the plan goes to standard output, so --report, --csv and --output need file names")
    check_outputs([output, page, table], inputs=[products, *purchases])
    make_plan = connection.client().plan if connection.server else planner.plan_category

    name = name or next((path.stem for path in (output, page, table) if path), None)
    with dialect.reading(levels=None) as reading, collection_paused():
        common: dict[str, Any] = {"block_by": block_by, "name": name, "reading": reading}
        if per_store:
            categories = list(planner.read_stores(products, purchases, **common))
        else:
            categories = [planner.read_category(products, purchases, store=store, **common)]
        gc.freeze()  # The log lives as long as the process, so the garbage collector need never scan it.
    if pins:
        limits, categories = replace(limits, swap=True), [_pinned(category, pins) for category in categories]
    if per_store:
        for category in categories:
            for path in astuple(files.of_store(category.sales.store)):
                check_outputs([path], inputs=[products, *purchases, output])
    if output is not None:
        problems = ((each.sales.store, planner.plan_problem(each, assumptions, limits)) for each in categories)
        write_output(output, batch_lines(problems) if per_store else problem_json(next(problems)[1]))
        say(f"Wrote {output}")

    codes = []
    with stop_on_interrupt() as stop:
        for category in _until_stopped(categories, stop):
            label = f"Store {harmless(category.sales.store)}: " if per_store else ""
            with live_line(f"{label}Modelling the shoppers") as update:
                watch = _watcher(update, label) if update else None
                made = make_plan(category, assumptions, options, **asdict(limits), on_progress=watch, stop=stop)
            _show(made, category.sales.store if per_store else None, as_json)
            its_files = files.of_store(category.sales.store) if per_store else files
            its_files.write_plan(made)
            codes.append(exit_for_status(made.solution.status))
    return max(codes) if len(codes) == len(categories) else Exit.INTERRUPTED


def _pinned(category: Category, texts: Sequence[str]) -> Category:
    """Returns the category with the `--pin` options applied. `texts` holds their values.

    "cola" keeps cola where it stands today, and "cola=lime" requires cola to take lime's spot.
    """
    try:
        return with_pins(category, read_pins(texts, {product.id for product in category.shelf.products}))
    except InvalidInput as error:
        flagged = (replace(each, path="--pin") if each.path == "pins" else each for each in error.violations)
        raise InvalidInput(flagged) from None


def _until_stopped(categories: Sequence[Category], stop: threading.Event) -> Iterator[Category]:
    for done, category in enumerate(categories):
        if stop.is_set():
            say(f"Stopped after {done:,} of {len(categories):,} plans.")
            return
        yield category


def _watcher(update: Update, label: str) -> Callable[[Progress], None]:
    """Returns a callback that passes a plan's progress to `update` as a line of text that starts with `label`."""

    def watch(progress: Progress) -> None:
        if progress.folds_done < progress.folds:
            text = f"Testing on held-out households, {progress.folds_done + 1} of {progress.folds}"
            update(label + text, progress.folds_done / progress.folds)
        elif progress.cap is not None:
            update(f"{label}Trying a cap of {progress.cap}", None)
        else:
            update(label + (search_summary(progress.best) if progress.best else "Searching"), None)

    return watch


def _show(plan: Plan, store: str | None, as_json: bool) -> None:
    if as_json:
        result = plan.to_dict() if store is None else {"id": store} | plan.to_dict()
        print(json.dumps(result), flush=True)
        for warning in PlanWords(plan).gain.warnings():
            warn(warning.replace("`", ""))
        return
    from shelflist.cli.plan_display import PlanDisplay

    if store is None:
        PlanDisplay(plan).whole()
    else:
        PlanDisplay(plan).summary()
