"""The options that several commands share: how to solve, and which server to ask."""

import csv
import functools
import os
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shelflist.cli.flags import fields_as_flags, take_fields
from shelflist.model import Options, Problem
from shelflist.model.limits import MAX_MOVES
from shelflist.model.options import ENGINE_NAMES, FORMULA_NAMES

if TYPE_CHECKING:
    from shelflist.client import Client

Command = Callable[..., Any]

OUTPUT_FILE = click.Path(dir_okay=False, path_type=Path)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
NEEDS_DASK = "--dask needs the dask extra: pip install '.[dask]' in Shelflist's folder"


@dataclass(frozen=True)
class Connection:
    """The options that say which server to ask and how to reach it. Without a `server`, the work is done locally."""

    server: str | None
    token_file: Path | None
    tls: bool
    tls_ca: Path | None
    tls_cert: Path | None
    tls_key: Path | None
    allow_insecure: bool

    def client(self, retries: int = 4) -> "Client":
        """Returns a client for `server`, or for 127.0.0.1:50051 if none is set.

        The client is closed when the current click command ends.
        """
        os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # Failures reach the user as errors, not as gRPC's own log.
        from shelflist.client import Client, Tls

        secure = self.tls or self.tls_ca or self.tls_cert or self.tls_key
        client = Client(
            self.server or "127.0.0.1:50051",
            token=self._token(),
            tls=Tls(self.tls_ca, self.tls_cert, self.tls_key) if secure else None,
            retries=retries,
            allow_insecure=self.allow_insecure,
        )
        return click.get_current_context().with_resource(client)

    def check_not_with_dask(self, scheduler: str | None) -> None:
        """Raises a usage error if both a server and a Dask scheduler are given."""
        if scheduler and self.server:
            raise click.UsageError("give --dask or --server (SHELFLIST_SERVER), not both")

    def _token(self) -> str | None:
        if self.token_file:
            return self.token_file.read_text("utf-8-sig", "replace").strip()
        token = os.environ.get("SHELFLIST_TOKEN")
        return token.strip() if token else None


def _from_environment(flag: str, **settings: Any) -> Callable[[Command], Command]:
    """Returns a click option for `flag` that an environment variable can also set: SHELFLIST_TLS_CA for `--tls-ca`."""
    variable = "SHELFLIST_" + flag.removeprefix("--").replace("-", "_").upper()
    return click.option(flag, envvar=variable, show_envvar=True, **settings)


def connection_options(command: Command) -> Command:
    """Adds `--server` and the TLS and token options to a command, as one `Connection` argument, `connection`."""

    @_from_environment("--server", metavar="HOST:PORT", help="Ask this server, instead of solving here.")
    @_from_environment("--token-file", type=_FILE, help="A file with the bearer token. Or set SHELFLIST_TOKEN.")
    @_from_environment("--tls", is_flag=True, help="Use TLS, trusting the usual public authorities.")
    @_from_environment("--tls-ca", type=_FILE, help="Use TLS, trusting this authority (PEM).")
    @_from_environment("--tls-cert", type=_FILE, help="The client's certificate, for mutual TLS (PEM).")
    @_from_environment("--tls-key", type=_FILE, help="Its private key (PEM).")
    @_from_environment("--allow-insecure", is_flag=True, help="Send the token beyond loopback without TLS.")
    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        connection = Connection(**take_fields(Connection, given))
        return command(connection=connection, **given)

    return gathered


max_moves_option = click.option(
    "--max-moves",
    type=click.IntRange(0, MAX_MOVES),
    metavar="N",
    help="Lift at most N products from the current shelf.",
)


max_changes_option = click.option(
    "--max-changes",
    type=click.IntRange(0, MAX_MOVES),
    metavar="N",
    help="Give at most N products another place than today.",
)


def read_shelf(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[str, ...] | None:
    """Parses an option's product ids, which are separated by commas. An id that has a comma must be quoted."""
    return None if text is None else tuple(next(csv.reader([text], skipinitialspace=True), ()))


def capped(problem: Problem, max_moves: int | None, max_changes: int | None = None) -> Problem:
    """Returns the problem with a constraint added for `--max-moves` and for `--max-changes`, where they are given."""
    with fields_as_flags(["max_moves", "max_changes"]):
        return problem.with_max_moves(max_moves).with_max_changes(max_changes)


def query_options(command: Command) -> Command:
    """Adds the options for solving to a command, which receives them as `options`, `as_json` and `connection`."""

    @click.option("--time-limit", type=float, default=10, metavar="SECONDS", help="The time for each query.")
    @click.option(
        "--engine", type=click.Choice(ENGINE_NAMES), default="auto", help="Use this SAT engine, and no other method."
    )
    @click.option(
        "--formula",
        type=click.Choice(FORMULA_NAMES),
        default="cores",
        help="How the profit to reach is put to that engine.",
    )
    @click.option("--seed", type=int, default=0, help="The seed for the search's random choices.")
    @click.option("--workers", type=int, help="The cores that one query may use.  [default: all]")
    @click.option("--max-steps", type=int, metavar="N", help="Stop after N steps, so that a run repeats exactly.")
    @click.option("--shelves-only", is_flag=True, help="Only look for good shelves. The bound is then weak.")
    @click.option("--start", callback=read_shelf, metavar="A,B,C", help="A shelf for the search to start from.")
    @click.option("--json", "as_json", is_flag=True, help="Print the result for programs.")
    @connection_options
    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        with fields_as_flags([field.name for field in fields(Options)]):
            options = Options(**take_fields(Options, given))
        return command(options=options, **given)

    return gathered
