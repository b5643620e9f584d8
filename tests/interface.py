"""What programs can rely on, as one fact a line. At a release, run this file to write `released/interface.txt`."""

import importlib
import inspect
import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import click

from shelflist.cli.main import main as cli
from shelflist.server.main import main as server

PACKAGES = ["client", "encodings", "files", "files.tables", "model", "planner", "solver", "tables"]
OTHER_NAMES = [("report.page", "plan_page"), ("report.page", "shelf_page"), ("report.spreadsheet", "shelf_csv")]
STORED = Path(__file__).parent / "files/format_1"
REQUIRES = " requires "


def facts():
    names = [(package, name) for package in PACKAGES for name in _module(package).__all__]
    for module, name in names + OTHER_NAMES:
        yield from _python_facts(f"{module}.{name}", getattr(_module(module), name))
    yield from _command_facts("shelflist-server", server)
    yield from _command_facts("shelflist", cli)
    yield from _result_facts()


def broken(released, current):
    """Facts may be added, except that nothing released may require more than it did."""
    demands = {fact for fact in current - released if REQUIRES in fact and fact.partition(REQUIRES)[0] in released}
    return sorted({f"lost: {fact}" for fact in released - current if REQUIRES not in fact} | demands)


def _module(name):
    return importlib.import_module(f"shelflist.{name}")


def _python_facts(name, value):
    yield name
    if inspect.isclass(value):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:] if issubclass(base, Exception))
        ours = [base for base in value.__mro__ if base.__module__.startswith("shelflist")]
        for member in {member for base in ours for member in [*vars(base), *inspect.get_annotations(base)]}:
            if not member.startswith("_") or member in ("__enter__", "__exit__"):
                found = getattr(value, member, None)
                yield from _python_facts(
                    f"{name}.{member}", found if inspect.isroutine(found) and callable(found) else None
                )
    if isinstance(value, tuple | list | dict):
        yield from (f"{name} has {item}" for item in value)
    elif callable(value):
        yield from _signature_facts(name, value)


def _signature_facts(name, function):
    parameters = [
        parameter for parameter in inspect.signature(function).parameters.values() if parameter.name != "self"
    ]
    for position, parameter in enumerate(parameters):
        yield f"{name} takes {parameter.name}"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} at position {position}"
        if parameter.default is not parameter.empty:
            yield from _default_facts(f"{name} {parameter.name}", parameter.default)
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{name}{REQUIRES}{parameter.name}"


def _default_facts(name, default):
    if isinstance(default, str | int | float | Decimal):
        yield f"{name} defaults to {default}"


def _command_facts(name, command):
    yield name
    context = click.Context(command, **command.context_settings)
    arguments = [parameter for parameter in command.params if isinstance(parameter, click.Argument)]
    for parameter in command.params:
        flags = [*parameter.opts, *parameter.secondary_opts]
        for flag in [f"argument {arguments.index(parameter) + 1}"] if parameter in arguments else flags:
            yield f"{name} {flag}" + (" alone" if getattr(parameter, "is_flag", False) else " VALUE")
            yield from (f"{name} {flag} may be {choice}" for choice in getattr(parameter.type, "choices", ()))
            if parameter.required:
                yield f"{name}{REQUIRES}{flag}"
            if parameter.envvar or (context.auto_envvar_prefix and parameter.expose_value):
                variable = parameter.envvar or f"{context.auto_envvar_prefix}_{parameter.name.upper()}"
                yield f"{name} {flag} reads {variable}"
            if flag != "--cores-per-search":  # It depends on the machine.
                yield from _default_facts(f"{name} {flag}", parameter.default)
    for word in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield from _command_facts(f"{name} {word}", command.get_command(context, word))


def _result_facts():
    problem = json.loads((STORED / "problem.json").read_text("utf-8"))
    ids = [product["id"] for product in problem["products"]]
    impossible = problem | {"constraints": [{"kind": "order", "products": order} for order in (ids, ids[::-1])]}
    queries = [{"id": "a", "problem": problem}, {"id": "b", "problem": problem, "min_profit": 1}, {"id": "c"}]
    for words, documents in [
        (["solve"], [problem]),
        (["solve"], [impossible]),
        (["decide", "--min-profit", "1"], [problem]),
        (["evaluate"], [problem]),
        (["classify"], [problem]),
        (["batch"], queries),
    ]:
        command = [Path(sys.executable).parent / "shelflist", *words, "-", "--json"]
        done = subprocess.run(command, input="\n".join(map(json.dumps, documents)), capture_output=True, text=True)
        yield f"{words[0]} may exit with {done.returncode}"
        for result in done.stdout.splitlines() if words == ["batch"] else [done.stdout]:
            yield from _field_facts(f"{words[0]} result", json.loads(result))


def _field_facts(name, value):
    if value is not None:
        yield f"{name} is {type(value).__name__}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{name}.{key}"
            yield from _field_facts(f"{name}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _field_facts(f"{name}[]", item)


if __name__ == "__main__":
    print(*sorted(set(facts())), sep="\n")
