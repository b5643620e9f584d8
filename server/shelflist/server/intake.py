"""Reading requests within a fixed amount of memory and time.

A call waits until the reading room lets it in; until then, flow control leaves the body with its sender. A request
that has arrived counts against the capacity until its call ends. Small ones have an allowance of their own, so large
ones cannot shut them out.
"""

import asyncio
import ctypes
import logging
import time
from contextvars import ContextVar
from typing import Any

import psutil

from shelflist.server.reading_room import Read, ReadingRoom
from shelflist.server.refusals import Overloaded, Oversized, TooSlow

_SMALL_REQUEST = 2**20
_ROOM_FOR_SMALL_REQUESTS = 64 * 2**20
_SECONDS_FOR_A_REASON = 0.125
_RETRY_SECONDS = 2
_WORTH_RETURNING = 8 * 2**20
_read_failed: ContextVar[bool] = ContextVar("read_failed", default=False)


class Intake:
    """Reads the request of every call but a batch. Sizes are in bytes."""

    def __init__(self, capacity: int, largest: int, seconds: float) -> None:
        self._capacity, self._largest, self._seconds = capacity, largest, seconds
        self._held = {"small": 0, "large": 0}
        process = psutil.Process()
        self.room = ReadingRoom(
            capacity,
            places=lambda: (capacity - self._held["large"]) // largest,
            memory=lambda: process.memory_info().rss - self.held,
        )

    @property
    def held(self) -> int:
        return sum(self._held.values())

    async def read(self, context: Any) -> bytes | None:
        """Returns a call's only request, or None if it has none. Raises Overloaded, Oversized or TooSlow."""
        deadline = time.monotonic() + self._seconds
        read, reading = self.room.enter(context.peer()), None
        try:
            await self._wait_for(read.allowed, read, deadline)
            # The task is never cancelled, because gRPC does not free a message that arrives for a cancelled read.
            reading = asyncio.create_task(next_message(context))
            reading.add_done_callback(ignore_failure)
            await self._wait_for(reading, read, deadline)
            self._hold(len(reading.result() or b""), context)
            return reading.result()
        except asyncio.CancelledError:
            # gRPC cancels a call whose message it has refused, and the read may say so only afterwards.
            if reading is not None:
                await asyncio.wait([reading], timeout=_SECONDS_FOR_A_REASON)
                if reading.done() and not reading.cancelled() and isinstance(reading.exception(), Oversized):
                    raise Oversized from None
            raise
        finally:
            self.room.leave(read)
            reading = None  # An exception's traceback keeps this frame, and would keep the message with it.

    async def _wait_for(self, awaited: asyncio.Future[Any], read: Read, deadline: float) -> None:
        if not awaited.done():
            seconds_left = deadline - time.monotonic()
            await asyncio.wait([awaited, read.refused], timeout=seconds_left, return_when=asyncio.FIRST_COMPLETED)
        if read.refused.done():
            raise Overloaded(read.refused.result(), _RETRY_SECONDS)
        if not awaited.done():
            raise TooSlow(f"the request did not arrive within the server's --read-timeout of {self._seconds:g} s")

    def _hold(self, size: int, context: Any) -> None:
        is_small = size < _SMALL_REQUEST and self._held["small"] + size <= _ROOM_FOR_SMALL_REQUESTS
        if not is_small and self._held["large"] + size > self._capacity - self._largest:
            raise Overloaded("other requests fill the server's memory for requests", _RETRY_SECONDS)
        kind = "small" if is_small else "large"

        def release(context: Any) -> None:
            self._held[kind] -= size

        self._held[kind] += size
        context.add_done_callback(release)


def ignore_failure(task: asyncio.Task[Any]) -> None:
    """Keeps asyncio from logging the failure of a read that has outlived its call."""
    if not task.cancelled():
        task.exception()


async def next_message(context: Any) -> bytes | None:
    """Returns the call's next message, or None when it has no more. Raises Oversized."""
    message = await context.read()
    if not isinstance(message, bytes):
        if _read_failed.get():
            raise Oversized
        return None
    if len(message) >= _WORTH_RETURNING:
        return_freed_memory()
    return message


def notice_oversized_messages() -> None:
    """Listens to gRPC's debugging log, which alone tells a message that it refused from a caller's cancelling."""

    def note(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith("Failed to receive any message"):
            _read_failed.set(True)
        return record.levelno >= logging.WARNING

    logger = logging.getLogger("grpc._cython.cygrpc")
    logger.setLevel(logging.DEBUG)
    logger.addFilter(note)


def return_freed_memory() -> None:
    """Has glibc give back the many small buffers in which gRPC received a message."""
    if _malloc_trim is not None:
        _malloc_trim(0)


_malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
