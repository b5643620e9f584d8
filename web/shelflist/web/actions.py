"""Carries out the action that the user requests with a button, a menu or a drag on the web page."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.web.workspace import Workspace

_Item = TypeVar("_Item")


class Given:
    """An HTTP request's query parameters. Each accessor raises InvalidInput if its parameter is missing or invalid."""

    def __init__(self, arguments: Mapping[str, str]) -> None:
        self._arguments = arguments

    def text(self, name: str) -> str:
        if name not in self._arguments:
            raise InvalidInput.at(name, "missing")
        return self._arguments[name]

    def one_of(self, name: str, items: Sequence[_Item]) -> _Item:
        """Parses the parameter `name` as an index into `items`, and returns the item at that index."""
        text = self.text(name)
        if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) < len(items)):
            raise InvalidInput.at("", f"There is no {name} {shown(text)} any more. Reload the page.")
        return items[int(text)]

    def spot(self, name: str, workspace: Workspace) -> int:
        return self.one_of(name, range(len(workspace.draft().homes)))


def perform(workspace: Workspace, action: str, given: Given) -> str:
    """Carries out an action. Returns a sentence to announce to the user, or an empty string if none is needed."""
    sources = workspace.sources
    match action:
        case "take-example":
            workspace.take_example()
        case "start-over":
            workspace.start_over()
        case "remove-file":
            workspace.remove(given.one_of("file", sources.files))
        case "exchange-tables":
            workspace.exchange_tables()
        case "set-role":
            table = given.one_of("table", workspace.loaded.tables if workspace.loaded else ())
            column = given.one_of("column", range(len(table.header)))
            workspace.read(sources.with_role(table, column, given.text("value")))
        case "forget-role":
            workspace.read(sources.without_role(given.text("name")))
        case "set-setting":
            workspace.read(sources.with_setting(given.text("name"), given.text("value")))
        case "choose":
            workspace.choices = workspace.choices.with_field(given.text("name"), given.text("value"))
        case "plan":
            workspace.plan()
        case "plan-again":
            workspace.plan_again()
        case "plan-for":
            workspace.plan_again(given.text("changes"))
        case "stop":
            workspace.stop()
        case "swap":
            source, target = given.spot("source", workspace), given.spot("target", workspace)
            return workspace.edit(workspace.draft().swapped(source, target))
        case "pin":
            return workspace.edit(workspace.draft().with_pin_toggled(given.spot("spot", workspace)))
        case "back-to-plan":
            return workspace.edit(workspace.draft().as_planned())
        case "undo":
            return workspace.undo()
        case "redo":
            return workspace.redo()
        case _:
            raise InvalidInput.at("", f"unknown action {shown(action)}")
    return ""
