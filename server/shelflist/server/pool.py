"""A fixed number of warm worker processes. One that dies, swells or will not stop is replaced."""

import asyncio
import contextlib
import time
from typing import Any

import psutil

from shelflist.server import jobs
from shelflist.server.messages import STOP
from shelflist.server.telemetry import Telemetry
from shelflist.workers.processes import Finished, JobRaised, OutOfMemory, Worker, WorkerFailed

_PATROL_SECONDS = 0.2
_SECONDS_TO_STOP = 0.5
_MIB = 2**20
_MOST_IDLE_MIB = 400
_REASONS = {JobRaised: "raised an error", OutOfMemory: "passed the memory cap"}


class Member:
    """A worker, seen from the event loop."""

    def __init__(self) -> None:
        loop = asyncio.get_running_loop()
        self._messages: asyncio.Queue[Any] = asyncio.Queue()

        def deliver(message: object) -> None:
            with contextlib.suppress(RuntimeError):  # The loop closes before the last workers are seen to end.
                loop.call_soon_threadsafe(self._messages.put_nowait, message)

        self.worker = Worker(deliver)
        self.busy_since: float | None = None
        self.failure: str | None = None
        """Why it must be replaced, as the metrics name it."""

    def start(self, function: Any, *arguments: Any) -> None:
        self.busy_since = time.monotonic()
        self.worker.start(function, *arguments)

    async def receive(self) -> Any:
        message = await self._messages.get()
        if isinstance(message, WorkerFailed):
            self.failure = self.failure or _REASONS.get(type(message), "died")
            raise message
        if isinstance(message, Finished):
            self.busy_since = None
        return message

    async def finish(self) -> None:
        while self.busy_since is not None:
            await self.receive()

    def kill_for_memory(self, limit: int) -> None:
        self.failure = _REASONS[OutOfMemory]  # Its last message may be queued, and must not earn it another query.
        self._messages.put_nowait(OutOfMemory(f"the query needs more than the server's limit of {limit} MiB"))
        self.worker.kill()

    def memory(self) -> int:
        """Returns its resident bytes, with its SAT engine's."""
        try:
            process = psutil.Process(self.worker.pid)
            return sum(each.memory_info().rss for each in (process, *process.children()))
        except psutil.Error:
            return 0


class Pool:
    def __init__(self, size: int, max_memory: int, telemetry: Telemetry) -> None:
        self._size, self._max_memory, self._telemetry = size, max_memory, telemetry
        self._members: set[Member] = set()
        # Last in, first out: a batch then tends to meet the worker that already knows its problem.
        self._idle: asyncio.LifoQueue[Member] = asyncio.LifoQueue()
        self._chores: set[asyncio.Task[None]] = set()
        self.waiting = 0

    async def start(self) -> None:
        async with asyncio.timeout(120):
            await asyncio.gather(*(self._add() for _ in range(self._size)))
        self._in_background(self._patrol())

    async def take(self) -> Member:
        self.waiting += 1
        try:
            while not (member := await self._idle.get()).worker.alive:
                self._replace(member, "died")
            return member
        finally:
            self.waiting -= 1

    def give_back(self, member: Member) -> None:
        if member.failure:
            self._replace(member, member.failure)
        elif member.busy_since is None:
            self._idle.put_nowait(member)
        else:
            self._in_background(self._recall(member))

    def ask_all_to_stop(self) -> None:
        for member in self._members:
            if member.busy_since is not None:
                member.worker.send(STOP)

    async def close(self) -> None:
        for chore in self._chores:
            chore.cancel()
        for member in self._members:
            member.worker.kill()
        while any(member.worker.alive for member in self._members):
            await asyncio.sleep(0.01)

    def _in_background(self, work: Any) -> None:
        self._chores.add(chore := asyncio.create_task(work))
        chore.add_done_callback(self._chores.discard)

    async def _add(self) -> None:
        while True:
            try:
                self._members.add(member := Member())
                member.start(jobs.warm_up, self._max_memory * _MIB)
                try:
                    await member.finish()
                except WorkerFailed:
                    self._members.discard(member)
                    member.worker.kill()
                    raise
                return self._idle.put_nowait(member)
            except (WorkerFailed, OSError) as failure:
                self._telemetry.worker_replaced("did not start", str(failure))
                await asyncio.sleep(0.2)

    def _replace(self, member: Member, reason: str) -> None:
        self._members.discard(member)
        member.worker.kill()
        self._telemetry.worker_replaced(reason, f"process {member.worker.pid}")
        self._in_background(self._add())

    async def _recall(self, member: Member) -> None:
        member.worker.send(STOP)
        try:
            await asyncio.wait_for(member.finish(), _SECONDS_TO_STOP)
            self.give_back(member)
        except (TimeoutError, WorkerFailed):
            self._replace(member, member.failure or "did not stop")

    async def _patrol(self) -> None:
        rounds = 0
        while True:
            await asyncio.sleep(_PATROL_SECONDS)
            for member in self._members:
                long_busy = member.busy_since and time.monotonic() - member.busy_since > _PATROL_SECONDS / 2
                if long_busy and member.memory() > self._max_memory * _MIB:
                    member.kill_for_memory(self._max_memory)
            rounds += 1
            for member in [self._idle.get_nowait() for _ in range(self._idle.qsize())][::-1]:
                if not member.worker.alive:
                    self._replace(member, "died")
                elif rounds % 25 == 0 and member.memory() > _MOST_IDLE_MIB * _MIB:
                    self._replace(member, "kept too much memory")
                else:
                    self._idle.put_nowait(member)
