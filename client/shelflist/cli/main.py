"""The entry point of `shelflist`. It lists the commands, and turns their failures into messages and exit codes."""

import os
import sys
from collections import UserDict
from pkgutil import resolve_name
from typing import Any

import click

from shelflist.cli.exits import Exit
from shelflist.cli.plain_text import abandon_unwritable_output, explained, prepare_streams, say
from shelflist.model import InvalidInput
from shelflist.model.writing import remove_drafts_when_terminated

_COMMANDS = {
    "plan": "plan_command:plan",
    "ui": "ui_command:ui",
    "measure": "measure_command:measure",
    "solve": "commands:solve",
    "decide": "commands:decide",
    "evaluate": "commands:evaluate",
    "classify": "commands:classify",
    "verify": "certificates:verify",
    "batch": "batch_command:batch",
    "export": "export_command:export",
    "import": "import_command:import_tables",
    "health": "commands:health",
}


class _LoadedOnUse(UserDict[str, Any]):
    """Maps names to commands, and imports a command's module only when it is looked up, to keep start-up short."""

    def __getitem__(self, name: str) -> Any:
        entry = self.data[name]
        return resolve_name(f"shelflist.cli.{entry}") if isinstance(entry, str) else entry


class _Shelflist(click.Group):
    """The group of commands. It reports an error as a message and an exit code, without a traceback."""

    def main(self, *arguments: Any, **settings: Any) -> Any:
        prepare_streams()
        try:
            return super().main(*arguments, **settings)
        except OSError as error:  # --help and --version write before any command is invoked.
            say(f"error: {explained(error)}")
            abandon_unwritable_output()
            sys.exit(Exit.FAILURE)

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
            code = Exit.FAILURE
        except Exception as error:
            if os.environ.get("SHELFLIST_DEBUG"):
                raise
            say(f"error: {explained(error)}")
            code = Exit.FAILURE
        abandon_unwritable_output()
        context.exit(int(code or 0))

    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Shelflist,
    commands=_LoadedOnUse(_COMMANDS),
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(package_name="shelflist")
def main() -> None:
    """Find the most profitable order of products on a shelf, and prove it best."""
    remove_drafts_when_terminated()
