"""The few places for batches. A batch that is idle keeps its place only while no other needs it."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from shelflist.server.batches import BatchStream
from shelflist.server.refusals import Overloaded

_SECONDS_BETWEEN_LOOKS = 0.05
_RETRY_SECONDS = 5


class BatchPlaces:
    """An idle batch is ended after `seconds_if_needed` when another waits, and after `seconds_at_most` in any case."""

    def __init__(self, count: int, seconds_if_needed: float, seconds_at_most: float) -> None:
        self._count, self._seconds_if_needed, self._seconds_at_most = count, seconds_if_needed, seconds_at_most
        self._occupants: dict[BatchStream, asyncio.Timeout] = {}
        self._waiting = 0

    @asynccontextmanager
    async def occupied_by(self, stream: BatchStream) -> AsyncIterator[None]:
        """Raises Overloaded if there is no place. The block ends with TimeoutError if the stream loses its place."""
        await self._make_room()
        stream.note_activity()
        async with asyncio.timeout(None) as self._occupants[stream]:
            watching = asyncio.create_task(self._end_when_long_idle(stream))
            try:
                yield
            finally:
                watching.cancel()
                self._occupants.pop(stream, None)

    async def _make_room(self) -> None:
        """Waits as long as some batch has been idle ever since this one came."""
        arrival = time.monotonic()
        self._waiting += 1
        try:
            while len(self._occupants) >= self._count:
                idle = {each: since for each in self._occupants if (since := each.idle_since) and since <= arrival}
                if not idle or self._waiting > self._count:
                    raise Overloaded(f"{self._count} batches are running", _RETRY_SECONDS)
                longest_idle = min(idle, key=idle.__getitem__)
                if time.monotonic() >= idle[longest_idle] + self._seconds_if_needed:
                    self._end(longest_idle)
                else:
                    await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
        finally:
            self._waiting -= 1

    async def _end_when_long_idle(self, stream: BatchStream) -> None:
        while (left := (stream.idle_since or time.monotonic()) + self._seconds_at_most - time.monotonic()) > 0:
            await asyncio.sleep(left)
        self._end(stream)

    def _end(self, stream: BatchStream) -> None:
        if timeout := self._occupants.pop(stream, None):
            timeout.reschedule(0)
