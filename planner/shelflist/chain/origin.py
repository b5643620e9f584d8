"""Records what a chain's plans are made from, so that a resumed run can tell whether anything has changed."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shelflist.files.disk import opened


@dataclass(frozen=True)
class Origin:
    """An origin records the version, the tables and the options that a chain's plans were made with."""

    shelflist: str
    """The version of Shelflist that made the plans."""
    products: str | None
    """The SHA-256 digest of the product list, or None if it came through a pipe, which cannot be read twice."""
    purchases: list[str | None]
    """The SHA-256 digest of each purchase log, or None for one that came through a pipe."""
    options: dict[str, Any]
    """The value of every option that can change a plan, by the name of its flag."""

    @classmethod
    def of(cls, products: str | Path, purchases: Sequence[str | Path], options: Mapping[str, Any]) -> "Origin":
        as_stored = json.loads(json.dumps(options, default=str))
        return cls(version("shelflist"), _digest(products), list(map(_digest, purchases)), as_stored)

    def changes_since(self, earlier: "Origin") -> list[str]:
        """Returns a phrase for each thing that differs from the earlier run, or cannot be known to be the same."""
        changes = []
        if self.shelflist != earlier.shelflist:
            changes.append(f"Shelflist was version {earlier.shelflist}")
        for table, now, then in (
            ("the product list", [self.products], [earlier.products]),
            ("the purchase log", self.purchases, earlier.purchases),
        ):
            if None in now or None in then:
                changes.append(f"{table} came from a pipe, so it cannot be compared")
            elif now != then:
                changes.append(f"{table} has changed")
        for flag in self.options | earlier.options:
            if (was := earlier.options.get(flag)) != self.options.get(flag):
                changes.append(f"{flag} was {_as_given(was)}")
        return changes


def _digest(path: str | Path) -> str | None:
    if str(path) == "-" or (Path(path).exists() and not Path(path).is_file()):
        return None
    with opened(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _as_given(value: object) -> str:
    if value is None or value is False or value == []:
        return "not given"
    if isinstance(value, list):
        return " and ".join(map(str, value))
    return "given" if value is True else str(value)
