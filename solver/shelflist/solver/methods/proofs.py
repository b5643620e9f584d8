"""A decision whose "no" a third party can check: the formula as DIMACS, and its refutation as DRAT."""

import os
import tempfile
from contextlib import closing, suppress
from decimal import Decimal
from pathlib import Path

from shelflist.encodings import encode, export
from shelflist.encodings.exports import MAX_CLAUSES, refuse_if_too_large
from shelflist.encodings.sizes import size_of
from shelflist.model.errors import InvalidInput
from shelflist.model.problem import Problem
from shelflist.model.reduction import reduce_problem
from shelflist.solver.engines import room
from shelflist.solver.engines.jobs import Job
from shelflist.solver.feasibility.conflicts import Conflict
from shelflist.solver.search.clock import OutOfTime
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.findings import Findings
from shelflist.workers.processes import Channel, WorkerFailed

FILES = ("formula.cnf", "proof.drat")
_METHOD = "R in the clauses (pysat)"


def decide_with_proof(problem: Problem, min_profit: Decimal, findings: Findings, effort: Effort, folder: Path) -> None:
    """The files appear whole or not at all, and only with a "no"."""
    assert effort.allowed is not None
    with_sum = 0 <= effort.allowed < findings.reduced.worst_loss
    size = size_of(findings.reduced, with_sum=with_sum, most=MAX_CLAUSES)
    refuse_if_too_large(size)
    with _draft_in(folder) as draft:
        if obstacle := room.why_too_large("pysat", size):
            effort.explain(obstacle)
            return
        try:
            with closing(Job(_refute, problem, min_profit, effort.options.seed, Path(draft))) as job:
                while job.finished is None:
                    if effort.clock.over:
                        if effort.allowed < 0:  # That is a "no" all the same.
                            effort.explain("the time ran out before the proof was written")
                        return
                    job.receive(0.01)
        except WorkerFailed as failure:
            effort.explain(room.why_stopped("pysat", failure))
            return
        if job.finished.value is not None:
            findings.answer.offer(job.finished.value, _METHOD)
            return
        for name in FILES:
            os.replace(Path(draft, name), folder / name)
    if effort.allowed < findings.reduced.worst_loss:
        findings.answer.prove(effort.allowed + 1, _METHOD)
    else:  # Every order earns enough, so none obeys.
        findings.conflict = Conflict(findings.reduced)
        with suppress(OutOfTime):
            findings.conflict.cut_down(effort)


def _draft_in(folder: Path) -> tempfile.TemporaryDirectory[str]:
    for name in FILES:
        if (folder / name).exists():
            raise InvalidInput.at("proof", f"{folder / name} is there already, and would pass for this query's proof")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return tempfile.TemporaryDirectory(prefix=".draft-", dir=folder, ignore_cleanup_errors=True)
    except OSError as error:
        raise InvalidInput.at("proof", f"cannot write to {folder}: {error.strerror}") from None


def _refute(channel: Channel, problem: Problem, min_profit: Decimal, seed: int, folder: Path) -> list[int] | None:
    """An order that reaches the profit; or None, after writing the files. The solver gets the export's very clauses."""
    from shelflist.solver.engines.pysat_engine import ProvingEngine  # Only the child process loads a solver.

    reduction = reduce_problem(problem)
    encoding = encode(reduction.reduced, reduction.allowed_loss(min_profit))
    with closing(ProvingEngine(encoding.formula.variables, seed)) as engine:
        engine.add(encoding.clauses())
        if engine.solve([]):
            return list(reduction.reduced.order_from(encoding.ordering.order(engine.model())))
        for name, lines in zip(
            FILES, (export(problem, "dimacs", min_profit), map("{}\n".format, engine.proof())), strict=True
        ):
            with (folder / name).open("w", encoding="utf-8") as file:
                file.writelines(lines)
    return None
