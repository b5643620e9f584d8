"""Reading requests within a fixed amount of memory.

gRPC tells a message's size only once it has taken in all of it, so room for the largest message is set aside before
each read. Until then, flow control leaves the body with its sender. Room for one read is never given away for long,
and small requests have an allowance of their own, so large requests and slow senders cannot shut them out.
"""

import asyncio
import ctypes
import logging
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from shelflist.server.refusals import Overloaded, Oversized

UNREAD_BYTES = 256 * 2**10
"""What a sender may send ahead while its call waits for room."""

_MOST_WAITING = 512
_SMALL, _ALLOWANCE_OF_THE_SMALL = 2**20, 64 * 2**20
_PATIENCE_SECONDS = 0.125
_RETRY_SECONDS = 2
_WORTH_RETURNING = 8 * 2**20
_read_failed: ContextVar[bool] = ContextVar("read_failed", default=False)


class Intake:
    def __init__(self, capacity: int, largest: int) -> None:
        self._capacity, self._largest = capacity, largest
        self._turn, self._freed = asyncio.Lock(), asyncio.Event()
        self._on_trial = 0
        """The room of reads that are expected to end in a moment."""
        self._kept = 0
        """The bytes of large requests, and the room of slow reads."""
        self._small = 0
        self.waiting = 0

    @property
    def held(self) -> int:
        return self._kept + self._small

    async def read(self, context: Any) -> bytes | None:
        """A call's only request, which counts as held until the call ends. Raises Overloaded or Oversized."""
        await self._room_for_a_read()
        room = {"on_trial": self._largest}
        # Never cancelled, because gRPC does not free a message that arrives for a cancelled read.
        reading = asyncio.create_task(next_message(context))
        try:
            # Twice, because the first wait may have gone on copying another call's message.
            for _ in range(2):
                if not reading.done():
                    await asyncio.wait([reading], timeout=_PATIENCE_SECONDS)
            if not reading.done():
                room = self._keep(self._largest)
                self._give_back(on_trial=self._largest)
                await asyncio.wait([reading])
            self._give_back(**room)
            room = {}
            if (payload := reading.result()) is not None:
                share = self._keep(len(payload))
                context.add_done_callback(lambda _: self._give_back(**share))
            return payload
        except asyncio.CancelledError:
            # gRPC cancels a call whose message it has refused, and the read may say so only afterwards.
            await asyncio.wait([reading], timeout=_PATIENCE_SECONDS)
            if reading.done() and not reading.cancelled() and isinstance(reading.exception(), Oversized):
                raise Oversized from None
            raise
        finally:
            _when_done(reading, lambda: self._give_back(**room))
            # An exception's traceback keeps this frame, and would keep the message with it.
            reading = payload = None  # type: ignore[assignment]

    async def _room_for_a_read(self) -> None:
        if self.waiting >= _MOST_WAITING:
            raise Overloaded("too many requests are waiting to be read", _RETRY_SECONDS)
        self.waiting += 1
        try:
            async with self._turn:
                while self._kept + self._on_trial + self._largest > self._capacity:
                    self._freed.clear()
                    await self._freed.wait()
                self._on_trial += self._largest
        finally:
            self.waiting -= 1

    def _keep(self, size: int) -> dict[str, int]:
        """What to give back later."""
        if size < _SMALL and self._small + size <= _ALLOWANCE_OF_THE_SMALL:
            self._small += size
            return {"small": size}
        if self._kept + size > self._capacity - self._largest:
            raise Overloaded("other requests fill the server's memory for requests", _RETRY_SECONDS)
        self._kept += size
        return {"kept": size}

    def _give_back(self, *, on_trial: int = 0, kept: int = 0, small: int = 0) -> None:
        self._on_trial, self._kept, self._small = self._on_trial - on_trial, self._kept - kept, self._small - small
        self._freed.set()


def _when_done(task: asyncio.Task[Any], action: Callable[[], None]) -> None:
    def done(task: asyncio.Task[Any]) -> None:
        if not task.cancelled():
            task.exception()  # Else asyncio would log the failure of a read that nobody waits for.
        action()

    if task.done():
        done(task)
    else:
        task.add_done_callback(done)


async def next_message(context: Any) -> bytes | None:
    """None when the call has no more. Raises Oversized."""
    message = await context.read()
    if not isinstance(message, bytes):
        if _read_failed.get():
            raise Oversized
        return None
    if len(message) >= _WORTH_RETURNING:
        return_freed_memory()
    return message


def notice_oversized_messages() -> None:
    """gRPC refuses them itself. Only a line of its debugging log tells that from a caller's cancelling."""

    def note(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith("Failed to receive any message"):
            _read_failed.set(True)
        return record.levelno >= logging.WARNING

    logger = logging.getLogger("grpc._cython.cygrpc")
    logger.setLevel(logging.DEBUG)
    logger.addFilter(note)


def return_freed_memory() -> None:
    """glibc would keep the many small buffers in which gRPC received a message."""
    if _malloc_trim is not None:
        _malloc_trim(0)


_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
