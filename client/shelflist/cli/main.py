"""`shelflist`: its commands, and how failures become exit codes."""

import os
import sys
from typing import Any

import click

from shelflist.cli import batch_command, commands, export_command, import_command, measure_command, plan_command
from shelflist.cli.exits import Exit
from shelflist.cli.plain_text import say
from shelflist.model import InvalidInput


class _Shelflist(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            code = super().invoke(context)
            sys.stdout.flush()
        except (click.ClickException, click.exceptions.Exit):
            raise
        except InvalidInput as error:
            for violation in error.violations:
                say(f"error: {violation}")
            code = Exit.BAD_INPUT
        except KeyboardInterrupt:
            code = Exit.INTERRUPTED
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            code = Exit.FAILURE
        except Exception as error:
            if os.environ.get("SHELFLIST_DEBUG"):
                raise
            say(f"error: {str(error) or type(error).__name__}")
            code = Exit.FAILURE
        context.exit(int(code or 0))

    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_Shelflist, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="shelflist")
def main() -> None:
    """Find the most profitable order of products on a shelf, and prove it."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


for command in (
    plan_command.plan,
    measure_command.measure,
    commands.solve,
    commands.decide,
    commands.evaluate,
    commands.classify,
    batch_command.batch,
    export_command.export,
    import_command.import_tables,
    commands.health,
):
    main.add_command(command)
