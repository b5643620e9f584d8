"""The exception for bad input, and helpers that build its messages: where each mistake is, and what was expected."""

from collections.abc import Iterable
from dataclasses import dataclass

MAX_VIOLATIONS = 20


@dataclass(frozen=True, slots=True)
class Violation:
    """One mistake in the input.

    `path` says where it is, such as `buyers[17].accepts[2]`, and is empty when the mistake concerns the whole input.
    """

    path: str
    message: str

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class InvalidInput(ValueError):
    """The input cannot be used. `violations` holds its first mistakes, at most 20."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)[:MAX_VIOLATIONS]
        super().__init__(self.violations)

    @classmethod
    def at(cls, path: str, message: str) -> "InvalidInput":
        """Makes the error for a single mistake."""
        return cls([Violation(path, message)])

    def under(self, prefix: str) -> "InvalidInput":
        """Returns the same mistakes with `prefix` before each path, for input that is part of a larger document."""
        return InvalidInput(Violation(f"{prefix}.{v.path}" if v.path else prefix, v.message) for v in self.violations)

    def __str__(self) -> str:
        return "\n".join(map(str, self.violations))


def shown(value: object) -> str:
    """Formats a user's value for an error message: short, on one line, and free of control characters."""
    if isinstance(value, str):
        text = value if len(value) <= 60 else value[:57] + "..."
        return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + '"'
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = str(value)
    return text if len(text) <= 40 else text[:37] + "..."


def suggestion(word: object, names: Iterable[str]) -> str:
    """Returns `; did you mean "x"?` with the name nearest to `word`, or an empty string when none is near."""
    from difflib import get_close_matches  # Imported here, so that valid input does not pay for the import.

    if not isinstance(word, str) or len(word) > 200:
        return ""
    folded = {name.casefold(): name for name in names if len(name) <= 200}
    nearest = get_close_matches(word.strip().casefold(), folded, n=1, cutoff=0.6)
    return f"; did you mean {shown(folded[nearest[0]])}?" if nearest else ""


def unknown_name(kind: str, word: object, names: Iterable[str]) -> str:
    """Returns the error message for a `word` that is not among `names`, such as `unknown rule "x"; expected …`.

    The message suggests the nearest name, or lists all the names if none is near.
    """
    names = list(names)
    return f"unknown {kind} {shown(word)}" + (suggestion(word, names) or f"; expected one of {', '.join(names)}")
