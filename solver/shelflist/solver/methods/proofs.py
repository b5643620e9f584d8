"""Answers a `decide` query so that a third party can check a "no", from a DIMACS formula and its DRAT refutation."""

import os
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from decimal import Decimal
from pathlib import Path

from shelflist.encodings import encode, export
from shelflist.encodings.exports import MAX_CLAUSES, refuse_if_too_large
from shelflist.encodings.sizes import size_of
from shelflist.model.errors import InvalidInput
from shelflist.model.problem import Problem
from shelflist.model.reduction import reduce_problem
from shelflist.model.writing import Draft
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
    """Decides by one SAT call whether some shelf earns at least `min_profit`, and records the answer in `findings`.

    For a "no", the files `formula.cnf` and `proof.drat` both appear in `folder`, complete. Raises OSError if they
    cannot be written.
    """
    assert effort.allowed is not None
    with_sum = 0 <= effort.allowed < findings.reduced.worst_loss
    size = size_of(findings.reduced, with_sum=with_sum, most=MAX_CLAUSES)
    refuse_if_too_large(size)
    with ExitStack() as stack:
        drafts = _drafts_in(folder, stack)
        if obstacle := room.why_too_large("pysat", size):
            effort.explain(obstacle)
            return
        try:
            with closing(Job(_refute, problem, min_profit, effort.options.seed, drafts)) as job:
                while job.finished is None:
                    if effort.clock.over:
                        if effort.allowed < 0:  # That is a "no" all the same.
                            effort.explain("the time ran out before the proof was written")
                        return
                    job.receive(0.01)
        except WorkerFailed as failure:
            effort.explain(room.why_stopped("pysat", failure))
            return
        if isinstance(job.finished.value, OSError):
            raise job.finished.value
        if job.finished.value is not None:
            findings.answer.offer(job.finished.value, _METHOD)
            return
        _publish(drafts, folder)
    if effort.allowed < findings.reduced.worst_loss:
        findings.answer.prove(effort.allowed + 1, _METHOD)
    else:  # Every order earns enough, so the "no" means that no order obeys the constraints.
        findings.conflict = Conflict(findings.reduced)
        with suppress(OutOfTime):
            findings.conflict.cut_down(effort)


def _drafts_in(folder: Path, stack: ExitStack) -> list[Draft]:
    for name in FILES:
        if (folder / name).exists():
            raise InvalidInput.at("proof", f"{folder / name} is there already, and would pass for this query's proof")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return [stack.enter_context(Draft(folder / name)) for name in FILES]
    except OSError as error:
        raise InvalidInput.at("proof", f"cannot write to {folder}: {os.strerror(error.errno or 0)}") from None


def _publish(drafts: Sequence[Draft], folder: Path) -> None:
    """Renames the temporary files of the formula and the proof to their final names. A failure removes both."""
    try:
        for draft in drafts:
            draft.publish()
    except BaseException:
        for name in FILES:
            (folder / name).unlink(missing_ok=True)
        raise


def _refute(
    channel: Channel, problem: Problem, min_profit: Decimal, seed: int, drafts: Sequence[Draft]
) -> list[int] | OSError | None:
    """Returns a product order that earns at least `min_profit`, if there is one. This runs in a child process.

    Otherwise it writes the formula and its refutation to the two temporary files `drafts`, and returns None. An OSError
    in writing is returned, not raised. The solver gets exactly the clauses of the exported formula.
    """
    from shelflist.solver.engines.pysat_engine import ProvingEngine  # Only the child process loads a solver.

    reduction = reduce_problem(problem)
    encoding = encode(reduction.reduced, reduction.allowed_loss(min_profit))
    try:
        with closing(ProvingEngine(encoding.formula.variables, seed)) as engine:
            engine.add(encoding.clauses())
            if engine.solve([]):
                return list(reduction.reduced.order_from(encoding.ordering.order(engine.model())))
            refutation = (f"{line}\n" for line in engine.proof())
        for draft, lines in zip(drafts, (export(problem, "dimacs", min_profit), refutation), strict=True):
            with draft.open() as file:
                file.writelines(line.encode() for line in lines)
    except OSError as error:
        return error
    return None
