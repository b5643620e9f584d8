"""Converts between protobuf enum values and the model's words, such as COMPLEXITY_NP_HARD and "np-hard"."""

from typing import Any


class Words:
    """Maps the numbers of one protobuf enum to the model's words and back. `unspecified` is the word for 0."""

    def __init__(self, enum: Any, unspecified: str | None = None) -> None:
        prefix = enum.Name(0).removesuffix("UNSPECIFIED")
        self.number = {name.removeprefix(prefix).lower().replace("_", "-"): n for name, n in enum.items() if n}
        self._word: dict[int, str | None] = {n: word for word, n in self.number.items()} | {0: unspecified}

    def word(self, number: int) -> Any:
        """Returns the word for an enum number.

        An unknown number is returned as it is, so that an error can quote it.
        """
        return self._word.get(number, number)
