"""What an older server cannot do. It would skip the fields that it does not know, and answer another question."""

from shelflist.client.calls import Calls
from shelflist.model import Options, Problem
from shelflist.v1 import shelflist_pb2 as pb

_SMALLEST_FIXTURE = pb.Problem(products=[pb.Product(id="a", profit="0")], current_levels=[pb.Level(products=["a"])])


class Abilities:
    """Tells a server's age by the fields with which it answers a tiny call."""

    def __init__(self, calls: Calls) -> None:
        self._calls = calls
        self._seen: set[str] = set()

    def lacks(self, problem: Problem, options: Options | None, timeout: float | None) -> str | None:
        """Names a part of the query that the server does not know, if there is one."""
        for part, telltale in _newer_parts(problem, options or Options()).items():
            if telltale not in self._seen:  # The server may have been upgraded since it last lacked this.
                request = pb.EvaluateRequest(problem=_SMALLEST_FIXTURE, shelf=["a"])
                evaluation = self._calls.ask("Evaluate", request, timeout).evaluation
                self._seen = {field.name for field, _ in evaluation.ListFields()}
            if telltale not in self._seen:
                return part
        return None


def _newer_parts(problem: Problem, options: Options) -> dict[str, str]:
    """Maps each part that not every server knows to the field of an Evaluation that came in the same release."""
    parts = {"a problem with levels": "levels"} if problem.current_levels else {}
    for constraint in problem.constraints:
        if constraint.kind in ("places", "changes"):
            parts[f"a {constraint.kind} constraint"] = "changes"
    for name in ("max_steps", "shelves_only", "start"):
        if getattr(options, name):
            parts[f"the option {name}"] = "changes"
    return parts
