"""The options that say which tables to read and how, shared by `plan`, `import` and `measure`."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import click

from shelflist.cli.flags import take_fields
from shelflist.cli.options import Command
from shelflist.cli.plain_text import say
from shelflist.cli.progress import live_line
from shelflist.model import InvalidInput
from shelflist.model.errors import shown, unknown_name

if TYPE_CHECKING:
    from shelflist.tables import Reading


@dataclass(frozen=True)
class Dialect:
    """The options that say how to read the user's tables. Each field holds one flag's value, as it was typed."""

    columns: tuple[str, ...]
    where: tuple[str, ...]
    sheets: tuple[str, ...]
    decimal: str | None
    encoding: str | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    vat: str | None
    anonymous: tuple[str, ...]
    real_households: tuple[str, ...]
    exact_ids: bool
    fill_down: bool | None
    hidden_rows: Literal["read", "skip"] | None
    first_level: Literal["top", "bottom"] | None

    @contextmanager
    def reading(self, levels: bool | None = False) -> Iterator["Reading"]:
        """Yields these options as a `Reading`, the settings object that the table readers take.

        The readers' notes go to standard error at once, and their warnings when the `with` block ends. `levels` says
        whether the product list describes several levels (shelf boards). None means that it does if it has a level
        column.
        """
        from shelflist.tables import Reading  # The other commands start sooner without the table readers.

        with live_line("Reading") as update:
            reading = Reading(
                columns=_named_columns(self.columns),
                where=_conditions(self.where),
                sheets=self.sheets,
                encoding=_checked_encoding(self.encoding),
                decimal={"point": ".", "comma": ",", None: None}[self.decimal],
                date_order=self.date_order,
                vat=self.vat,
                anonymous=self.anonymous,
                real_households=self.real_households,
                exact_ids=self.exact_ids,
                fill_down=self.fill_down,
                hidden_rows=self.hidden_rows,
                levels=levels,
                first_level=self.first_level,
                note=say,
                progress=lambda fraction: update and update(f"Reading purchases, {fraction:.0%}", fraction),
            )
            with reading.warnings_last() as ordered:
                yield ordered


def purchases_option(*, required: bool) -> Callable[[Command], Command]:
    """Returns the `--purchases` option, which gives a command a tuple of file names."""
    text = "The log, with a row for each item bought. Repeat it for a log in several files."
    return click.option("--purchases", multiple=True, required=required, metavar="FILE", help=text)


def dialect_options(command: Command) -> Command:
    """Adds the options for reading tables to a command, as one `Dialect` argument, `dialect`."""

    @click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="ROLE=NAME",
        help="Name a column: profit='Net unit'. With no name, ignore the role.",
    )
    @click.option(
        "--where", multiple=True, metavar="COLUMN=VALUE", help="Keep these rows of the product list: category=Tea."
    )
    @click.option("--sheet", "sheets", multiple=True, metavar="NAME", help="The sheet to read, or each sheet of a log.")
    @click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, where it is unclear.")
    @click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250, where it is not Unicode.")
    @click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="For dates such as 03/04/25.")
    @click.option("--vat", metavar="PERCENT", help="The tax that the prices include, to be taken off.")
    @click.option("--anonymous", multiple=True, metavar="ID", help="A customer id that stands for walk-in sales.")
    @click.option(
        "--real-household", "real_households", multiple=True, metavar="ID", help="An id that only looks anonymous."
    )
    @click.option("--exact-ids", is_flag=True, help="Keep ids apart that differ in case or leading zeros.")
    @click.option(
        "--fill-down/--no-fill-down", default=None, help="Whether rows without a customer continue the order above."
    )
    @click.option(
        "--hidden-rows",
        type=click.Choice(["read", "skip"]),
        help="What to do with a sheet's hidden rows. By default, only filtered rows are skipped.",
    )
    @click.option("--first-level", type=click.Choice(["top", "bottom"]), help="Where level 1 is.  [default: top]")
    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        dialect = Dialect(**take_fields(Dialect, given))
        return command(dialect=dialect, **given)

    return gathered


def _named_columns(choices: tuple[str, ...]) -> dict[str, str]:
    """Parses `--column ROLE=NAME` options into a dict: "profit=Margin" gives {"profit": "Margin"}."""
    from shelflist.tables.roles.headings import NAMEABLE_ROLES  # The table readers are slow to load.

    named = {}
    for choice in choices:
        role, equals, name = choice.partition("=")
        if not equals:
            raise InvalidInput.at("--column", f"expected ROLE=NAME, such as profit=Margin, got {shown(choice)}")
        if role.removeprefix("products.").removeprefix("purchases.") not in NAMEABLE_ROLES:
            raise InvalidInput.at("--column", unknown_name("role", role, NAMEABLE_ROLES))
        named[role] = name
    return named


def _conditions(choices: tuple[str, ...]) -> dict[str, list[str]]:
    """Parses the `--where COLUMN=VALUE` options into a list of values for each column."""
    values: dict[str, list[str]] = {}
    for choice in choices:
        column, equals, value = choice.partition("=")
        if not equals or not column.strip():
            raise InvalidInput.at("--where", f"expected COLUMN=VALUE, such as category=Tea, got {shown(choice)}")
        values.setdefault(column, []).append(value.strip())
    return values


def _checked_encoding(encoding: str | None) -> str | None:
    try:
        "a".encode(encoding or "utf-8")
    except LookupError:
        raise InvalidInput.at("--encoding", f"unknown encoding {shown(encoding)}; try utf-8 or cp1252") from None
    return encoding
