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
    """Returns the most profitable shelf found in the time limit, with a proven upper bound.

    `on_progress` is called with each better shelf or bound. Setting `stop` ends the search with the best so far.
    If `certificate` names a file, a proof of the bound is written there after the search.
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

    If `certificate` names a file, a proof of the bound is written there. If `proof` names a folder, a "no" leaves
    `formula.cnf` and `proof.drat` there; that needs the engine pysat and the formula cnf.
    """
    check_request(certificate, certificate_time_limit)
    decision = Session(problem).decide(min_profit, options, on_progress=on_progress, stop=stop, proof=proof)
    return certify(problem, decision, certificate, certificate_time_limit, stop=stop)


def batch(queries: Iterable[Query]) -> Iterator[Reply]:
    """Yields a reply for each query, in order. Queries are read only as replies are taken."""
    return map(Answerer().answer, queries)
