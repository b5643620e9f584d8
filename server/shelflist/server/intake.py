"""Reads incoming requests within limits on memory and time.

A call waits until the `ReadingRoom` allows its request to be read. Until then, gRPC's flow control leaves most of the
request with the sender. A request that has arrived counts against a memory budget until its call ends. Small requests
have a budget of their own, so large ones cannot shut them out.
"""

import asyncio
import time
from typing import Any

import psutil

from shelflist.server.reading_room import Read, ReadingRoom
from shelflist.server.receiving import ignore_failure, next_message
from shelflist.server.refusals import Overloaded, Oversized, TooSlow

_SMALL_REQUEST = 2**20
_ROOM_FOR_SMALL_REQUESTS = 64 * 2**20
_SECONDS_FOR_A_REASON = 0.125
_RETRY_SECONDS = 2


class Intake:
    """Reads the request of every call except Batch, within limits on memory and time.

    `capacity` is the memory budget in bytes for all large requests together, `largest` is the maximum message size in
    bytes, and `seconds` is the time that a request may take to arrive.
    """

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
        """The total size in bytes of the requests that have arrived and whose calls have not ended."""
        return sum(self._held.values())

    async def read(self, context: Any) -> bytes | None:
        """Returns the bytes of a call's single request, or None if the caller sent none.

        Raises Overloaded, Oversized or TooSlow.
        """
        deadline = time.monotonic() + self._seconds
        read = self.room.enter(context.peer())
        reading = None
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
        """Waits until `awaited` is done.

        Raises Overloaded if the server rejects the call meanwhile (`read.refused`), and TooSlow if `deadline` comes
        first.
        """
        if not awaited.done():
            seconds_left = deadline - time.monotonic()
            await asyncio.wait([awaited, read.refused], timeout=seconds_left, return_when=asyncio.FIRST_COMPLETED)
        if read.refused.done():
            raise Overloaded(read.refused.result(), _RETRY_SECONDS)
        if not awaited.done():
            raise TooSlow(f"the request did not arrive within the server's --read-timeout of {self._seconds:g} s")

    def _hold(self, size: int, context: Any) -> None:
        """Counts `size` bytes against the memory budget until the call ends. Raises Overloaded if they do not fit."""
        is_small = size < _SMALL_REQUEST and self._held["small"] + size <= _ROOM_FOR_SMALL_REQUESTS
        if not is_small and self._held["large"] + size > self._capacity - self._largest:
            raise Overloaded("other requests fill the server's memory for requests", _RETRY_SECONDS)
        kind = "small" if is_small else "large"

        def release(context: Any) -> None:
            self._held[kind] -= size

        self._held[kind] += size
        context.add_done_callback(release)
