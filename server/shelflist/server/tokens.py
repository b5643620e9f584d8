"""Checks callers' bearer tokens. On a server that has tokens, every RPC needs one except the health service's."""

import hashlib
import hmac
from collections.abc import Sequence
from typing import Any

import grpc

from shelflist.server.telemetry import Telemetry


class TokenCheck(grpc.aio.ServerInterceptor):
    """Refuses a call as UNAUTHENTICATED unless it has one of the server's bearer tokens or is a health check."""

    def __init__(self, tokens: Sequence[str], telemetry: Telemetry) -> None:
        self._digests = [_digest(token) for token in tokens]
        self._telemetry = telemetry

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        header = dict(handler_call_details.invocation_metadata).get("authorization", "")
        scheme, _, token = header.partition(" ")
        offered = _digest(token)
        # Unlike `any`, `sum` compares every token, so the time taken does not show which one matched.
        known = sum(hmac.compare_digest(offered, digest) for digest in self._digests)
        if (known and scheme.lower() == "bearer") or handler_call_details.method.startswith("/grpc.health.v1.Health/"):
            return await continuation(handler_call_details)
        # A stream handler can refuse before the request is read, however large that is.
        return grpc.stream_stream_rpc_method_handler(self._refuse)

    async def _refuse(self, requests: Any, context: Any) -> None:
        self._telemetry.call_ended("any", "UNAUTHENTICATED", 0, context.peer())
        await context.abort(grpc.StatusCode.UNAUTHENTICATED, "the bearer token is missing or wrong")


def _digest(token: str) -> bytes:
    """Hashes a token, so that the time taken to compare two tokens does not reveal their lengths."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
