"""The six RPCs. They pass bytes between gRPC and the workers, and turn failures into statuses."""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import aclosing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from shelflist.model import InvalidInput
from shelflist.server.batches import BatchStream, public_reason
from shelflist.server.dispatch import Dispatcher, Overloaded, Run
from shelflist.server.jobs import Outcome, Request
from shelflist.server.pool import OutOfMemory
from shelflist.server.settings import Settings
from shelflist.server.telemetry import Telemetry
from shelflist.v1.transport import SERVICE
from shelflist.workers.processes import WorkerFailed

_DRAINING = "the server is shutting down"
_MOST_MESSAGE_BYTES = 500
"""Statuses travel as metadata, which clients refuse past 8 KiB."""
_MOST_DETAIL_BYTES = 4500


@dataclass
class _Call:
    context: Any
    code: StatusCode = StatusCode.CANCELLED

    @property
    def deadline(self) -> float:
        left = self.context.time_remaining()
        return math.inf if left is None else time.monotonic() + float(left)

    async def abort(self, code: StatusCode, message: str, detail: Any = None, retry_after: float = 0) -> NoReturn:
        self.code = code
        message = message.encode()[:_MOST_MESSAGE_BYTES].decode(errors="ignore")
        status = status_pb2.Status(code=code.value[0], message=message)
        trailers: list[tuple[str, str | bytes]] = []
        if retry_after:
            detail = error_details_pb2.RetryInfo()
            detail.retry_delay.FromMilliseconds(round(1000 * retry_after))
            trailers.append(("grpc-retry-pushback-ms", str(round(1000 * retry_after))))
        if detail is not None:
            status.details.add().Pack(detail)
        await self.context.abort(code, message, (*trailers, ("grpc-status-details-bin", status.SerializeToString())))
        raise AssertionError("abort returned")


class ShelfService:
    def __init__(self, settings: Settings, dispatcher: Dispatcher, telemetry: Telemetry) -> None:
        self._settings, self._dispatcher, self._telemetry = settings, dispatcher, telemetry
        self._batches = 0
        self.calls = 0
        self.draining = False

    def handler(self) -> grpc.GenericRpcHandler:
        handlers: dict[str, Any] = {
            rpc: grpc.unary_unary_rpc_method_handler(partial(self._unary, rpc))
            for rpc in ("Solve", "Decide", "Evaluate", "Classify")
        }
        handlers["SolveStream"] = grpc.unary_stream_rpc_method_handler(self._solve_stream)
        handlers["Batch"] = grpc.stream_stream_rpc_method_handler(self._batch)
        return grpc.method_handlers_generic_handler(SERVICE, handlers)

    async def _unary(self, rpc: str, payload: bytes, context: Any) -> bytes:
        with self._call(rpc, context) as call:
            return await self._answer(call, Request(rpc, payload, payload), lambda update: None)

    async def _solve_stream(self, payload: bytes, context: Any) -> None:
        with self._call("SolveStream", context) as call:
            latest: asyncio.Queue[bytes | None] = asyncio.Queue()

            def offer(update: bytes | None) -> None:
                if latest.qsize() > 16:
                    latest.get_nowait()  # A slow reader misses updates that newer ones outdate.
                latest.put_nowait(update)

            async def forward() -> None:
                while (update := await latest.get()) is not None:
                    await context.write(update)

            forwarding = asyncio.create_task(forward())
            try:
                final = await self._answer(call, Request("SolveStream", payload, payload), offer)
                offer(None)
                await forwarding
            finally:
                forwarding.cancel()
            await context.write(final)

    async def _batch(self, payloads: AsyncIterator[bytes], context: Any) -> None:
        with self._call("Batch", context) as call:
            if self._batches >= self._settings.max_batches:
                await call.abort(StatusCode.RESOURCE_EXHAUSTED, f"{self._batches} batches are running", retry_after=5)
            self._batches += 1
            stream = BatchStream(self._dispatcher, self._settings.searches, call.deadline, lambda: self.draining)
            try:
                async with aclosing(stream.outcomes(payloads)) as outcomes:  # type: ignore[type-var]
                    async for outcome in outcomes:
                        self._telemetry.answered(outcome)
                        await context.write(outcome.payload)
            finally:
                self._batches -= 1
            if not stream.complete:
                await call.abort(StatusCode.UNAVAILABLE, _DRAINING)
            call.code = StatusCode.OK

    async def _answer(self, call: _Call, request: Request, on_update: Callable[[bytes], object]) -> bytes:
        if self.draining:
            await call.abort(StatusCode.UNAVAILABLE, _DRAINING)
        run = Run([request], call.deadline, on_update=on_update)
        try:
            await self._dispatcher.run(run)
        except Overloaded as refusal:
            await call.abort(StatusCode.RESOURCE_EXHAUSTED, str(refusal), retry_after=refusal.retry_after)
        except TimeoutError:
            if run.fallback is None:
                await call.abort(StatusCode.DEADLINE_EXCEEDED, "the deadline came before any answer")
        except WorkerFailed as failure:
            self._telemetry.query_failed(request.rpc, str(failure))
            if run.fallback is None:
                await call.abort(_code_for(failure), public_reason(failure))
        outcome: Outcome | None = run.outcomes[0] if run.outcomes else run.fallback
        if outcome is None:
            await call.abort(StatusCode.UNAVAILABLE, _DRAINING)
        self._telemetry.answered(outcome)
        if outcome.violations:
            await call.abort(StatusCode.INVALID_ARGUMENT, str(InvalidInput(outcome.violations)), _bad_request(outcome))
        call.code = StatusCode.OK
        return outcome.payload

    @contextmanager
    def _call(self, rpc: str, context: Any) -> Iterator[_Call]:
        call, started = _Call(context), time.monotonic()
        self.calls += 1
        try:
            yield call
        finally:
            self.calls -= 1
            self._telemetry.call_ended(rpc, call.code.name, time.monotonic() - started, context.peer())


def _code_for(failure: WorkerFailed) -> StatusCode:
    if isinstance(failure, OutOfMemory):
        return StatusCode.RESOURCE_EXHAUSTED
    return StatusCode.INTERNAL if str(failure).startswith("Traceback") else StatusCode.UNAVAILABLE


def _bad_request(outcome: Outcome) -> Any:
    detail = error_details_pb2.BadRequest()
    for violation in outcome.violations:
        if detail.ByteSize() < _MOST_DETAIL_BYTES - 1000:
            detail.field_violations.add(field=violation.path, description=violation.message)
    return detail
