"""Parses JSON strictly: decimals stay exact, duplicate keys and NaN are refused, and errors say where they are."""

import codecs
import re

import jiter

from shelflist.files.disk import wide_encoding
from shelflist.model import InvalidInput

_ADVICE = {
    "recursion limit exceeded": "lists and objects are nested too deeply",
    "Detected duplicate key": "duplicate key",
    "invalid unicode code point": "text that is not UTF-8 (save the file as UTF-8)",
    "EOF while parsing": "the file ends in the middle of",
}


def parse_json(data: bytes) -> object:
    if encoding := wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise InvalidInput.at("", f"the file starts as {encoding.upper()} but is not: {error}") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return jiter.from_json(data, allow_inf_nan=False, catch_duplicate_keys=True, float_mode="decimal")
    except ValueError as error:
        raise InvalidInput.at("", _explained(str(error), data)) from None


def _explained(message: str, data: bytes) -> str:
    """Rewords the JSON parser's error message for a user, with advice for the common mistakes."""
    if not data.strip():
        return "the file is empty; expected a JSON object"
    if data.startswith(b"PK\x03\x04"):
        return "this is a workbook or archive, not JSON; `shelflist import` turns tables into a problem file"
    place = re.search(r" at line (\d+) column (\d+)$", message)
    if place is None:
        return f"invalid JSON: {message[:200]}"
    reason = message[: place.start()][:200]
    for said, better in _ADVICE.items():
        reason = reason.replace(said, better)
    line, column = map(int, place.groups())
    near = data.split(b"\n", line)[line - 1][max(0, column - 1) : column + 9]
    if near.lstrip(b"-").startswith((b"NaN", b"Infinity")):
        reason = "NaN and Infinity are not amounts; write a decimal number"
    elif near.startswith((b"//", b"/*", b"#", b"```")):
        reason = "JSON has no comments or code fences; remove this one"
    elif "InvalidOperation" in reason:
        reason = "the number's exponent is out of range"
    reason = "".join(character if character.isprintable() else "?" for character in reason)
    return f"invalid JSON at line {line}, column {column}: {reason}"
