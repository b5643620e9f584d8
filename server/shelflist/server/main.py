"""The `shelflist-server` command, which reads its flags into `Settings` and starts the server."""

import asyncio
import logging
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from shelflist.model import InvalidInput
from shelflist.model.limits import MAX_BYTES, MAX_TIME_LIMIT
from shelflist.server.settings import Settings
from shelflist.v1.transport import check_token, read_pem
from shelflist.workers.cores import usable_cores

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_COUNT = click.IntRange(min=1)
_SECONDS = click.FloatRange(0.001, MAX_TIME_LIMIT)
_MIB_LIMIT = MAX_BYTES // 2**20


@click.command(context_settings={"auto_envvar_prefix": "SHELFLIST_SERVER", "show_default": True})
@click.version_option(package_name="shelflist")
@click.option(
    "--listen", default="127.0.0.1:50051", metavar="HOST:PORT", help="The address to serve. Port 0 is any free one."
)
@click.option("--health-listen", metavar="HOST:PORT", help="Also serve health alone here, without TLS, for probes.")
@click.option("--metrics-listen", metavar="HOST:PORT", help="Serve Prometheus metrics here.")
@click.option("--searches", type=_COUNT, help="How many searches run at once.  [default: cores / cores per search]")
@click.option(
    "--cores-per-search", type=_COUNT, default=min(2, usable_cores()), help="The most cores that one search may use."
)
@click.option("--quick-workers", type=_COUNT, default=2, help="Further workers, kept free for cheap calls.")
@click.option("--queue", type=click.IntRange(min=0), help="How many searches may wait.  [default: 4 × searches]")
@click.option("--max-batches", type=_COUNT, default=8, help="How many batches may be open at once.")
@click.option("--max-time-limit", type=_SECONDS, default=300, help="The most seconds that one query may search.")
@click.option("--max-memory", type=click.IntRange(min=100), default=4096, help="The most MiB that one query may use.")
@click.option(
    "--max-message", type=click.IntRange(1, _MIB_LIMIT), default=_MIB_LIMIT, help="The most MiB in one request."
)
@click.option("--max-request-memory", type=_COUNT, default=1024, help="MiB for all requests outside batches.")
@click.option(
    "--send-ahead",
    type=click.IntRange(64, 16384),
    default=256,
    help="KiB that a caller may send before it is read. More speeds up distant uploads.",
)
@click.option(
    "--read-timeout",
    type=_SECONDS,
    default=300,
    help="Seconds that a request, or a batch's next query, may take to arrive.",
)
@click.option("--idle-timeout", type=_SECONDS, default=15, help="Seconds before an idle batch gives way to a new one.")
@click.option(
    "--drain-timeout",
    type=click.FloatRange(min=0),
    default=20,
    help="Seconds that running calls get to finish after SIGTERM.",
)
@click.option("--tls-cert", type=_FILE, help="The server's certificate chain (PEM).")
@click.option("--tls-key", type=_FILE, help="Its private key (PEM).")
@click.option("--tls-client-ca", type=_FILE, help="Require client certificates signed by this authority (PEM).")
@click.option("--token-file", type=_FILE, help="Bearer tokens, one a line. Or set SHELFLIST_SERVER_TOKEN.")
@click.option("--allow-insecure", is_flag=True, help="Listen beyond loopback without TLS and authentication.")
@click.option("--log-level", type=click.Choice(["info", "warning", "error"]), default="info")
def main(
    tls_cert: Path | None,
    tls_key: Path | None,
    tls_client_ca: Path | None,
    token_file: Path | None,
    log_level: str,
    **given: Any,
) -> None:
    """Serve Shelflist over gRPC.

    Every option can be set in the environment: --max-memory is SHELFLIST_SERVER_MAX_MEMORY.
    """
    from shelflist.server.logs import json_logging, log
    from shelflist.server.serving import CannotListen, serve

    given["searches"] = given["searches"] or max(1, usable_cores() // given["cores_per_search"])
    given["queue"] = 4 * given["searches"] if given["queue"] is None else given["queue"]
    if given["max_request_memory"] < 2 * given["max_message"]:
        raise click.UsageError("--max-request-memory: must be at least twice --max-message")
    for name in ("max_time_limit", "read_timeout", "idle_timeout", "drain_timeout"):
        if math.isnan(given[name]):  # click's check of a range lets NaN through.
            raise click.UsageError(f"--{name.replace('_', '-')}: expected seconds, got nan")
    try:
        settings = Settings(
            tokens=_tokens(token_file),
            certificate=read_pem(tls_cert, "certificate", "--tls-cert"),
            key=read_pem(tls_key, "private key", "--tls-key"),
            client_ca=read_pem(tls_client_ca, "certificate", "--tls-client-ca"),
            **given,
        )
    except InvalidInput as error:
        raise click.UsageError(str(error)) from None
    try:
        with json_logging(log_level):
            for variable in _empty_variables():
                log("empty_variable", logging.WARNING, variable=variable, effect="taken as unset")
            asyncio.run(serve(settings))
    except CannotListen as error:
        raise click.ClickException(str(error)) from None


def _empty_variables() -> Iterator[str]:
    """Yields the names of the environment variables for TLS and token files that are set to an empty string.

    Such a variable counts as unset. It deserves a warning, since a reference to a secret may have expanded to nothing.
    """
    for name in ("TLS_CERT", "TLS_KEY", "TLS_CLIENT_CA", "TOKEN_FILE"):
        variable = f"SHELFLIST_SERVER_{name}"
        source = click.get_current_context().get_parameter_source(name.lower())
        if os.environ.get(variable) == "" and source is not ParameterSource.COMMANDLINE:
            yield variable


def _tokens(token_file: Path | None) -> tuple[str, ...]:
    """Reads the bearer tokens from the file and from SHELFLIST_SERVER_TOKEN.

    An empty file or variable is an error, as it must never mean that no token is needed.
    """
    tokens = []
    if token_file is not None:
        lines = [line.strip() for line in token_file.read_text("utf-8-sig", "replace").splitlines() if line.strip()]
        if not lines:
            lines = [""]  # The check below refuses an empty token.
        tokens += [check_token(line, "--token-file") for line in lines]
    token = os.environ.pop("SHELFLIST_SERVER_TOKEN", None)  # It is removed, so that the workers do not inherit it.
    if token is not None:
        tokens.append(check_token(token.strip(), "SHELFLIST_SERVER_TOKEN"))
    return tuple(tokens)
