"""The `Client` class, which calls Shelflist servers, and its TLS settings."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from shelflist.client.abilities import Abilities
from shelflist.client.batching import RemoteBatch
from shelflist.client.calls import Calls
from shelflist.client.errors import ServiceError
from shelflist.client.replicas import Replica, Replicas
from shelflist.model import Classification, Decision, Evaluation, InvalidInput, Options, Problem, Query, Reply, Solution
from shelflist.model.money import Number, money_text, parse_min_profit
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem, options_message
from shelflist.v1.results import read_result
from shelflist.v1.transport import check_token, is_loopback, read_pem, split_address

if TYPE_CHECKING:
    from shelflist.planner import Assumptions, Category, Measurement, Plan, Progress, Reset

_BATCH_RETRY_FACTOR = 3
"""A batch gets this many times the retries of a single call, so that it survives a server's restart."""


@dataclass(frozen=True)
class Tls:
    """The paths of the PEM files for a TLS connection.

    `ca` is the certificate authority to trust, and defaults to the usual public ones. `certificate` and `key` are the
    client's own, for mutual TLS.
    """

    ca: str | Path | None = None
    certificate: str | Path | None = None
    key: str | Path | None = None

    def credentials(self) -> grpc.ChannelCredentials:
        if (self.certificate is None) != (self.key is None):
            raise InvalidInput.at("tls", "give the client's certificate and its key together")
        return grpc.ssl_channel_credentials(
            read_pem(self.ca, "certificate", "tls"),
            read_pem(self.key, "private key", "tls"),
            read_pem(self.certificate, "certificate", "tls"),
        )


class Client:
    """Calls one or more Shelflist servers. Threads may share a client.

    `address` is HOST:PORT, or several separated by commas. Work is spread over all the IP addresses that the hosts
    resolve to. A method's `timeout` is the seconds for the whole call, retries included. The server shortens its search
    so as to answer within that time.
    """

    def __init__(
        self,
        address: str,
        *,
        token: str | None = None,
        tls: Tls | None = None,
        retries: int = 4,
        allow_insecure: bool = False,
    ) -> None:
        listed = [each.strip() for each in address.split(",")]
        remote = [each for each in listed if not is_loopback(split_address(each, "server")[0])]
        if token is not None and tls is None and remote and not allow_insecure:
            raise InvalidInput.at(
                "token", f"it would travel to {remote[0]} unencrypted; use TLS, or allow insecure use"
            )
        metadata = () if token is None else (("authorization", f"Bearer {check_token(token, 'token')}"),)
        self._replicas = Replicas(listed, None if tls is None else tls.credentials())
        self._calls = Calls(self._replicas, metadata, retries)
        self._abilities = Abilities(self._calls)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._replicas.close()

    def addresses(self) -> list[str]:
        """Returns the addresses of the servers that this client currently uses."""
        return [replica.address for replica in self._replicas.current()]

    def solve(
        self,
        problem: Problem,
        options: Options | None = None,
        *,
        on_progress: Callable[[Solution], object] | None = None,
        stop: threading.Event | None = None,
        timeout: float | None = None,
    ) -> Solution:
        """Finds the most profitable shelf.

        `on_progress` is called with the best solution so far whenever the shelf or the upper bound improves. Setting
        `stop` ends the call, which then returns the best solution so far.
        """
        settings = options_message(options or Options())
        if on_progress is None and stop is None:
            response = self._unary("Solve", pb.SolveRequest(options=settings), problem, timeout, options)
            return read_result(Solution, response.solution)
        self._check_understood(problem, options, timeout)
        request = pb.SolveStreamRequest(options=settings)
        fill_problem(request.problem, problem)
        best = Solution(status="unknown", method="stopped")

        def receive(response: pb.SolveStreamResponse) -> None:
            nonlocal best
            best = read_result(Solution, response.solution)
            if on_progress is not None and not response.final:
                on_progress(best)

        self._calls.follow("SolveStream", request, receive, stop, timeout)
        return best

    def decide(
        self, problem: Problem, min_profit: Number, options: Options | None = None, *, timeout: float | None = None
    ) -> Decision:
        """Decides whether some shelf earns at least `min_profit`."""
        profit = money_text(parse_min_profit(min_profit))
        request = pb.DecideRequest(min_profit=profit, options=options_message(options or Options()))
        return read_result(Decision, self._unary("Decide", request, problem, timeout, options).decision)

    def evaluate(
        self, problem: Problem, shelf: Sequence[str] | None = None, *, timeout: float | None = None
    ) -> Evaluation:
        """Returns what a shelf earns and who buys what. `shelf` defaults to the problem's current shelf."""
        request = pb.EvaluateRequest(shelf=problem.checked_shelf(shelf))
        return read_result(Evaluation, self._unary("Evaluate", request, problem, timeout).evaluation)

    def classify(self, problem: Problem, *, timeout: float | None = None) -> Classification:
        """Says whether the problem is polynomial or NP-hard, and why."""
        return read_result(
            Classification, self._unary("Classify", pb.ClassifyRequest(), problem, timeout).classification
        )

    def plan(
        self,
        category: "Category",
        assumptions: "Assumptions",
        options: Options | None = None,
        *,
        max_moves: int | None = None,
        swap: bool = False,
        max_changes: int | None = None,
        open_bays: bool = False,
        on_progress: Callable[["Progress"], object] | None = None,
        stop: threading.Event | None = None,
        timeout: float | None = None,
    ) -> "Plan":
        """Plans a category's shelf on the server, as `planner.plan_category` does locally.

        If the server is too old to have the Plan RPC, or the request exceeds its limits on size or memory, the planner
        runs in this process. The planner's searches then still go to the server, if the server supports their features.
        """
        from shelflist.client import planning
        from shelflist.planner import Limits
        from shelflist.v1.plans import PlanQuestion

        limits = Limits(swap, max_changes, max_moves, open_bays)
        question = PlanQuestion(category, assumptions, limits, options or Options())
        return planning.plan(self._calls, self._solve_where_possible, question, on_progress, stop, timeout)

    def measure(
        self,
        resets: Sequence["Reset"],
        *,
        left_share: Number = "0.5",
        eye_level: int | None = None,
        timeout: float | None = None,
    ) -> "Measurement":
        """Estimates how shoppers respond to the shelf's order, as `planner.measure` does locally.

        `resets` holds the sales before and after each rearrangement of a shelf. If the server is too old to have the
        Measure RPC, or the request exceeds its limits on size or memory, the work is done in this process.
        """
        from shelflist.client import planning
        from shelflist.planner import Assumptions

        return planning.measure(self._calls, resets, Assumptions(left_share=left_share, eye_level=eye_level), timeout)

    def batch(self, queries: Iterable[Query]) -> Iterator[Reply]:
        """Yields a reply for each query, in the order in which the queries finish.

        `queries` is read on another thread, which runs up to a few hundred queries per server ahead of the replies.
        """
        batch = RemoteBatch(self._replicas, self._calls.metadata, _BATCH_RETRY_FACTOR * self._calls.retries)
        return batch.replies(self._understood(queries))

    def is_serving(self, *, timeout: float | None = 5) -> bool:
        """Says whether a server's health check reports that it is serving. Raises ServiceError if none answers."""

        def check(replica: Replica, seconds: float | None) -> Any:
            return health_pb2_grpc.HealthStub(replica.channel).Check(health_pb2.HealthCheckRequest(), timeout=seconds)

        return bool(self._calls.with_retries(check, timeout).status == health_pb2.HealthCheckResponse.SERVING)

    def _solve_where_possible(self, problem: Problem, options: Options | None = None, **settings: Any) -> Solution:
        """Solves one of the planner's problems on the server, or in this process if the server is too old for it.

        `options.start` is only a hint here, so it is dropped if it is the only feature that the server lacks.
        """
        for attempt in (options, replace(options or Options(), start=None)):
            if not self._abilities.lacks(problem, attempt, None):
                return self.solve(problem, attempt, **settings)
        from shelflist.solver import solve  # A client starts sooner without it.

        return solve(problem, options, **settings)

    def _check_understood(self, problem: Problem, options: Options | None, timeout: float | None) -> None:
        if part := self._abilities.lacks(problem, options, timeout):
            raise ServiceError(f"the server is too old for {part}; upgrade it", "UNIMPLEMENTED")

    def _understood(self, queries: Iterable[Query]) -> Iterator[Query]:
        for query in queries:
            self._check_understood(query.problem, query.options, None)
            yield query

    def _unary(
        self, rpc: str, request: Any, problem: Problem, timeout: float | None, options: Options | None = None
    ) -> Any:
        self._check_understood(problem, options, timeout)
        fill_problem(request.problem, problem)
        return self._calls.ask(rpc, request, timeout)
