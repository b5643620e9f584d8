"""The RPCs. They pass bytes between gRPC and the workers, and turn failures into statuses."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from contextlib import aclosing
from functools import partial
from typing import Any

import grpc
from grpc import StatusCode

from shelflist.server.batch_places import BatchPlaces
from shelflist.server.batches import BatchStream, public_reason
from shelflist.server.dispatch import Dispatcher, Run
from shelflist.server.intake import Intake, next_message
from shelflist.server.messages import Request
from shelflist.server.refusals import Overloaded, Oversized, Refusal, TooSlow
from shelflist.server.settings import Settings
from shelflist.server.telemetry import Telemetry
from shelflist.v1.transport import SERVICE
from shelflist.workers.processes import JobRaised, OutOfMemory, WorkerFailed

_DRAINING = Refusal(StatusCode.UNAVAILABLE, "the server is shutting down")
_NO_REQUEST = Refusal(StatusCode.CANCELLED, "the call ended before its request arrived")
_IDLE = Refusal(StatusCode.UNAVAILABLE, "the batch was idle, so the server ended it; open another for further queries")

Ending = bytes | Refusal | None
"""A call's only response, its failure, or nothing at the end of a stream."""


class ShelfService:
    def __init__(self, settings: Settings, intake: Intake, dispatcher: Dispatcher, telemetry: Telemetry) -> None:
        self._settings, self._intake, self._dispatcher, self._telemetry = settings, intake, dispatcher, telemetry
        self._batch_places = BatchPlaces(settings.max_batches, settings.idle_timeout, settings.read_timeout)
        self.calls = 0
        self.draining = False

    def drain(self) -> None:
        """Turns away new calls, and those whose requests have not arrived."""
        self.draining = True
        self._intake.room.refuse_all(_DRAINING.message)

    def handler(self) -> grpc.GenericRpcHandler:
        """Returns the RPCs. Each takes a stream, since gRPC would read a single request before asking us."""
        handlers: dict[str, Any] = {
            rpc: grpc.stream_unary_rpc_method_handler(partial(self._call, rpc, partial(self._answer, rpc)))
            for rpc in ("Solve", "Decide", "Evaluate", "Classify", "Measure")
        }
        streams = {rpc: partial(self._answer_with_progress, rpc) for rpc in ("SolveStream", "Plan")}
        for rpc, respond in (streams | {"Batch": self._batch}).items():
            handlers[rpc] = grpc.stream_stream_rpc_method_handler(partial(self._call, rpc, respond))
        return grpc.method_handlers_generic_handler(SERVICE, handlers)

    async def _call(self, rpc: str, respond: Callable[[Any], Awaitable[Ending]], requests: Any, context: Any) -> Any:
        try:
            ending = await self._ending(rpc, respond, context)
            return await ending.send(context) if isinstance(ending, Refusal) else ending
        except grpc.aio.InternalError:
            raise asyncio.CancelledError from None  # The caller left in mid-write, which gRPC would log as our fault.

    async def _ending(self, rpc: str, respond: Callable[[Any], Awaitable[Ending]], context: Any) -> Ending:
        """Runs a call, and counts it in the log and the metrics."""
        code, started = StatusCode.CANCELLED, time.monotonic()
        peer = context.peer()  # gRPC forgets it once it has ended a call itself.
        self.calls += 1
        try:
            ending = _DRAINING if self.draining else await respond(context)
            code = ending.code if isinstance(ending, Refusal) else StatusCode.OK
        except Overloaded as refusal:
            full = Refusal(StatusCode.RESOURCE_EXHAUSTED, str(refusal), refusal.retry_after)
            ending = _DRAINING if self.draining else full
            code = ending.code
        except TooSlow as refusal:
            ending = Refusal(code := StatusCode.DEADLINE_EXCEEDED, str(refusal))
        except Oversized:
            ending = Refusal(code := StatusCode.RESOURCE_EXHAUSTED, "the message is larger than --max-message")
            self._telemetry.oversized(rpc, self._settings.max_message, peer)
        finally:
            self.calls -= 1
            self._telemetry.call_ended(rpc, code.name, time.monotonic() - started, peer)
        return ending

    async def _answer_with_progress(self, rpc: str, context: Any) -> Ending:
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
            final = await self._answer(rpc, context, offer)
            if isinstance(final, Refusal):
                return final
            offer(None)
            await forwarding
        finally:
            forwarding.cancel()
        await context.write(final)
        return None

    async def _batch(self, context: Any) -> Ending:
        stream = BatchStream(self._dispatcher, self._settings.searches, _deadline(context), lambda: self.draining)
        try:
            async with (
                self._batch_places.occupied_by(stream),
                aclosing(stream.outcomes(partial(next_message, context))) as outcomes,
            ):
                async for outcome in outcomes:
                    self._telemetry.answered(outcome)
                    await context.write(outcome.payload)
        except TimeoutError:
            return _IDLE
        except (asyncio.CancelledError, grpc.aio.InternalError):
            if not stream.oversized:
                raise
        if stream.oversized:
            raise Oversized
        return None if stream.complete else _DRAINING

    async def _answer(
        self, rpc: str, context: Any, on_update: Callable[[bytes], object] = lambda update: None
    ) -> bytes | Refusal:
        if (payload := await self._intake.read(context)) is None:
            return _NO_REQUEST
        run = Run([Request(rpc, payload, payload)], _deadline(context), on_update=on_update)
        del payload
        refusal = _DRAINING
        try:
            await self._dispatcher.run(run)
        except TimeoutError:
            refusal = Refusal(StatusCode.DEADLINE_EXCEEDED, "the deadline came before any answer")
        except WorkerFailed as failure:
            self._telemetry.query_failed(rpc, str(failure))
            refusal = Refusal(_code_for(failure), public_reason(failure))
        if (outcome := run.outcomes[0] if run.outcomes else run.fallback) is None:
            return refusal
        self._telemetry.answered(outcome)
        return Refusal.of_input(outcome.violations) if outcome.violations else outcome.payload


def _deadline(context: Any) -> float:
    left = context.time_remaining()
    return math.inf if left is None else time.monotonic() + float(left)


def _code_for(failure: WorkerFailed) -> StatusCode:
    if isinstance(failure, OutOfMemory):
        return StatusCode.RESOURCE_EXHAUSTED
    return StatusCode.INTERNAL if isinstance(failure, JobRaised) else StatusCode.UNAVAILABLE
