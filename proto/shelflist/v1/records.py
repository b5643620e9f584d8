"""Converts dataclasses to and from gRPC messages whose fields have the same names.

To send a new field of such a dataclass, just add the field to the .proto. Amounts are sent as decimal strings, dates as
YYYY-MM-DD, and strings from a fixed set, such as "gain", as enum values. `read_record` validates nothing, so use it
only on a server's responses.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from shelflist.model import InvalidInput, Solution, Violation
from shelflist.model.money import money_text
from shelflist.v1.enums import Words
from shelflist.v1.results import read_result, result_field

T = TypeVar("T")


def message_fields(descriptor: Any, record: object, **overrides: object) -> dict[str, Any]:
    """Returns keyword arguments for the message type `descriptor`, from the record's attributes of the same names.

    `overrides` gives values to use in place of attributes.
    """
    arguments: dict[str, Any] = {}
    for field in descriptor.fields:
        value = overrides[field.name] if field.name in overrides else getattr(record, field.name)
        if isinstance(value, Mapping):
            entry = field.message_type.fields_by_name["value"]
            arguments[field.name] = {key: _written(entry, each) for key, each in value.items()}
        elif isinstance(value, tuple):
            arguments[field.name] = [_written(field, each) for each in value]
        elif value is not None:
            arguments[field.name] = _written(field, value)
    return arguments


def _written(field: Any, value: object) -> Any:
    if isinstance(value, Solution):
        return result_field(value)["solution"]
    if field.message_type is not None:
        return message_fields(field.message_type, value)
    if field.enum_type is not None:
        return _words(field.enum_type).number[str(value)]
    if isinstance(value, Decimal):
        return money_text(value)
    return value.isoformat() if isinstance(value, date) else value


def read_record(kind: type[T], message: Any, **overrides: object) -> T:
    """Builds the dataclass `kind` from the message's fields of the same names, or from `overrides` where given.

    A dataclass field that the message's type does not define keeps its default.
    """
    arguments: dict[str, object] = {}
    for name, hint in _hints(kind).items():  # type: ignore[arg-type]
        if field := message.DESCRIPTOR.fields_by_name.get(name):
            is_absent = field.has_presence and not message.HasField(name)
            arguments[name] = None if is_absent else _read(hint, field, getattr(message, name))
    return kind(**arguments | overrides)


def _read(hint: Any, field: Any, value: Any) -> object:
    if get_origin(hint) is UnionType:
        (hint,) = set(get_args(hint)) - {NoneType}
    if get_origin(hint) is tuple:
        return tuple(_read(get_args(hint)[0], field, each) for each in value)
    if get_origin(hint) is Mapping:
        entry = field.message_type.fields_by_name["value"]
        return {key: _read(get_args(hint)[1], entry, each) for key, each in value.items()}
    if hint is Solution:
        return read_result(Solution, value)
    if isinstance(hint, type) and is_dataclass(hint):
        return read_record(hint, value)
    if field.enum_type is not None:
        return _words(field.enum_type).word(value)
    if hint is Decimal:
        return Decimal(value)
    return date.fromisoformat(value) if hint is date else value


def given_in(message: Any) -> dict[str, Any]:
    """Returns the fields that a message's sender has set."""
    return {field.name: value for field, value in message.ListFields()}


def at_fields(error: InvalidInput, paths: Mapping[str, str]) -> InvalidInput:
    """Returns a copy of the error in which the mistakes' paths are renamed.

    `paths` maps old prefixes to new ones. With {"problem": "shelf"}, the path `problem.name` becomes `shelf.name`.
    """

    def moved(path: str) -> str:
        for old in sorted(paths, key=len, reverse=True):
            if path == old or path.startswith((f"{old}.", f"{old}[")):
                return paths[old] + path.removeprefix(old)
        return path

    return InvalidInput(Violation(moved(each.path), each.message) for each in error.violations)


@cache
def _hints(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind)}


@cache
def _words(enum: Any) -> Words:
    return Words(EnumTypeWrapper(enum))
