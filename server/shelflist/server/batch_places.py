"""Limits how many batches are open at once, and ends idle batches so that they cannot shut out new ones."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from shelflist.server.batches import BatchStream
from shelflist.server.refusals import Overloaded

_SECONDS_BETWEEN_LOOKS = 0.05
_RETRY_SECONDS = 5


class BatchPlaces:
    """Admits up to `count` Batch calls at a time.

    A batch is idle while none of its queries is running. An idle batch is ended after `seconds_if_needed` if a new
    batch is waiting to be admitted, and after `seconds_at_most` in any case.
    """

    def __init__(self, count: int, seconds_if_needed: float, seconds_at_most: float) -> None:
        self._count, self._seconds_if_needed, self._seconds_at_most = count, seconds_if_needed, seconds_at_most
        self._occupants: dict[BatchStream, asyncio.Timeout] = {}
        self._waiting = 0

    @asynccontextmanager
    async def occupied_by(self, stream: BatchStream) -> AsyncIterator[None]:
        """Counts `stream` as one of the open batches during the `with` block.

        Raises Overloaded if too many batches are open already. The block is interrupted with TimeoutError if the batch
        stays idle for too long.
        """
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
        """Waits until another batch can be admitted. If necessary, it ends the open batch that has been idle longest.

        Raises Overloaded if too many new batches are waiting, or if every open batch has been active at some time since
        the wait began.
        """
        arrival = time.monotonic()
        self._waiting += 1
        try:
            while len(self._occupants) >= self._count:
                idle = self._idle_since_before(arrival)
                if not idle or self._waiting > self._count:
                    raise Overloaded(f"{self._count} batches are running", _RETRY_SECONDS)
                longest_idle = min(idle, key=idle.__getitem__)
                if longest_idle.idle_seconds >= self._seconds_if_needed:
                    self._end(longest_idle)
                else:
                    await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
        finally:
            self._waiting -= 1

    def _idle_since_before(self, moment: float) -> dict[BatchStream, float]:
        """Maps each batch that has been idle ever since `moment` to the time at which it became idle."""
        times = {stream: stream.idle_since for stream in self._occupants}
        return {stream: since for stream, since in times.items() if since is not None and since <= moment}

    async def _end_when_long_idle(self, stream: BatchStream) -> None:
        while stream.idle_seconds < self._seconds_at_most:
            await asyncio.sleep(self._seconds_at_most - stream.idle_seconds)
        self._end(stream)

    def _end(self, stream: BatchStream) -> None:
        if timeout := self._occupants.pop(stream, None):
            timeout.reschedule(0)
