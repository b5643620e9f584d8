"""Holds the user's uploaded tables, and the options that she has chosen for reading them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from shelflist.model import InvalidInput
from shelflist.model.errors import unknown_name
from shelflist.tables import Inspection, Reading, TableReport, inspect_tables
from shelflist.tables.roles.headings import QUALIFIED_ROLES, called, is_off
from shelflist.web.uploads import File


class Setting(NamedTuple):
    """Describes one command-line option for reading tables, so that the web page can offer it as a form field."""

    label: str
    field: str
    """This is the name of the field of `Reading` that the option sets."""
    menu: Mapping[str, tuple[str, object]] = {}
    """Maps each allowed value of the option to a pair: its label in the menu, and the value to put in `Reading`.

    It is empty for an option that takes free text.
    """
    is_list: bool = False
    """This is true if the option may be repeated. Its field on the page then takes one value on each line."""

    @property
    def is_switch(self) -> bool:
        """Tells whether the option is a flag without a value, such as `--fill-down`."""
        return "yes" in self.menu


def _menu(labels: Mapping[str, str]) -> dict[str, tuple[str, object]]:
    return {value: (label, value) for value, label in labels.items()}


_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp936": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}
SETTINGS = {
    "first-level": Setting("Level 1", "first_level", _menu({"top": "The top one", "bottom": "The bottom one"})),
    "decimal": Setting("Decimal mark", "decimal", {"point": ("Point: 1.50", "."), "comma": ("Comma: 1,50", ",")}),
    "date-order": Setting(
        "Dates", "date_order", _menu({"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"})
    ),
    "vat": Setting("Tax in the prices, in percent", "vat"),
    "encoding": Setting("Encoding", "encoding", _menu({key: f"{name}: {key}" for key, name in _ENCODINGS.items()})),
    "hidden-rows": Setting("Hidden rows", "hidden_rows", _menu({"read": "Read them", "skip": "Skip them"})),
    "exact-ids": Setting("The ids 7 and 007", "exact_ids", {"yes": ("Are different", True)}),
    "fill-down": Setting(
        "Rows without a customer", "fill_down", {"yes": ("Continue the order above", True), "no": ("Do not", False)}
    ),
    "sheet": Setting("Sheets to read", "sheets", is_list=True),
    "anonymous": Setting("Customer ids of walk-in sales", "anonymous", is_list=True),
    "real-household": Setting("Ids that only look anonymous", "real_households", is_list=True),
}
"""The options for reading tables that the web page offers, keyed by command-line flag without the leading `--`."""
_SELECTIONS = "category", "store"
_ROLE_LABELS = {
    "id": "Product id",
    "product": "Product id",
    "profit": "Profit per unit",
    "percent": "Margin in percent",
    "markup": "Markup in percent",
    "vat": "Tax rate",
    "units": "Units sold",
    "elevation": "Level's height from the floor",
    "x": "Left end (x)",
    "y": "Height from the floor (y)",
    "level_position": "Position on its level",
    "support": "Shelf or peg",
    "void": "Cancelled",
    "case_cost": "Cost of a case",
    "gross_price": "Price with tax",
    "total_profit": "Profit of a period",
    "negative_quantity": "Quantity, sales negative",
}


@dataclass(frozen=True)
class Sources:
    products: File | None = None
    purchases: tuple[File, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    """The user's choices of columns, as "table.role" to header.

    For example, {"products.profit": "Net"} reads profits from the product list's column "Net".
    """
    settings: Mapping[str, str] = field(default_factory=dict)
    """The text of each option that the user has set, keyed by "category", "store" or a key of `SETTINGS`."""

    @property
    def files(self) -> tuple[File, ...]:
        return (self.products, *self.purchases) if self.products else self.purchases

    def with_setting(self, name: str, value: str) -> "Sources":
        """Returns a copy in which one setting has this value. An empty value removes the setting."""
        if name not in (*SETTINGS, *_SELECTIONS):
            raise InvalidInput.at("", unknown_name("setting", name, SETTINGS))
        if value and name in SETTINGS and (menu := SETTINGS[name].menu) and value not in menu:
            raise InvalidInput.at(name, unknown_name("value", value, menu))
        settings = {**self.settings, name: value.strip()}
        return replace(self, settings={name: value for name, value in settings.items() if value})

    def with_role(self, table: TableReport, column: int, role: str) -> "Sources":
        """Returns a copy in which the table's column with index `column` is read as `role`, such as "price".

        An empty `role` makes the column unused. If it was the price column, say, no other column is then read as the
        price.
        """
        if role and role not in roles_for(table):
            raise InvalidInput.at("", unknown_name("role", role, roles_for(table)))
        name = column_name(table.header, column)
        leaving = [choice.role for choice in table.choices if choice.column == column]

        def is_outdated(key: str) -> bool:
            kind, _, other = key.partition(".")
            return kind == table.kind and (self.columns[key] == name or _plain(other) == _plain(role))

        kept = {key: header for key, header in self.columns.items() if not is_outdated(key)}
        added = {role: name} if role else dict.fromkeys(leaving, "")
        return replace(self, columns=kept | {f"{table.kind}.{each}": header for each, header in added.items()})

    def roles_named(self, table: TableReport, column: int) -> list[str]:
        """Returns the roles, such as "price", that the user has explicitly given to the column with index `column`."""
        name, keys = column_name(table.header, column), {f"{table.kind}.{role}": role for role in roles_for(table)}
        return [role for key, role in keys.items() if self.columns.get(key) == name]

    def without_role(self, key: str) -> "Sources":
        return replace(self, columns={other: name for other, name in self.columns.items() if other != key})

    def reading(self) -> Reading:
        fields: dict[str, Any] = {
            setting.field: _value_in_reading(setting, self.settings[flag])
            for flag, setting in SETTINGS.items()
            if flag in self.settings
        }
        where = {"category": [self.settings["category"]]} if "category" in self.settings else {}
        return Reading(columns=self.columns, where=where, levels=None, **fields)

    def inspect(self, progress: Callable[[float], object], block_by: Sequence[str] = ()) -> Inspection:
        assert self.products is not None
        reading = replace(self.reading(), progress=progress)
        logs = [file.path for file in self.purchases]
        return inspect_tables(self.products.path, logs, reading, block_by, store=self.settings.get("store"))

    def arguments(self) -> Iterator[tuple[str, ...]]:
        """Yields the options that make `shelflist plan` read these tables as the web page does."""
        for file in self.files:
            yield "--products" if file is self.products else "--purchases", file.as_argument
        for key, name in self.columns.items():
            yield "--column", f"{key}={name}"
        for flag, value in self.settings.items():
            if flag == "category":
                yield "--where", f"category={value}"
            elif flag in SETTINGS and SETTINGS[flag].is_switch:
                yield (f"--{flag}" if value == "yes" else f"--no-{flag}",)
            elif flag in SETTINGS and SETTINGS[flag].is_list:
                yield from ((f"--{flag}", line) for line in _lines(value))
            else:
                yield f"--{flag}", value

    def in_own_names(self, message: str) -> str:
        """Replaces the temporary paths of uploads in a message with the names that the user knows her files by."""
        for file in self.files:
            message = message.replace(str(file.path), file.name).replace(file.path.name, file.name)
        return message


def roles_for(table: TableReport) -> list[str]:
    """Returns the roles (meanings, such as "cost") that a user can give to this table's columns.

    Variants are included, such as "case_cost" for the cost of a whole case.
    """
    return [*table.roles, *(role for role in QUALIFIED_ROLES if _plain(role) in table.roles)]


def role_label(role: str) -> str:
    return _ROLE_LABELS.get(role, role.replace("_", " ").capitalize())


def column_name(header: Sequence[str], column: int) -> str:
    """Returns the name for a column in an option such as `--column`.

    That is its header, or its number from 1, as in "#3", if the header would not identify the column.
    """
    name = header[column]
    return name if called(header, name) == [column] and not is_off(name) else f"#{column + 1}"


def _plain(role: str) -> str:
    return QUALIFIED_ROLES[role][0] if role in QUALIFIED_ROLES else role


def _value_in_reading(setting: Setting, text: str) -> object:
    if setting.menu:
        return setting.menu[text][1]
    return _lines(text) if setting.is_list else text


def _lines(text: str) -> list[str]:
    return list(filter(None, map(str.strip, text.splitlines())))
