"""Enum values as the model's words: RULE_RATIONAL is "rational", and COMPLEXITY_NP_HARD is "np-hard"."""

from typing import Any


class Words:
    def __init__(self, enum: Any, unspecified: str | None = None) -> None:
        prefix = enum.Name(0).removesuffix("UNSPECIFIED")
        self.number = {name.removeprefix(prefix).lower().replace("_", "-"): n for name, n in enum.items() if n}
        self._word: dict[int, str | None] = {n: word for word, n in self.number.items()} | {0: unspecified}

    def word(self, number: int) -> Any:
        """Returns the word for a number. An unknown number stays a number, for the model to refuse by name."""
        return self._word.get(number, number)
