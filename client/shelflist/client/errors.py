"""The errors that a call to a server can raise. Bad input raises the model's InvalidInput, as it does locally."""

from typing import Any

from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from shelflist.model import InvalidInput, Violation


class ServiceError(Exception):
    """A call to a server failed. `code` is the name of the gRPC status, such as "UNAVAILABLE"."""

    def __init__(self, message: str, code: str = "UNKNOWN", retry_after: float = 0) -> None:
        super().__init__(message)
        self.code, self.retry_after = code, retry_after


class Unavailable(ServiceError):
    """The server is unreachable or shutting down, a TLS handshake failed, or the server's worker process died."""


class Overloaded(ServiceError):
    """The server is too busy to take the call now. It suggests waiting `retry_after` seconds."""


class Unauthenticated(ServiceError):
    """The bearer token is missing or wrong."""


class DeadlineExceeded(ServiceError):
    """The call's timeout expired before any answer arrived."""


class TooLarge(ServiceError):
    """The query exceeds the server's limit on message size or on memory."""


_TYPES = {
    StatusCode.UNAVAILABLE: Unavailable,
    StatusCode.UNAUTHENTICATED: Unauthenticated,
    StatusCode.DEADLINE_EXCEEDED: DeadlineExceeded,
    StatusCode.RESOURCE_EXHAUSTED: TooLarge,
}
_HINTS = {
    "message larger than max": "the query is past the server's --max-message",
    "CERTIFICATE_VERIFY_FAILED": "no trusted authority signed the server's certificate, or it has expired",
    "Failed to create security handshaker": "the client's key may be encrypted, or not that of its certificate",
    "WRONG_VERSION_NUMBER": "the server does not seem to use TLS",
    "Socket closed": "the server closed the connection: it has stopped, or needs TLS or a client certificate",
}
"""Maps a phrase in one of gRPC's error messages to a plain explanation for the user."""


def typed_error(error: Any, address: str) -> ServiceError | InvalidInput:
    """Converts gRPC's error from the server at `address` into the matching ServiceError or InvalidInput."""
    code = error.code()
    said = error.details() or ""
    hint = next((hint for words, hint in _HINTS.items() if words in said), None)
    message = f"{address}: {hint} ({said})" if hint else f"{address}: {said}"
    trailers = dict(error.trailing_metadata() or ())
    mistakes, retry = error_details_pb2.BadRequest(), error_details_pb2.RetryInfo()
    for detail in status_pb2.Status.FromString(trailers.get("grpc-status-details-bin", b"")).details:
        if detail.Unpack(mistakes):
            return InvalidInput(Violation(v.field, v.description) for v in mistakes.field_violations)
        if detail.Unpack(retry):
            return Overloaded(message, code.name, retry.retry_delay.ToMilliseconds() / 1000)
    if code == StatusCode.CANCELLED:  # Our own cancelling never comes here, so a stopping server did it.
        return Unavailable(message, code.name)
    return _TYPES.get(code, ServiceError)(message, code.name)
