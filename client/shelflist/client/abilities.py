"""Finds out whether a server is too old for a query.

An older server would skip the fields that it does not know, and so answer a different question without any error.
"""

from shelflist.client.calls import Calls
from shelflist.model import Options, Problem
from shelflist.v1 import shelflist_pb2 as pb

_SMALLEST_FIXTURE = pb.Problem(products=[pb.Product(id="a", profit="0")], current_levels=[pb.Level(products=["a"])])


class Abilities:
    """Learns which features a server has, from the fields that it fills in when it evaluates a tiny problem."""

    def __init__(self, calls: Calls) -> None:
        self._calls = calls
        self._seen: set[str] = set()

    def lacks(self, problem: Problem, options: Options | None, timeout: float | None) -> str | None:
        """Names a part of the query that the server does not know, if there is one."""
        for part, field_needed in _newer_parts(problem, options or Options()).items():
            if field_needed not in self._seen:  # The server may have been upgraded since it last lacked this.
                request = pb.EvaluateRequest(problem=_SMALLEST_FIXTURE, shelf=["a"])
                evaluation = self._calls.ask("Evaluate", request, timeout).evaluation
                self._seen = {field.name for field, _ in evaluation.ListFields()}
            if field_needed not in self._seen:
                return part
        return None


def _newer_parts(problem: Problem, options: Options) -> dict[str, str]:
    """Returns the features of a query that an older server may lack.

    Each feature's description maps to a field of Evaluation that came in the same release. A server that fills in that
    field has the feature.
    """
    parts = {"a problem with levels": "levels"} if problem.current_levels else {}
    for constraint in problem.constraints:
        if constraint.kind in ("places", "changes"):
            parts[f"a {constraint.kind} constraint"] = "changes"
    for name in ("max_steps", "shelves_only", "start"):
        if getattr(options, name):
            parts[f"the option {name}"] = "changes"
    return parts
