"""Turns advice in a message about a table, such as "--decimal comma", into a button that applies it on the web page."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import urlencode

from shelflist.tables import TableReport
from shelflist.tables.roles.headings import called
from shelflist.web.sources import SETTINGS, role_label, roles_for

_COLUMN = re.compile(r'--column (\w+)=(?:"([^"]*)"|(#\d+))')
_ANY_COLUMN = re.compile(r"--column (\w+)=NAME")
_OPTION = re.compile(r"--(no-)?([a-z-]+)(?: ([a-z0-9-]+)(?: or ([a-z0-9-]+))?)?")


class Remedy(NamedTuple):
    label: str
    action: str
    arguments: str
    """The URL query string that the button sends with `action`, or, if `action` is "", the id of a field to focus."""


def remedies(message: str, table: TableReport, table_index: int) -> list[Remedy]:
    return list(dict.fromkeys([*_roles(message, table, table_index), *_settings(message)]))


def _roles(message: str, table: TableReport, table_index: int) -> Iterator[Remedy]:
    for role, header, number in _COLUMN.findall(message):
        columns = called(table.header, header or number)
        if role in roles_for(table) and len(columns) == 1:
            arguments = urlencode({"table": table_index, "column": columns[0], "value": role})
            yield Remedy(f"“{header or number}” is: {role_label(role)}", "set-role", arguments)
    if (wanted := _ANY_COLUMN.search(message)) and wanted[1] in roles_for(table) and table.header:
        yield Remedy(f"Choose “{role_label(wanted[1])}” in the menu above its column", "", f"role-{table_index}-0")


def _settings(message: str) -> Iterator[Remedy]:
    for no, flag, *words in _OPTION.findall(message):
        if flag not in SETTINGS:
            continue
        setting = SETTINGS[flag]
        values = ["no" if no else "yes"] if setting.is_switch else [word for word in words if word in setting.menu]
        for value in values:
            label = f"{setting.label}: {setting.menu[value][0]}"
            yield Remedy(label, "set-setting", urlencode({"name": flag, "value": value}))
        if not values:
            yield Remedy(f"{setting.label}…", "", f"setting-{flag}")
