"""The `ui` command, which opens the planner as a local web page. It needs the `ui` extra."""

from dataclasses import asdict
from importlib.util import find_spec

import click

from shelflist.cli.exits import Exit
from shelflist.cli.flags import flag_for
from shelflist.cli.options import Connection, connection_options
from shelflist.cli.plain_text import say

_NEEDED = "starlette", "uvicorn"


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="The port on 127.0.0.1.  [default: any free one]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--max-upload", type=click.IntRange(1), default=2048, metavar="MIB", help="The size of the largest file to take."
)
@connection_options
def ui(port: int | None, no_browser: bool, max_upload: int, connection: Connection) -> Exit:
    """Open the planner as a web page on this machine."""
    if not all(map(find_spec, _NEEDED)):
        say("error: the page needs an extra: pip install 'shelflist[ui]', or in a checkout, make ui")
        return Exit.FAILURE
    from shelflist.web.planning import Solver
    from shelflist.web.serving import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say("The page is at that address, which is for you alone. Ctrl-C ends it, and deletes the uploads.")

    solver = Solver(connection.client().solve, _arguments(connection)) if connection.server else Solver()
    serve(port or 0, solver, max_upload * 2**20, opens_browser=not no_browser, announce=announce)
    return Exit.ANSWERED


def _arguments(connection: Connection) -> tuple[tuple[str, ...], ...]:
    """Returns the connection's options as they would be typed on a command line.

    They are safe to show, since tokens and keys appear only as file paths.
    """
    given = {flag_for(name): value for name, value in asdict(connection).items() if value}
    return tuple((flag,) if value is True else (flag, str(value)) for flag, value in given.items())
