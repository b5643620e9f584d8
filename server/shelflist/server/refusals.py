"""The reasons why a call fails, and the gRPC statuses that report them to the caller."""

from typing import Any, NamedTuple

from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from shelflist.model import InvalidInput, Violation
from shelflist.workers.processes import JobRaised, OutOfMemory, WorkerFailed

_MOST_MESSAGE_BYTES = 500
"""An error message is truncated to this many bytes, because it travels in gRPC metadata, which clients cap at 8 KiB."""
_MOST_DETAIL_BYTES = 3500


class Overloaded(Exception):
    """The server is too busy to take the call now. `retry_after` is the suggested wait in seconds."""

    def __init__(self, reason: str, retry_after: float) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class Oversized(Exception):
    """gRPC has refused a message larger than `--max-message`, and has already told the caller."""


class TooSlow(Exception):
    """A request did not arrive in time."""


class Refusal(NamedTuple):
    """The gRPC status with which a call fails.

    It is returned and not raised, because an exception's traceback would keep the request in memory.
    """

    code: StatusCode
    message: str
    retry_after: float = 0
    violations: tuple[Violation, ...] = ()

    @classmethod
    def of_input(cls, violations: tuple[Violation, ...]) -> "Refusal":
        return cls(StatusCode.INVALID_ARGUMENT, str(InvalidInput(violations)), violations=violations)

    @classmethod
    def of_failure(cls, failure: WorkerFailed) -> "Refusal":
        """Returns the status for a call whose worker failed. A traceback is cut to its last line."""
        reason = str(failure).splitlines()[-1]
        if isinstance(failure, OutOfMemory):
            return cls(StatusCode.RESOURCE_EXHAUSTED, reason)
        if isinstance(failure, JobRaised):
            return cls(StatusCode.INTERNAL, reason)
        return cls(StatusCode.UNAVAILABLE, reason)

    async def send(self, context: Any) -> None:
        """Ends the call with this status. It never returns, because gRPC raises an exception to end a call."""
        message = self.message.encode()[:_MOST_MESSAGE_BYTES].decode(errors="ignore")
        status = status_pb2.Status(code=self.code.value[0], message=message)
        trailers: list[tuple[str, str | bytes]] = []
        if self.retry_after:
            retry = error_details_pb2.RetryInfo()
            retry.retry_delay.FromMilliseconds(round(1000 * self.retry_after))
            status.details.add().Pack(retry)
            trailers.append(("grpc-retry-pushback-ms", str(round(1000 * self.retry_after))))
        if self.violations:
            mistakes = error_details_pb2.BadRequest()
            for violation in self.violations:
                if mistakes.ByteSize() < _MOST_DETAIL_BYTES:
                    mistakes.field_violations.add(field=violation.path, description=violation.message)
            status.details.add().Pack(mistakes)
        trailers.append(("grpc-status-details-bin", status.SerializeToString()))
        await context.abort(self.code, message, tuple(trailers))


TOO_LATE = Refusal(StatusCode.DEADLINE_EXCEEDED, "the deadline came before any answer")
