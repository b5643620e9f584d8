"""The PROBLEM argument: reading it, and keeping a command from writing over it."""

import gc
from pathlib import Path

import click

from shelflist.cli.options import Command, capped, max_moves_option
from shelflist.cli.plain_text import say
from shelflist.files import read_problem
from shelflist.files.disk import check_writable
from shelflist.model import Problem
from shelflist.model.bulk import collection_paused


def problem_argument(command: Command) -> Command:
    """Passes the command a `path` and `max_moves`."""
    return click.argument("path", metavar="PROBLEM")(max_moves_option(command))


def load_problem(path: str, max_moves: int | None, max_changes: int | None = None) -> Problem:
    with collection_paused():
        problem = read_problem(path)
        gc.freeze()  # It lives as long as the process, so the collector need never scan it.
    for warning in problem.warnings:
        say(f"warning: {warning}")
    return capped(problem, max_moves, max_changes)


def check_outputs(source: str, *outputs: Path | None) -> None:
    for index, output in enumerate(outputs):
        if output is not None:
            check_writable(output, [source, *outputs[:index]])
