"""Holds what the user has entered for a plan, as she typed it, so that a mistake in one field loses no other."""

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
    """Each field holds the text of one option of `shelflist plan`. An empty field leaves that option out."""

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
        """Returns these choices without the options that need a planogram, for a product list that has no positions."""
        return replace(self, scan="", max_changes="", eye_level="")

    def assumptions(self) -> Assumptions:
        return Assumptions(self.sway, self.left_share, self.scan or DEFAULT_SCAN, _number(self.eye_level, int))

    def limits(self) -> Limits:
        return Limits(swap=bool(self.scan), max_changes=_number(self.max_changes, int))

    def options(self) -> Options:
        return Options(time_limit=_number(self.time_limit, float) or 0)

    def mistakes(self) -> dict[str, str]:
        """Returns an error message for each field whose value the planner refuses, by the field's name."""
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
    """Converts text to a number. Other text is returned as it is, so that the planner refuses it in its own words."""
    try:
        return kind(text) if text else None
    except ValueError:
        return text  # type: ignore[return-value]
