"""Makes safe file names for stores and categories, whose own names may hold any character."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_LONGEST = 48
"""At most this many characters of a store's or category's name go into its file name.

A character may take four bytes, and file systems allow 255 bytes.
"""
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
"""File names that Windows reserves for devices, whatever the extension."""


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Maps each name to a safe file name. No two results are the same, even if case is ignored.

    Letters and digits are kept and joined by hyphens, so "Tea & coffee" becomes "Tea-coffee". If the result would be
    empty, reserved on Windows or not unique, an underscore and a hash of the name are appended.
    """
    plain = {name: _plain(name) for name in names}
    uses = Counter(map(_caseless, plain.values()))

    def file_name(name: str) -> str:
        caseless = _caseless(plain[name])
        if caseless and uses[caseless] == 1 and not _DEVICES.fullmatch(caseless):
            return plain[name]
        return f"{plain[name]}_{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:12]}"

    return {name: file_name(name) for name in plain}


def _plain(name: str) -> str:
    # Unicode's categories L, M and N are the letters, their accents and the digits.
    kept = (each if unicodedata.category(each)[0] in "LMN" else " " for each in unicodedata.normalize("NFC", name))
    return "-".join("".join(kept)[:_LONGEST].split())


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFKD", name.upper().casefold())
