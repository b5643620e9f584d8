"""Holds the planning form's fields as the user typed them, so that one invalid field does not lose the rest."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import TypeVar

from shelflist.model import InvalidInput, Options, Violation
from shelflist.model.errors import unknown_name
from shelflist.planner import Assumptions, Limits
from shelflist.planner.assumptions import DEFAULT_SWAY
from shelflist.planner.scans import DEFAULT_SCAN

LABELS = {
    "scan": "Scan",
    "max_changes": "Spots that may change",
    "block_by": "Groups that keep their spots",
    "sway": "Sway",
    "left_share": "Share from the left",
    "eye_level": "Eye level",
    "time_limit": "Time limit, in seconds",
    "name": "Name of the plan",
}
_COMMAND_LINE_DEFAULTS = {"sway": DEFAULT_SWAY, "left_share": "0.5", "time_limit": "10"}
_Number = TypeVar("_Number", int, float)


@dataclass(frozen=True)
class Choices:
    """The planning form. Each field holds the text of one option of `shelflist plan`, or "" to omit that option."""

    scan: str = "centre"
    max_changes: str = "6"
    block_by: str = ""
    sway: str = _COMMAND_LINE_DEFAULTS["sway"]
    left_share: str = _COMMAND_LINE_DEFAULTS["left_share"]
    eye_level: str = ""
    time_limit: str = _COMMAND_LINE_DEFAULTS["time_limit"]
    name: str = ""

    def with_field(self, name: str, text: str) -> "Choices":
        if name not in LABELS:
            raise InvalidInput.at("", unknown_name("field", name, LABELS))
        return replace(self, **{name: text.strip() or _COMMAND_LINE_DEFAULTS.get(name, "")})

    def without_spots(self) -> "Choices":
        """Returns a copy with `scan`, `max_changes` and `eye_level` cleared.

        Those options do not apply to a product list that gives no shelf positions.
        """
        return replace(self, scan="", max_changes="", eye_level="")

    def assumptions(self) -> Assumptions:
        return Assumptions(self.sway, self.left_share, self.scan or DEFAULT_SCAN, _number(self.eye_level, int))

    def limits(self) -> Limits:
        return Limits(swap=bool(self.scan), max_changes=_number(self.max_changes, int))

    def options(self) -> Options:
        return Options(time_limit=_number(self.time_limit, float) or 0)

    def mistakes(self) -> dict[str, str]:
        """Maps the name of each invalid field to the planner's error message for it."""
        violations: list[Violation] = []
        for name, text in asdict(self).items():
            alone = replace(Choices(), **{name: text})
            try:
                alone.assumptions(), alone.limits(), alone.options()
            except InvalidInput as error:
                violations += error.violations
        return {violation.path: violation.message for violation in violations}

    def arguments(self) -> Iterator[tuple[str, ...]]:
        for name, text in asdict(self).items():
            if text != _COMMAND_LINE_DEFAULTS.get(name, ""):
                yield f"--{name.replace('_', '-')}", text


def _number(text: str, kind: Callable[[str], _Number]) -> _Number | None:
    """Returns `kind(text)`, or None for empty text.

    Text that is not a number is returned unchanged, so that the planner rejects it with its own error message.
    """
    try:
        return kind(text) if text else None
    except ValueError:
        return text  # type: ignore[return-value]
