"""The commands that take one problem, and `health`."""

import csv
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shelflist import model
from shelflist.cli.certificates import Certificate, certificate_options
from shelflist.cli.exits import Exit
from shelflist.cli.interrupts import stop_on_interrupt
from shelflist.cli.options import (
    OUTPUT_FILE,
    Command,
    Connection,
    connection_options,
    max_changes_option,
    query_options,
)
from shelflist.cli.plain_text import say, write_output
from shelflist.cli.problem_input import check_outputs, load_problem, problem_argument
from shelflist.cli.progress import search_progress
from shelflist.model import Decision, Evaluation, Options, Problem, Solution
from shelflist.model.constraints import broken_constraints
from shelflist.model.money import parse_min_profit
from shelflist.model.phrases import Phrases

if TYPE_CHECKING:
    from shelflist.cli.display import Display

_FOLDER = click.Path(file_okay=False, path_type=Path)


def _picture_options(command: Command) -> Command:
    command = click.option("--csv", "table", type=OUTPUT_FILE, help="Also write the shelf for a spreadsheet.")(command)
    return click.option("--report", "page", type=OUTPUT_FILE, help="Also write the shelf as a web page.")(command)


@click.command()
@problem_argument
@max_changes_option
@_picture_options
@certificate_options
@query_options
def solve(
    path: str,
    max_moves: int | None,
    max_changes: int | None,
    page: Path | None,
    table: Path | None,
    certificate: Certificate,
    options: Options,
    as_json: bool,
    connection: Connection,
) -> Exit:
    """Find the most profitable shelf, with a proven upper bound."""
    check_outputs(path, page, table, certificate.path)
    problem = load_problem(path, max_moves, max_changes)
    _warn_of_ignored_start(problem, options)
    with stop_on_interrupt() as stop, search_progress() as on_progress:
        solution: Solution = _backend(connection).solve(problem, options, on_progress=on_progress, stop=stop)
    solution = certificate.made_for(problem, solution)
    needs_sales = solution.shelf is not None and (page or table or not as_json)
    evaluation = model.evaluate(problem, solution.shelf) if needs_sales else None
    if as_json:
        _print_json(solution)
    else:
        _display(problem).solution(solution, evaluation)
    if evaluation is not None:
        _write_pictures(problem, evaluation, solution, page, table)
    elif page or table:
        say("There is no shelf, so no file was written.")
    return {"infeasible": Exit.INFEASIBLE, "unknown": Exit.OUT_OF_TIME}.get(solution.status, Exit.ANSWERED)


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
    certificate: Certificate,
    options: Options,
    as_json: bool,
    connection: Connection,
) -> Exit:
    """Decide whether some shelf earns at least R."""
    if proof is not None and (connection.server or (options.engine, options.formula) != ("pysat", "cnf")):
        raise click.UsageError("--proof needs --engine pysat --formula cnf, and no server")
    check_outputs(path, certificate.path)
    wanted, problem = parse_min_profit(min_profit), load_problem(path, max_moves, max_changes)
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
    decision = certificate.made_for(problem, decision)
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
@_picture_options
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
    """Price a shelf (by default the current one), and show who buys what."""
    check_outputs(path, page, table)
    problem = load_problem(path, max_moves, max_changes)
    known = {product.id for product in problem.products}
    names = None if shelf is None else [name for row in csv.reader(shelf.splitlines()) for name in row]
    evaluation = _backend(connection).evaluate(problem, names and [n if n in known else n.strip() for n in names])
    if as_json:
        _print_json(evaluation)
    else:
        _display(problem).evaluation(evaluation)
    _write_pictures(problem, evaluation, None, page, table)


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


def _warn_of_ignored_start(problem: Problem, options: Options) -> None:
    if options.start is None:
        return
    if broken := broken_constraints(problem, problem.checked_shelf(options.start, "start")):
        say(f"warning: --start is ignored, because {Phrases(problem).constraint(broken[0])}")


def _backend(connection: Connection) -> Any:
    """Returns the client or the embedded solver, which have the same functions."""
    if connection.server:
        return connection.client()
    from shelflist import solver  # A client starts sooner without it.

    return solver


def _display(problem: Problem) -> "Display":
    from shelflist.cli.display import Display  # rich loads slowly, and --json needs none of it.

    return Display(problem)


def _print_json(result: Any) -> None:
    print(json.dumps(result.to_dict()))


def _write_pictures(
    problem: Problem, evaluation: Evaluation, solution: Solution | None, page: Path | None, table: Path | None
) -> None:
    if page:
        from shelflist.report.page import shelf_page

        write_output(page, [shelf_page(problem, evaluation, solution)])
        say(f"Wrote {page}")
    if table:
        from shelflist.report.spreadsheet import shelf_csv

        write_output(table, [shelf_csv(problem, evaluation)])
        say(f"Wrote {table}")
