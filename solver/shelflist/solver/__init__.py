"""Solves problems in this process: `solve`, `decide`, `evaluate`, `classify`, `certify` and `batch`.

>>> from shelflist.model import Problem
>>> problem = Problem(
...     products=[{"id": "cola", "profit": "0.42"}, {"id": "lime", "profit": "0.55"}],
...     buyers=[{"rule": "satisficing", "accepts": ["cola", "lime"]}],
... )
>>> solve(problem).shelf
('lime', 'cola')

Start reading at `session.py`, which takes a query from the problem to its result, and then `pipeline.py`, which is the
search. `split.py` is the fast path. `methods/` has the solving methods, and `search/` shares the cores among them.
docs/how-it-solves.md gives the whole picture.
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
    """Returns the most profitable shelf found in the time limit, with a proven upper bound on the profit.

    `on_progress` is called from time to time with a `Solution`, when the shelf or the bound has improved. Setting the
    event `stop` ends the search with the best result so far. If `certificate` names a file, a checkable proof of the
    bound is written to it after the search.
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

    If `certificate` names a file, a checkable proof of an upper bound on the profit is written to it. If `proof` names
    a folder, a "no" writes `formula.cnf` and `proof.drat` to it, which needs the options `engine="pysat"` and
    `formula="cnf"`.
    """
    check_request(certificate, certificate_time_limit)
    decision = Session(problem).decide(min_profit, options, on_progress=on_progress, stop=stop, proof=proof)
    return certify(problem, decision, certificate, certificate_time_limit, stop=stop)


def batch(queries: Iterable[Query]) -> Iterator[Reply]:
    """Yields a reply for each query, in order. It is lazy: each query is read only when its reply is requested."""
    return map(Answerer().answer, queries)
