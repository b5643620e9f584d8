"""Answers requests inside a worker process. A *job* is a list of requests that the worker is given at once.

Requests arrive as bytes and responses leave as bytes, so the main server process never parses a problem.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError

from shelflist.model import InvalidInput, Problem, Solution, Violation, evaluate
from shelflist.model.bulk import collection_paused
from shelflist.model.money import parse_min_profit
from shelflist.model.results import Record
from shelflist.server.conversation import Conversation
from shelflist.server.envelopes import read_envelope
from shelflist.server.messages import Outcome, Progress, Request
from shelflist.solver import Session, classify
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import read_options, read_problem
from shelflist.v1.results import result_field
from shelflist.workers.memory import keep_within
from shelflist.workers.processes import Channel

MOST_REPLY_BYTES = 8 * 2**20
"""A worker ends its job once its replies total this many bytes. The remaining requests go into a later job."""
LARGEST_PROBLEM_KEPT = 8 * 2**20
"""A worker caches a batch's parsed problem between jobs only if the request that held it is under this many bytes."""


class _ParsedProblem(NamedTuple):
    """A parsed problem in a `Session`, which keeps search results, and the request bytes that it was parsed from."""

    payload: bytes
    session: Session


_kept_from_a_batch: _ParsedProblem | None = None


def warm_up(channel: Channel, most_bytes: int) -> None:
    """Prepares a new worker process: imports the solver, and records `most_bytes` as the memory limit for a query."""
    import shelflist.solver.pipeline  # noqa: F401

    keep_within(most_bytes)


def answer(channel: Channel, requests: Sequence[Request]) -> list[Outcome]:
    """Answers the requests in order, sends outcomes on `channel` as it goes, and returns the outcomes not yet sent.

    It ends early if the main server process tells it to stop or refuses it a search, or if the replies reach
    `MOST_REPLY_BYTES`.
    """
    conversation = Conversation(channel, len(requests))
    job = _Job(conversation)
    reply_bytes = 0
    for request in requests:
        if not conversation.requests_left or conversation.is_set() or reply_bytes >= MOST_REPLY_BYTES:
            break
        try:
            outcome = job.answer(request)
        except InvalidInput as error:
            outcome = _invalid_request(request, error)
        if outcome is None:
            break
        conversation.add_outcome(outcome)
        reply_bytes += len(outcome.payload)
    return conversation.unsent_outcomes


class _Job:
    """Answers one request after another. Consecutive requests on the same problem share one solver session."""

    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation
        self._latest: _ParsedProblem | None = None

    def answer(self, request: Request) -> Outcome | None:
        """Returns the request's outcome, or None if it needs a search and the server allows none now."""
        conversation = self._conversation
        message = _parse(request.rpc, request.payload)
        if request.rpc in ("Plan", "Measure"):
            from shelflist.server import plan_jobs  # A worker that never plans need not hold the planner.

            if request.rpc == "Plan":
                return plan_jobs.plan(conversation, message)
            return plan_jobs.measure(conversation, message)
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
            update = b""
            if request.rpc == "SolveStream":
                update = pb.SolveStreamResponse(**result_field(best)).SerializeToString()
            fallback = _outcome(request, message, problem, best if min_profit is None else best.decision(min_profit))
            conversation.send_progress(Progress(update, fallback))

        on_progress: Callable[[Solution], None] | None = None
        if session.needs_search(options, min_profit):
            allowed = conversation.ask_to_search(options)
            if allowed is None:
                return None
            options, on_progress = allowed, report
        if min_profit is None:
            solution = session.solve(options, on_progress=on_progress, stop=conversation)
            return _outcome(request, message, problem, solution)
        decision = session.decide(min_profit, options, on_progress=on_progress, stop=conversation)
        return _outcome(request, message, problem, decision)

    def _session(self, request: Request, message: Any) -> Session:
        """Returns a solver session on the request's problem, and parses the problem only if it is a new one."""
        global _kept_from_a_batch
        # A batch's queries on one problem may come in several jobs. Other calls share nothing with each other.
        is_kept = request.rpc == "Batch" and len(request.problem_payload) < LARGEST_PROBLEM_KEPT
        if self._latest is None and is_kept:
            self._latest = _kept_from_a_batch
        if self._latest is not None and self._latest.payload == request.problem_payload:
            return self._latest.session
        holds_its_problem = request.problem_payload is request.payload
        source = message if holds_its_problem else _parse(request.rpc, request.problem_payload)
        if not source.HasField("problem"):
            raise InvalidInput.at("problem", "is required")
        with collection_paused():
            self._latest = _ParsedProblem(request.problem_payload, Session(read_problem(source.problem)))
        if is_kept:
            _kept_from_a_batch = self._latest
        return self._latest.session


def _parse(rpc: str, payload: bytes) -> Any:
    try:
        return getattr(pb, f"{rpc}Request").FromString(payload)
    except DecodeError:
        raise InvalidInput.at("", f"the message is not a valid {rpc}Request") from None


def _outcome(request: Request, message: Any, problem: Problem, result: Record) -> Outcome:
    """Wraps a result in the response type of the request's RPC. `message` is the parsed request."""
    response = getattr(pb, f"{request.rpc}Response")(**result_field(result), warnings=problem.warnings)
    if request.rpc == "Batch":
        response.id = message.id
    elif request.rpc == "SolveStream":
        response.final = True
    return Outcome.of(response.SerializeToString(), result)


def _invalid_request(request: Request, error: InvalidInput) -> Outcome:
    payload = _batch_error(request, str(error), error.violations) if request.rpc == "Batch" else b""
    return Outcome(payload, error.violations)


def failed_query(request: Request, reason: str) -> Outcome:
    """Returns the error response for a batch's query that failed for a reason other than bad input."""
    return Outcome(_batch_error(request, reason), status="failed")


def _batch_error(request: Request, message: str, violations: Sequence[Violation] = ()) -> bytes:
    error = pb.QueryError(
        message=message, violations=[pb.Violation(path=v.path, message=v.message) for v in violations]
    )
    return pb.BatchResponse(id=read_envelope(request.payload).id, error=error).SerializeToString()
