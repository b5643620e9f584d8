"""What runs in a worker process: from a request's bytes to its response's. The serving process parses no problem."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from google.protobuf.message import DecodeError

from shelflist.model import InvalidInput, Options, Problem, Solution, Violation, evaluate
from shelflist.model.bulk import collection_paused
from shelflist.model.money import parse_min_profit
from shelflist.model.results import Record
from shelflist.server.envelopes import read_envelope
from shelflist.server.messages import STOP, WANTS_SEARCH, Allowance, Outcome, Progress, Request
from shelflist.solver import Session, classify
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import read_options, read_problem
from shelflist.v1.results import result_field
from shelflist.workers.memory import keep_within
from shelflist.workers.processes import Channel

MOST_REPLY_BYTES = 8 * 2**20
"""A job gives back the rest of its requests once its replies come to this."""
_FLUSH_SECONDS = 0.05
LARGEST_PROBLEM_KEPT = 8 * 2**20


def warm_up(channel: Channel, most_bytes: int) -> None:
    import shelflist.solver.pipeline  # noqa: F401

    keep_within(most_bytes)


def answer(channel: Channel, requests: Sequence[Request]) -> list[Outcome]:
    """Answers the requests in order. It sends their outcomes in lists as it goes, and returns the last list."""
    job, reply_bytes = _Job(channel, len(requests)), 0
    for request in requests:
        if not job.requests_left or job.is_set() or reply_bytes >= MOST_REPLY_BYTES:
            break
        try:
            outcome = job.answer(request)
        except InvalidInput as error:
            outcome = _refusal(request, error)
        if outcome is None:
            break
        job.outcomes.append(outcome)
        job.requests_left -= 1
        reply_bytes += len(outcome.payload)
        if time.monotonic() > job.flushed + _FLUSH_SECONDS:
            job.flush()
    return job.outcomes


class _Job:
    def __init__(self, channel: Channel, requests: int) -> None:
        self._channel = channel
        self._stopped = False
        self._allowance: Allowance | None = None
        self._latest: tuple[bytes, Session] | None = None
        self.requests_left = requests
        self.outcomes: list[Outcome] = []
        self.flushed = time.monotonic()

    def is_set(self) -> bool:
        """Says whether the server has asked for an answer now."""
        self._stopped = self._stopped or not self._channel.inbox.empty()
        return self._stopped

    def send(self, progress: Progress) -> None:
        self._channel.send(progress)

    def flush(self) -> None:
        if self.outcomes:
            self._channel.send(self.outcomes)
        self.outcomes, self.flushed = [], time.monotonic()

    def answer(self, request: Request) -> Outcome | None:
        message = _parse(request.rpc, request.payload)
        if request.rpc in ("Plan", "Measure"):
            from shelflist.server import plan_jobs  # A worker that never plans need not hold the planner.

            return (plan_jobs.plan if request.rpc == "Plan" else plan_jobs.measure)(self, message)
        session = self._session(request, message)
        problem = session.problem
        if request.rpc == "Classify":
            return _outcome(request, message, problem, classify(problem))
        if request.rpc == "Evaluate":
            return _outcome(request, message, problem, evaluate(problem, message.shelf[:] or None))
        question = message.WhichOneof("question") if request.rpc == "Batch" else None
        if question == "shelf":
            return _outcome(request, message, problem, evaluate(problem, message.shelf.products[:]))
        deciding = request.rpc == "Decide" or question == "min_profit"
        min_profit = parse_min_profit(message.min_profit) if deciding else None
        options = read_options(message.options)

        def report(best: Solution) -> None:
            update = pb.SolveStreamResponse(**result_field(best)) if request.rpc == "SolveStream" else None
            fallback = _outcome(request, message, problem, best if min_profit is None else best.decision(min_profit))
            self.send(Progress(update.SerializeToString() if update else b"", fallback))

        on_progress: Callable[[Solution], None] | None = None
        if session.needs_search(options, min_profit):
            if (granted := self.permission(options)) is None:
                return None
            options, on_progress = granted, report
        if min_profit is None:
            return _outcome(request, message, problem, session.solve(options, on_progress=on_progress, stop=self))
        decision = session.decide(min_profit, options, on_progress=on_progress, stop=self)
        return _outcome(request, message, problem, decision)

    def permission(self, options: Options) -> Options | None:
        """Asks the server for a search slot. Returns the options that it allows, or None if it has no slot now."""
        self.flush()
        if self._allowance is None:
            self._channel.send(WANTS_SEARCH)
            if (reply := self._channel.inbox.get()) == STOP:
                return None
            self._allowance, self.requests_left = reply, reply.requests
        seconds, cores, _ = self._allowance
        return replace(
            options, time_limit=min(options.time_limit, seconds), workers=min(options.workers or cores, cores)
        )

    def _session(self, request: Request, message: Any) -> Session:
        # A batch's queries on one problem may come in several jobs. Single calls owe nothing to one another.
        kept = _kept_session() if request.rpc == "Batch" and len(request.carrier) < LARGEST_PROBLEM_KEPT else []
        for carrier, session in [self._latest] if self._latest else kept:
            if carrier == request.carrier:
                self._latest = carrier, session
                return session
        source = message if request.carrier is request.payload else _parse(request.rpc, request.carrier)
        if not source.HasField("problem"):
            raise InvalidInput.at("problem", "is required")
        with collection_paused():
            self._latest = request.carrier, Session(read_problem(source.problem))
        kept[:] = [self._latest]
        return self._latest[1]


@cache
def _kept_session() -> list[tuple[bytes, Session]]:
    return []


def _parse(rpc: str, payload: bytes) -> Any:
    try:
        return getattr(pb, f"{rpc}Request").FromString(payload)
    except DecodeError:
        raise InvalidInput.at("", f"the message is not a valid {rpc}Request") from None


def _outcome(request: Request, message: Any, problem: Problem, result: Record) -> Outcome:
    extra = {"id": message.id} if request.rpc == "Batch" else {"final": True} if request.rpc == "SolveStream" else {}
    response = getattr(pb, f"{request.rpc}Response")(**result_field(result), **extra, warnings=problem.warnings)
    return Outcome.of(response.SerializeToString(), result)


def _refusal(request: Request, error: InvalidInput) -> Outcome:
    payload = batch_error(request, str(error), error.violations) if request.rpc == "Batch" else b""
    return Outcome(payload, error.violations)


def batch_error(request: Request, message: str, violations: Sequence[Violation] = ()) -> bytes:
    error = pb.QueryError(
        message=message, violations=[pb.Violation(path=v.path, message=v.message) for v in violations]
    )
    return pb.BatchResponse(id=read_envelope(request.payload).id, error=error).SerializeToString()
