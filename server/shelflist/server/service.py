"""Handles the RPCs. Each handler passes bytes between gRPC and the workers, and turns a failure into a status."""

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
from shelflist.server.batches import BatchStream
from shelflist.server.dispatch import Dispatcher, Run
from shelflist.server.intake import Intake
from shelflist.server.messages import Request
from shelflist.server.receiving import next_message
from shelflist.server.refusals import TOO_LATE, Overloaded, Oversized, Refusal, TooSlow
from shelflist.server.settings import Settings
from shelflist.server.telemetry import Telemetry
from shelflist.v1.transport import SERVICE
from shelflist.workers.processes import WorkerFailed

_DRAINING = Refusal(StatusCode.UNAVAILABLE, "the server is shutting down")
_NO_REQUEST = Refusal(StatusCode.CANCELLED, "the call ended before its request arrived")
_IDLE = Refusal(StatusCode.UNAVAILABLE, "the batch was idle, so the server ended it; open another for further queries")
_MOST_UPDATES_QUEUED = 16

Ending = bytes | Refusal | None
"""How a call ends: with the bytes of its only response, with a Refusal, or with None after a stream of responses."""
_Respond = Callable[[Any], Awaitable[Ending]]


class ShelfService:
    """Serves the RPCs of `shelflist.v1.ShelfService`, and counts the calls in progress."""

    def __init__(self, settings: Settings, intake: Intake, dispatcher: Dispatcher, telemetry: Telemetry) -> None:
        self._settings, self._intake, self._dispatcher, self._telemetry = settings, intake, dispatcher, telemetry
        self._batch_places = BatchPlaces(settings.max_batches, settings.idle_timeout, settings.read_timeout)
        self.calls = 0
        self.draining = False

    def drain(self) -> None:
        """Begins a shutdown: rejects new calls, and also open calls whose requests have not yet arrived."""
        self.draining = True
        self._intake.room.refuse_all(_DRAINING.message)

    def handler(self) -> grpc.GenericRpcHandler:
        """Returns the gRPC handler for all the RPCs.

        Each RPC is registered as client-streaming, even if it takes one request. Otherwise gRPC would read the request
        before the server could check that it has the memory for it.
        """
        handlers: dict[str, Any] = {
            rpc: grpc.stream_unary_rpc_method_handler(partial(self._call, rpc, partial(self._answer, rpc)))
            for rpc in ("Solve", "Decide", "Evaluate", "Classify", "Measure")
        }
        streams = {rpc: partial(self._answer_with_progress, rpc) for rpc in ("SolveStream", "Plan")}
        for rpc, respond in (streams | {"Batch": self._batch}).items():
            handlers[rpc] = grpc.stream_stream_rpc_method_handler(partial(self._call, rpc, respond))
        return grpc.method_handlers_generic_handler(SERVICE, handlers)

    async def _call(self, rpc: str, respond: _Respond, requests: Any, context: Any) -> Any:
        try:
            ending = await self._ending(rpc, respond, context)
            if isinstance(ending, Refusal):
                await ending.send(context)
            return ending
        except grpc.aio.InternalError:
            raise asyncio.CancelledError from None  # The caller left in mid-write, which gRPC would log as our fault.

    async def _ending(self, rpc: str, respond: _Respond, context: Any) -> Ending:
        """Runs `respond` for a call, records the call in the log and metrics, and returns its response or refusal."""
        code = StatusCode.CANCELLED
        started = time.monotonic()
        peer = context.peer()  # gRPC forgets the peer once it has ended a call itself.
        self.calls += 1
        try:
            ending = await self._respond_or_refuse(rpc, respond, context, peer)
            code = ending.code if isinstance(ending, Refusal) else StatusCode.OK
            return ending
        finally:
            self.calls -= 1
            self._telemetry.call_ended(rpc, code.name, time.monotonic() - started, peer)

    async def _respond_or_refuse(self, rpc: str, respond: _Respond, context: Any, peer: str) -> Ending:
        if self.draining:
            return _DRAINING
        try:
            return await respond(context)
        except Overloaded as error:
            return _DRAINING if self.draining else Refusal(StatusCode.RESOURCE_EXHAUSTED, str(error), error.retry_after)
        except TooSlow as error:
            return Refusal(StatusCode.DEADLINE_EXCEEDED, str(error))
        except Oversized:
            self._telemetry.oversized(rpc, self._settings.max_message, peer)
            return Refusal(StatusCode.RESOURCE_EXHAUSTED, "the message is larger than --max-message")

    async def _answer_with_progress(self, rpc: str, context: Any) -> Ending:
        """Answers a call that has one request, and streams the worker's progress before the final response."""
        latest: asyncio.Queue[bytes | None] = asyncio.Queue()

        def offer(update: bytes | None) -> None:
            if latest.qsize() > _MOST_UPDATES_QUEUED:
                latest.get_nowait()  # For a slow reader, the oldest update is dropped.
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
        """Reads a call's single request, and returns the serialised response from a worker, or a Refusal.

        If the worker fails or the deadline expires, the response is the best answer that the worker had reported, if it
        had reported any.
        """
        if (payload := await self._intake.read(context)) is None:
            return _NO_REQUEST
        run = Run([Request(rpc, payload, payload)], _deadline(context), on_update=on_update)
        del payload  # The dispatcher lets go of the request when the run ends, and so must this frame.
        refusal = _DRAINING
        try:
            await self._dispatcher.run(run)
        except TimeoutError:
            refusal = TOO_LATE
        except WorkerFailed as failure:
            self._telemetry.query_failed(rpc, str(failure))
            refusal = Refusal.of_failure(failure)
        outcome = run.outcomes[0] if run.outcomes else run.fallback
        if outcome is None:
            return refusal
        self._telemetry.answered(outcome)
        return Refusal.of_input(outcome.violations) if outcome.violations else outcome.payload


def _deadline(context: Any) -> float:
    """Returns the call's deadline on the monotonic clock, or infinity if it has none."""
    left = context.time_remaining()
    return math.inf if left is None else time.monotonic() + float(left)
