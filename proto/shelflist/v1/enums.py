"""Converts between protobuf enum values and Shelflist's strings, such as COMPLEXITY_NP_HARD and "np-hard"."""

from typing import Any


class Words:
    """Maps the numbers of one protobuf enum to Shelflist's strings, such as "np-hard", and back.

    The number 0, protobuf's "not set", maps to the constructor's argument `unspecified`.
    """

    def __init__(self, enum: Any, unspecified: str | None = None) -> None:
        prefix = enum.Name(0).removesuffix("UNSPECIFIED")
        self.number = {name.removeprefix(prefix).lower().replace("_", "-"): n for name, n in enum.items() if n}
        self._word: dict[int, str | None] = {n: word for word, n in self.number.items()} | {0: unspecified}

    def word(self, number: int) -> Any:
        """Returns the string for an enum number, such as "np-hard".

        An unknown number is returned as it is, so that an error message can quote it.
        """
        return self._word.get(number, number)
