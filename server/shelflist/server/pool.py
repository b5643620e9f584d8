"""Keeps a fixed number of worker processes ready, and replaces any that dies, uses too much memory or will not stop."""

import asyncio
import contextlib
import itertools
import time
from typing import Any

import psutil

from shelflist.server import jobs
from shelflist.server.messages import STOP
from shelflist.server.telemetry import Telemetry
from shelflist.workers.processes import Finished, JobRaised, OutOfMemory, Worker, WorkerFailed

_PATROL_SECONDS = 0.2
_PATROLS_BETWEEN_IDLE_MEMORY_CHECKS = 25
_SECONDS_TO_START = 120
_SECONDS_BETWEEN_STARTS = 0.2
_SECONDS_TO_STOP = 0.5
_MIB = 2**20
_MOST_IDLE_MIB = 400
_REASONS = {JobRaised: "raised an error", OutOfMemory: "passed the memory cap"}


class PooledWorker:
    """Wraps a worker process so that the event loop can await its messages."""

    def __init__(self) -> None:
        loop = asyncio.get_running_loop()
        self._messages: asyncio.Queue[Any] = asyncio.Queue()

        def deliver(message: object) -> None:
            with contextlib.suppress(RuntimeError):  # The loop closes before the last workers are seen to end.
                loop.call_soon_threadsafe(self._messages.put_nowait, message)

        self.process = Worker(deliver)
        self.busy_since: float | None = None
        self.failure: str | None = None
        """Why the worker must be replaced, as a metrics label such as "died", or None if the worker is healthy."""

    def start(self, function: Any, *arguments: Any) -> None:
        self.busy_since = time.monotonic()
        self.process.start(function, *arguments)

    async def receive(self) -> Any:
        """Returns the worker's next message. Raises WorkerFailed if its job raised an error or its process ended."""
        message = await self._messages.get()
        if isinstance(message, WorkerFailed):
            self.failure = self.failure or _REASONS.get(type(message), "died")
            raise message
        if isinstance(message, Finished):
            self.busy_since = None
        return message

    async def finish(self) -> None:
        """Waits until the worker's job has ended, and discards the job's messages."""
        while self.busy_since is not None:
            await self.receive()

    def kill_for_memory(self, limit: int) -> None:
        self.failure = _REASONS[OutOfMemory]  # It must be replaced even if its job's last message is already queued.
        self._messages.put_nowait(OutOfMemory(f"the query needs more than the server's limit of {limit} MiB"))
        self.process.kill()

    def memory(self) -> int:
        """Returns the resident bytes of the worker and of its child processes, which run the SAT engines."""
        try:
            process = psutil.Process(self.process.pid)
            return sum(each.memory_info().rss for each in (process, *process.children()))
        except psutil.Error:
            return 0


class Pool:
    """Lends out `size` worker processes, and kills a busy one that uses more than `max_memory` MiB."""

    def __init__(self, size: int, max_memory: int, telemetry: Telemetry) -> None:
        self._size, self._max_memory, self._telemetry = size, max_memory, telemetry
        self._workers: set[PooledWorker] = set()
        # Last in, first out: a batch then tends to get the worker that has its problem cached.
        self._idle: asyncio.LifoQueue[PooledWorker] = asyncio.LifoQueue()
        self._chores: set[asyncio.Task[None]] = set()
        self.waiting = 0

    async def start(self) -> None:
        async with asyncio.timeout(_SECONDS_TO_START):
            await asyncio.gather(*(self._add() for _ in range(self._size)))
        self._in_background(self._patrol())

    async def take(self) -> PooledWorker:
        """Waits for an idle worker and returns it. The caller must pass it to `give_back` afterwards."""
        self.waiting += 1
        try:
            while True:
                worker = await self._idle.get()
                if worker.process.alive:
                    return worker
                self._replace(worker, "died")
        finally:
            self.waiting -= 1

    def give_back(self, worker: PooledWorker) -> None:
        """Takes a worker back. One that has failed is replaced, and one that is still busy is first told to stop."""
        if worker.failure:
            self._replace(worker, worker.failure)
        elif worker.busy_since is None:
            self._idle.put_nowait(worker)
        else:
            self._in_background(self._recall(worker))

    def ask_all_to_stop(self) -> None:
        for worker in self._workers:
            if worker.busy_since is not None:
                worker.process.send(STOP)

    async def close(self) -> None:
        for chore in self._chores:
            chore.cancel()
        for worker in self._workers:
            worker.process.kill()
        while any(worker.process.alive for worker in self._workers):
            await asyncio.sleep(0.01)

    def _in_background(self, work: Any) -> None:
        chore = asyncio.create_task(work)
        self._chores.add(chore)
        chore.add_done_callback(self._chores.discard)

    async def _add(self) -> None:
        """Adds a worker to the pool, and tries again until one has started."""
        while True:
            try:
                self._idle.put_nowait(await self._start_worker())
                return
            except (WorkerFailed, OSError) as failure:
                self._telemetry.worker_replaced("did not start", str(failure))
                await asyncio.sleep(_SECONDS_BETWEEN_STARTS)

    async def _start_worker(self) -> PooledWorker:
        worker = PooledWorker()
        self._workers.add(worker)
        worker.start(jobs.warm_up, self._max_memory * _MIB)
        try:
            await worker.finish()
        except WorkerFailed:
            self._remove(worker)
            raise
        return worker

    def _remove(self, worker: PooledWorker) -> None:
        self._workers.discard(worker)
        worker.process.kill()

    def _replace(self, worker: PooledWorker, reason: str) -> None:
        self._remove(worker)
        self._telemetry.worker_replaced(reason, f"process {worker.process.pid}")
        self._in_background(self._add())

    async def _recall(self, worker: PooledWorker) -> None:
        """Tells a busy worker to stop, and replaces it unless it does so promptly."""
        worker.process.send(STOP)
        try:
            await asyncio.wait_for(worker.finish(), _SECONDS_TO_STOP)
            self.give_back(worker)
        except (TimeoutError, WorkerFailed):
            self._replace(worker, worker.failure or "did not stop")

    async def _patrol(self) -> None:
        """Checks the workers' memory and health at intervals, for as long as the server runs."""
        for patrol in itertools.count(1):
            await asyncio.sleep(_PATROL_SECONDS)
            self._check_busy_workers()
            self._check_idle_workers(check_memory=patrol % _PATROLS_BETWEEN_IDLE_MEMORY_CHECKS == 0)

    def _check_busy_workers(self) -> None:
        for worker in self._workers:
            long_busy = worker.busy_since and time.monotonic() - worker.busy_since > _PATROL_SECONDS / 2
            if long_busy and worker.memory() > self._max_memory * _MIB:
                worker.kill_for_memory(self._max_memory)

    def _check_idle_workers(self, *, check_memory: bool) -> None:
        idle = [self._idle.get_nowait() for _ in range(self._idle.qsize())]
        for worker in reversed(idle):  # This puts them back in the same order.
            if not worker.process.alive:
                self._replace(worker, "died")
            elif check_memory and worker.memory() > _MOST_IDLE_MIB * _MIB:
                self._replace(worker, "kept too much memory")
            else:
                self._idle.put_nowait(worker)
