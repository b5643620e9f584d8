"""The PROBLEM argument, and reading the file that it names."""

import gc

import click

from shelflist.cli.options import Command, capped, max_moves_option
from shelflist.cli.plain_text import warn
from shelflist.files import read_problem
from shelflist.model import Problem
from shelflist.model.bulk import collection_paused


def problem_argument(command: Command) -> Command:
    """Adds the PROBLEM argument and `--max-moves` to a command, which receives them as `path` and `max_moves`."""
    return click.argument("path", metavar="PROBLEM")(max_moves_option(command))


def load_problem(path: str, max_moves: int | None, max_changes: int | None = None) -> Problem:
    """Reads a problem file and prints its warnings. `max_moves` and `max_changes`, if given, become constraints."""
    with collection_paused():
        problem = read_problem(path)
        gc.freeze()  # The problem lives as long as the process, so the garbage collector need never scan it.
    for warning in problem.warnings:
        warn(warning)
    return capped(problem, max_moves, max_changes)
