"""Validates and carries out a request for a certificate. `making.py` is imported only when one is to be written."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from shelflist.model import Decision, InvalidInput, Options, Problem, Solution, Violation
from shelflist.solver.search.clock import Stop

DEFAULT_TIME_LIMIT = 60.0

_Result = TypeVar("_Result", Solution, Decision)


def check_request(path: str | Path | None, time_limit: float) -> None:
    """Raises InvalidInput if the certificate's path or time limit is unusable, so that no search is wasted."""
    if path is None:
        return
    if Path(path).is_dir() or not Path(path).parent.is_dir():
        raise InvalidInput.at("certificate", f"cannot write {path}: it must be a file in a folder that exists")
    try:
        Options(time_limit=time_limit)
    except InvalidInput as error:
        raise InvalidInput(Violation("certificate_time_limit", each.message) for each in error.violations) from None


def certify(
    problem: Problem,
    result: _Result,
    path: str | Path | None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    stop: Stop | None = None,
) -> _Result:
    """Writes a certificate (a checkable proof of the bound) for a `Solution` or `Decision` of this problem to `path`.

    Returns `result` with its `certified_bound` filled in, or unchanged if `path` is None. If `time_limit` seconds run
    out or `stop` is set before the proof is complete, the certificate proves a weaker bound. Raises RuntimeError, and
    writes nothing, if the result turns out to be wrong.
    """
    if path is None:
        return result
    from shelflist.solver.certificates.making import make_certificate

    check_request(path, time_limit)
    if result.shelf is not None:
        problem.checked_shelf(result.shelf)  # The result may belong to another problem.
    return replace(result, certified_bound=make_certificate(problem, result, Path(path), float(time_limit), stop))
