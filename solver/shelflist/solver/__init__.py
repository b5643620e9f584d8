"""The embedded API.

>>> from shelflist.model import Problem
>>> problem = Problem(
...     products=[{"id": "cola", "profit": "0.42"}, {"id": "lime", "profit": "0.55"}],
...     buyers=[{"rule": "satisficing", "accepts": ["cola", "lime"]}],
... )
>>> solve(problem).shelf
('lime', 'cola')
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from shelflist.model import Decision, Options, Problem, Query, Reply, Solution, evaluate
from shelflist.model.money import Number
from shelflist.solver.answerer import Answerer
from shelflist.solver.certificates.request import DEFAULT_TIME_LIMIT, certify, check_request
from shelflist.solver.classification import classify
from shelflist.solver.search.clock import Stop
from shelflist.solver.session import OnProgress, Session

__all__ = ["Session", "batch", "certify", "classify", "decide", "evaluate", "solve"]


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    on_progress: OnProgress | None = None,
    stop: Stop | None = None,
    certificate: str | Path | None = None,
    certificate_time_limit: float = DEFAULT_TIME_LIMIT,
) -> Solution:
    """Returns the most profitable shelf found in the time limit, with a proven upper bound.

    `on_progress` hears of better shelves and bounds. Setting `stop` ends the search with the best so far.
    With `certificate`, the bound's proof is then written to that file, as by `certify`.
    """
    check_request(certificate, certificate_time_limit)
    solution = Session(problem).solve(options, on_progress=on_progress, stop=stop)
    return certify(problem, solution, certificate, certificate_time_limit, stop=stop)


def decide(
    problem: Problem,
    min_profit: Number,
    options: Options | None = None,
    *,
    on_progress: OnProgress | None = None,
    stop: Stop | None = None,
    proof: str | Path | None = None,
    certificate: str | Path | None = None,
    certificate_time_limit: float = DEFAULT_TIME_LIMIT,
) -> Decision:
    """Decides whether some shelf earns at least `min_profit`.

    With the engine pysat and the formula cnf, a "no" can leave `formula.cnf` and `proof.drat` in the folder `proof`.
    `certificate` is as in `solve`.
    """
    check_request(certificate, certificate_time_limit)
    decision = Session(problem).decide(min_profit, options, on_progress=on_progress, stop=stop, proof=proof)
    return certify(problem, decision, certificate, certificate_time_limit, stop=stop)


def batch(queries: Iterable[Query]) -> Iterator[Reply]:
    """Yields a reply for each query, in order. Queries are read only as replies are taken."""
    return map(Answerer().answer, queries)
