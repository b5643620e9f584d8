"""The options that say which tables to read and how, shared by the commands that read a planner's tables."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import click

from shelflist.cli.options import Command
from shelflist.cli.plain_text import say
from shelflist.cli.progress import live_line
from shelflist.model import InvalidInput
from shelflist.model.errors import shown, unknown_name

if TYPE_CHECKING:
    from shelflist.files.tables import Reading


@dataclass(frozen=True)
class Dialect:
    columns: tuple[str, ...]
    sheets: tuple[str, ...]
    decimal: str | None
    encoding: str | None

    @contextmanager
    def reading(self) -> Iterator["Reading"]:
        """Its notes and its progress go to standard error."""
        from shelflist.files.tables import Reading  # The other commands start sooner without the table readers.

        with live_line("Reading") as update:
            yield Reading(
                columns=_named_columns(self.columns),
                sheets=self.sheets,
                encoding=_checked_encoding(self.encoding),
                decimal={"point": ".", "comma": ",", None: None}[self.decimal],
                note=say,
                progress=lambda fraction: update and update(f"Reading purchases, {fraction:.0%}", fraction),
            )


def purchases_option(*, required: bool) -> Callable[[Command], Command]:
    """Passes the command `purchases`, a tuple of files."""
    text = "A row for each item bought. Repeat it for a log in several files."
    return click.option("--purchases", multiple=True, required=required, metavar="FILE", help=text)


def dialect_options(command: Command) -> Command:
    """Passes the command a `dialect`."""

    @click.option("--column", "columns", multiple=True, metavar="ROLE=NAME", help="Name a column: profit='Net unit'.")
    @click.option("--sheet", "sheets", multiple=True, metavar="NAME", help="The sheet to read, where several could be.")
    @click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, where it is unclear.")
    @click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250, where it is not Unicode.")
    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        dialect = Dialect(**{field.name: given.pop(field.name) for field in fields(Dialect)})
        return command(dialect=dialect, **given)

    return gathered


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
