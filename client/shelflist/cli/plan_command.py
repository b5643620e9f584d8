"""`shelflist plan`. The report, the chain and rich are imported late, so that a plan for a program starts sooner."""

import gc
import json
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

import click

from shelflist import planner
from shelflist.cli.category_options import category_options, products_option
from shelflist.cli.chain_options import ChainOptions, chain_options
from shelflist.cli.exits import Exit
from shelflist.cli.import_command import batch_lines
from shelflist.cli.interrupts import stop_on_interrupt
from shelflist.cli.options import OUTPUT_FILE, Connection, query_options
from shelflist.cli.plain_text import harmless, say, write_output
from shelflist.cli.plan_options import plan_options
from shelflist.cli.progress import Update, live_line, standing
from shelflist.cli.table_options import Dialect, dialect_options, purchases_option
from shelflist.files import problem_json
from shelflist.files.disk import check_writable
from shelflist.model import InvalidInput, Options
from shelflist.model.bulk import collection_paused
from shelflist.planner import Assumptions, Category, Limits, Plan, Progress
from shelflist.planner.pinning import read_pins, with_pins
from shelflist.report.plan_words import PlanWords

_EXITS = {"infeasible": Exit.INFEASIBLE, "unknown": Exit.OUT_OF_TIME}


@dataclass(frozen=True)
class _Pictures:
    page: Path | None
    table: Path | None

    def of_store(self, store: str) -> "_Pictures":
        """`plan.html` becomes `plan-North.html`. Quoting keeps any name inside the folder, and two names apart."""
        suffix = "".join(letter if letter.isalnum() else quote(letter, safe=" ") for letter in store)
        return _Pictures(*(path and path.with_stem(f"{path.stem}-{suffix}") for path in astuple(self)))

    def write(self, plan: Plan) -> None:
        if plan.solution.shelf is None:
            if self.page or self.table:
                say("There is no shelf, so no report was written.")
            return
        if self.page:
            from shelflist.report.page import plan_page

            write_output(self.page, [plan_page(plan)])
            say(f"Wrote {self.page}")
        if self.table:
            from shelflist.report.spreadsheet import plan_csv

            write_output(self.table, [plan_csv(plan)])
            say(f"Wrote {self.table}")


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
    """Plan a shelf, or a whole chain's, from a product list and a purchase log."""
    pictures = _Pictures(page, table)
    if per_store and store is not None:
        raise click.UsageError("--store and --per-store exclude each other")
    if chain.folder is not None:
        from shelflist.cli.chain_run import ChainTables, run_chain

        chain.refuse({"--report": page, "--csv": table, "--output": output, "--pin": pins, "--start": options.start})
        tables = ChainTables(products, purchases, dialect, per_store, chain.per_category, store, block_by)
        return run_chain(tables, assumptions, limits, options, name, chain, connection, as_json)
    if "-" in map(str, (page, table, output)):
        raise click.UsageError("the plan goes to standard output, so --report, --csv and --output need file names")
    _check_outputs([output, page, table], [products, *purchases])
    make_plan = connection.client().plan if connection.server else planner.plan_category

    name = name or next((path.stem for path in (output, page, table) if path), None)
    with dialect.reading(levels=None) as reading, collection_paused():
        common: dict[str, Any] = {"block_by": block_by, "name": name, "reading": reading}
        if per_store:
            categories = list(planner.read_stores(products, purchases, **common))
        else:
            categories = [planner.read_category(products, purchases, store=store, **common)]
        gc.freeze()  # The log lives as long as the process, so the collector need never scan it.
    if pins:
        limits, categories = replace(limits, swap=True), [_pinned(category, pins) for category in categories]
    if per_store:
        each_store = [path for each in categories for path in astuple(pictures.of_store(each.sales.store))]
        for path in each_store:
            _check_outputs([path], [products, *purchases, output])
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
            (pictures.of_store(category.sales.store) if per_store else pictures).write(made)
            codes.append(_EXITS.get(made.solution.status, Exit.ANSWERED))
    return max(codes) if len(codes) == len(categories) else Exit.INTERRUPTED


def _pinned(category: Category, texts: Sequence[str]) -> Category:
    try:
        return with_pins(category, read_pins(texts, {product.id for product in category.shelf.products}))
    except InvalidInput as error:
        flagged = (replace(each, path="--pin") if each.path == "pins" else each for each in error.violations)
        raise InvalidInput(flagged) from None


def _check_outputs(outputs: Sequence[Path | None], inputs: Sequence[str | Path | None]) -> None:
    for index, output in enumerate(outputs):
        if output is not None:
            check_writable(output, [*inputs, *outputs[:index]])


def _until_stopped(categories: Sequence[Category], stop: threading.Event) -> Iterator[Category]:
    for done, category in enumerate(categories):
        if stop.is_set():
            say(f"Stopped after {done:,} of {len(categories):,} plans.")
            return
        yield category


def _watcher(update: Update, label: str) -> Callable[[Progress], None]:
    def watch(progress: Progress) -> None:
        if progress.folds_done < progress.folds:
            text = f"Testing on held-out households, {progress.folds_done + 1} of {progress.folds}"
            update(label + text, progress.folds_done / progress.folds)
        elif progress.cap is not None:
            update(f"{label}Trying a cap of {progress.cap}", None)
        else:
            update(label + (standing(progress.best) if progress.best else "Searching"), None)

    return watch


def _show(plan: Plan, store: str | None, as_json: bool) -> None:
    if as_json:
        print(json.dumps(({} if store is None else {"id": store}) | plan.to_dict()), flush=True)
        for warning in PlanWords(plan).gain.warnings():
            say(f"warning: {warning.replace('`', '')}")
        return
    from shelflist.cli.plan_display import PlanDisplay

    if store is None:
        PlanDisplay(plan).whole()
    else:
        PlanDisplay(plan).summary()
