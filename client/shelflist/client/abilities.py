"""Finds out whether a server is too old for a query.

An older server would ignore the protobuf fields that it does not know, and so solve a different problem without
reporting any error.
"""

from shelflist.client.calls import Calls
from shelflist.model import Options, Problem
from shelflist.v1 import shelflist_pb2 as pb

_SMALLEST_FIXTURE = pb.Problem(products=[pb.Product(id="a", profit="0")], current_levels=[pb.Level(products=["a"])])


class Abilities:
    """Detects a server's features, by sending it a tiny Evaluate request and seeing which response fields are set."""

    def __init__(self, calls: Calls) -> None:
        self._calls = calls
        self._seen: set[str] = set()

    def lacks(self, problem: Problem, options: Options | None, timeout: float | None) -> str | None:
        """Names a feature of the query that the server lacks, such as "a problem with levels", or returns None."""
        for part, field_needed in _newer_parts(problem, options or Options()).items():
            if field_needed not in self._seen:  # The server may have been upgraded since it last lacked this.
                request = pb.EvaluateRequest(problem=_SMALLEST_FIXTURE, shelf=["a"])
                evaluation = self._calls.ask("Evaluate", request, timeout).evaluation
                self._seen = {field.name for field, _ in evaluation.ListFields()}
            if field_needed not in self._seen:
                return part
        return None


def _newer_parts(problem: Problem, options: Options) -> dict[str, str]:
    """Returns the features that this query uses and that an older server may lack.

    Each key describes a feature. Its value names a field of the Evaluation message that was added in the same release,
    so a server that sets that field has the feature.
    """
    parts = {"a problem with levels": "levels"} if problem.current_levels else {}
    for constraint in problem.constraints:
        if constraint.kind in ("places", "changes"):
            parts[f"a {constraint.kind} constraint"] = "changes"
    for name in ("max_steps", "shelves_only", "start"):
        if getattr(options, name):
            parts[f"the option {name}"] = "changes"
    return parts
