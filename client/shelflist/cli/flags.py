"""Translates between the fields of the library's classes and the command line's flags of the same names."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

from shelflist.model import InvalidInput


def flag_for(field: str) -> str:
    """Returns the flag that sets a field: `--max-moves` for `max_moves`."""
    return "--" + field.replace("_", "-")


def take_fields(kind: Any, given: dict[str, Any]) -> dict[str, Any]:
    """Removes from `given` the value for each field of the dataclass `kind`, and returns those values by name."""
    return {field.name: given.pop(field.name) for field in fields(kind)}


@contextmanager
def fields_as_flags(names: Collection[str]) -> Iterator[None]:
    """Re-raises an InvalidInput from the `with` block, with each field in `names` renamed to its flag.

    An error about `max_moves` thus becomes an error about `--max-moves`.
    """
    try:
        yield
    except InvalidInput as error:
        violations = []
        for violation in error.violations:
            field = violation.path.partition("[")[0]  # A path may lead into a list, as `start[2]` does.
            violations.append(replace(violation, path=flag_for(violation.path)) if field in names else violation)
        raise InvalidInput(violations) from None
