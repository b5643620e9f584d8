"""The commands `solve`, `decide`, `evaluate` and `classify`, which each take one problem, and the command `health`."""

import csv
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shelflist import model
from shelflist.cli.certificates import CertificateRequest, certificate_options
from shelflist.cli.exits import Exit, exit_for_status
from shelflist.cli.interrupts import stop_on_interrupt
from shelflist.cli.options import (
    OUTPUT_FILE,
    Command,
    Connection,
    connection_options,
    max_changes_option,
    query_options,
)
from shelflist.cli.plain_text import check_outputs, say, warn
from shelflist.cli.problem_input import load_problem, problem_argument
from shelflist.cli.progress import search_progress
from shelflist.cli.shelf_files import ShelfFiles
from shelflist.model import Decision, Options, Problem, Solution
from shelflist.model.constraints import broken_constraints
from shelflist.model.money import parse_min_profit
from shelflist.model.phrases import Phrases

if TYPE_CHECKING:
    from shelflist.cli.display import Display

_FOLDER = click.Path(file_okay=False, path_type=Path)


def _shelf_file_options(command: Command) -> Command:
    command = click.option("--csv", "table", type=OUTPUT_FILE, help="Also write the shelf for a spreadsheet.")(command)
    return click.option("--report", "page", type=OUTPUT_FILE, help="Also write the shelf as a web page.")(command)


@click.command()
@problem_argument
@max_changes_option
@_shelf_file_options
@certificate_options
@query_options
def solve(
    path: str,
    max_moves: int | None,
    max_changes: int | None,
    page: Path | None,
    table: Path | None,
    certificate: CertificateRequest,
    options: Options,
    as_json: bool,
    connection: Connection,
) -> Exit:
    """Find the most profitable shelf, with a proven upper bound."""
    check_outputs([page, table, certificate.path], inputs=[path])
    problem = load_problem(path, max_moves, max_changes)
    _warn_of_ignored_start(problem, options)
    with stop_on_interrupt() as stop, search_progress() as on_progress:
        solution: Solution = _backend(connection).solve(problem, options, on_progress=on_progress, stop=stop)
    solution = certificate.write_for(problem, solution)
    needs_sales = solution.shelf is not None and (page or table or not as_json)
    evaluation = model.evaluate(problem, solution.shelf) if needs_sales else None
    if as_json:
        _print_json(solution)
    else:
        _display(problem).solution(solution, evaluation)
    if evaluation is not None:
        ShelfFiles(page, table).write_shelf(problem, evaluation, solution)
    elif page or table:
        say("There is no shelf, so no file was written.")
    return exit_for_status(solution.status)


@click.command()
@problem_argument
@max_changes_option
@click.option("--min-profit", required=True, metavar="R", help="The profit to reach.")
@click.option("--proof", type=_FOLDER, help='With --engine pysat --formula cnf: write a "no" here, as CNF and DRAT.')
@certificate_options
@query_options
def decide(
    path: str,
    max_moves: int | None,
    max_changes: int | None,
    min_profit: str,
    proof: Path | None,
    certificate: CertificateRequest,
    options: Options,
    as_json: bool,
    connection: Connection,
) -> Exit:
    """Decide whether some shelf earns at least R, the --min-profit."""
    if proof is not None and (connection.server or (options.engine, options.formula) != ("pysat", "cnf")):
        raise click.UsageError("--proof needs --engine pysat --formula cnf, and no server")
    check_outputs([certificate.path], inputs=[path])
    wanted = parse_min_profit(min_profit)
    problem = load_problem(path, max_moves, max_changes)
    _warn_of_ignored_start(problem, options)
    decision: Decision
    with search_progress() as on_progress:
        if connection.server:
            decision = connection.client().decide(problem, wanted, options)
        else:
            with stop_on_interrupt() as stop:
                decision = _backend(connection).decide(
                    problem, wanted, options, on_progress=on_progress, stop=stop, proof=proof
                )
    decision = certificate.write_for(problem, decision)
    if as_json:
        _print_json(decision)
    else:
        _display(problem).decision(decision, model.evaluate(problem, decision.shelf) if decision.shelf else None)
    if proof is not None:
        written = [path for path in (proof / "formula.cnf", proof / "proof.drat") if path.exists()]
        say(f"Wrote {written[0]} and {written[1]}" if written else "No proof was written.")
    return Exit.OUT_OF_TIME if decision.answer == "unknown" else Exit.ANSWERED


@click.command()
@problem_argument
@max_changes_option
@click.option("--shelf", metavar="A,B,C", help='Product ids from the left; "quote" one that has a comma.')
@_shelf_file_options
@query_options
def evaluate(
    path: str,
    max_moves: int | None,
    max_changes: int | None,
    shelf: str | None,
    page: Path | None,
    table: Path | None,
    options: Options,
    as_json: bool,
    connection: Connection,
) -> None:
    """Show what a shelf earns (by default the current one), and who buys what."""
    check_outputs([page, table], inputs=[path])
    problem = load_problem(path, max_moves, max_changes)
    evaluation = _backend(connection).evaluate(problem, None if shelf is None else _product_ids(shelf, problem))
    if as_json:
        _print_json(evaluation)
    else:
        _display(problem).evaluation(evaluation)
    ShelfFiles(page, table).write_shelf(problem, evaluation, None)


@click.command()
@problem_argument
@max_changes_option
@query_options
def classify(
    path: str, max_moves: int | None, max_changes: int | None, options: Options, as_json: bool, connection: Connection
) -> None:
    """Say whether the problem is polynomial or NP-hard, and why."""
    problem = load_problem(path, max_moves, max_changes)
    classification = _backend(connection).classify(problem)
    if as_json:
        _print_json(classification)
    else:
        _display(problem).classification(classification)


@click.command()
@connection_options
def health(connection: Connection) -> Exit:
    """Exit with 0 if the server is serving, else with 1."""
    serving = connection.client(retries=0).is_serving()
    print("serving" if serving else "not serving")
    return Exit.ANSWERED if serving else Exit.FAILURE


def _product_ids(shelf: str, problem: Problem) -> list[str]:
    """Splits the text of `--shelf` into product ids, at commas and line ends.

    Spaces around an id are stripped, unless `problem` has a product whose id includes those spaces.
    """
    known = {product.id for product in problem.products}
    names = [name for row in csv.reader(shelf.splitlines()) for name in row]
    return [name if name in known else name.strip() for name in names]


def _warn_of_ignored_start(problem: Problem, options: Options) -> None:
    if options.start is None:
        return
    if broken := broken_constraints(problem, problem.checked_shelf(options.start, "start")):
        warn(f"--start is ignored, because {Phrases(problem).constraint(broken[0])}")


def _backend(connection: Connection) -> Any:
    """Returns a client if a server is named, and else the `solver` module. Both offer the same calls."""
    if connection.server:
        return connection.client()
    from shelflist import solver  # A client starts sooner without it.

    return solver


def _display(problem: Problem) -> "Display":
    from shelflist.cli.display import Display  # rich loads slowly, and --json needs none of it.

    return Display(problem)


def _print_json(result: Any) -> None:
    print(json.dumps(result.to_dict()))
