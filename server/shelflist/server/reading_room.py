"""Decides which calls may have their requests read now, so that memory stays bounded and idle callers delay nobody.

gRPC reveals a message's size only after receiving all of it. Until then, a caller that sends nothing looks just like
one that sends the largest message allowed. So each new read reserves a *place*, which is enough memory for the largest
message. There are only a few places.

To keep idle callers from holding them all, the process's memory use is checked a hundred times a second. While it grows
little, a read that is still unfinished after ten checks is *slow*: it is evidently receiving little data, and no longer
needs a place. Many idle callers and slow uploads can thus be open at once.

Memory is *tight* once its use has grown, during any open read, by more than a sixteenth of the budget for requests.
Every read then needs a place, and the callers without one are told to retry. The threshold is low because gRPC goes on
receiving while Python copies a finished message, and no call can be refused until the copy ends.
"""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

MOST_WAITING = 512
_NO_PLACE = "large requests are arriving, and the memory for requests has a place for only a few uploads at a time"
_MOST_OPEN = 2048
_SECONDS_BETWEEN_CHECKS = 0.01
# A read's age is counted in checks and not in seconds, because copying another call's message holds up everything.
_CHECKS_OF_GRACE = 2
"""Once reading of a request begins, this many periodic memory checks go by before it can be refused for memory.

That is long enough for a small request to arrive.
"""
_CHECKS_UNTIL_SLOW = 10


@dataclass(eq=False)
class Read:
    """One call's attempt to have its request read.

    The future `allowed` completes when reading may begin. The future `refused` completes, with the reason as its
    result, if the call is rejected.
    """

    connection: str
    allowed: asyncio.Future[None] = field(default_factory=asyncio.Future)
    refused: asyncio.Future[str] = field(default_factory=asyncio.Future)
    checks: int = 0
    """How many times the process's memory has been checked since reading began."""
    least_memory: float = float("inf")
    """The process's lowest memory use, in bytes, at any check since reading began."""
    keeps_its_place: bool = False
    """Whether the last memory check found memory short and reserved room for this read, which then ranks first."""

    @property
    def is_slow(self) -> bool:
        return self.checks >= _CHECKS_UNTIL_SLOW


class ReadingRoom:
    """Admits calls to have their requests read, and rejects some calls when uploads use too much memory.

    `capacity` is the memory budget for requests, in bytes. `places()` returns how many messages of the maximum size
    would fit now. `memory()` returns the bytes that the process uses, apart from requests that have already arrived.
    """

    def __init__(self, capacity: int, places: Callable[[], int], memory: Callable[[], int]) -> None:
        self._harmless_growth, self._places, self._memory = capacity // 16, places, memory
        # These two are ordered sets, with the oldest first.
        self.waiting: dict[Read, None] = {}
        self.open: dict[Read, None] = {}
        self._not_yet_slow: set[Read] = set()
        self._tight = False
        self._next_check: asyncio.TimerHandle | None = None

    def enter(self, connection: str) -> Read:
        """Queues a call to have its request read. `connection` is the peer's address.

        The returned `Read` must be passed to `leave` afterwards.
        """
        read = Read(connection)
        self.waiting[read] = None
        self._admit()
        if len(self.waiting) > MOST_WAITING:
            self._refuse(_by_priority(self.waiting)[-1], "too many requests are waiting to be read")
        return read

    def leave(self, read: Read) -> None:
        self._forget(read)
        self._admit()

    def refuse_all(self, reason: str) -> None:
        for read in [*self.waiting, *self.open]:
            self._refuse(read, reason)

    def _admit(self, *, everyone: bool = False) -> None:
        """Lets waiting calls start reading while there is memory for them. With `everyone`, memory is disregarded."""
        needing_a_place = self.open if self._tight else self._not_yet_slow
        while self.waiting and (everyone or len(needing_a_place) < self._places()):
            # When memory is tight the newest goes first, or it would wait for each idle caller to prove slow.
            read = next(reversed(self.waiting) if self._tight else iter(self.waiting))
            del self.waiting[read]
            self.open[read] = None
            self._not_yet_slow.add(read)
            read.allowed.set_result(None)
        if self.open and self._next_check is None:
            self._next_check = asyncio.get_running_loop().call_later(_SECONDS_BETWEEN_CHECKS, self._check)

    def _check(self) -> None:
        """Measures the process's memory, refuses some open reads if memory is short, and admits waiting calls."""
        self._next_check = None
        memory = self._memory()
        for read in self.open:
            read.checks += 1
            read.least_memory = min(read.least_memory, memory)
        newly_slow = {read for read in self._not_yet_slow if read.is_slow}
        self._not_yet_slow -= newly_slow
        self._tight = any(memory - read.least_memory > self._harmless_growth for read in self.open)
        if self._tight:
            self._refuse_those_without_a_place()
        else:
            for read in self.open:
                read.keeps_its_place = False
        if len(self.open) > _MOST_OPEN:
            for read in _by_priority(self.open)[_MOST_OPEN:]:
                self._refuse(read, "too many calls have yet to send their requests")
        self._admit(everyone=bool(newly_slow) and not self._tight)

    def _refuse_those_without_a_place(self) -> None:
        """Refuses the lowest-priority uploads, keeping only as many as there is memory for at the maximum message size.

        If other calls are waiting and the last upload kept is slow, it is refused too, to let quick requests through.
        Uploads that have only just begun are neither counted nor refused.
        """
        last_place = self._places() - 1
        for rank, read in enumerate(_by_priority(read for read in self.open if read.checks > _CHECKS_OF_GRACE)):
            read.keeps_its_place = rank < last_place
            if rank > last_place or (rank == last_place and read.is_slow and self.waiting):
                self._refuse(read, _NO_PLACE)

    def _refuse(self, read: Read, reason: str) -> None:
        self._forget(read)
        read.refused.set_result(reason)

    def _forget(self, read: Read) -> None:
        self.waiting.pop(read, None)
        self.open.pop(read, None)
        self._not_yet_slow.discard(read)


def _by_priority(oldest_first: Iterable[Read]) -> list[Read]:
    """Sorts reads (requests being received) by priority, highest first. The last is the first to be refused.

    Reads with `keeps_its_place` come first. Ties go to the connection with the fewest reads, and then to the newest
    read.
    """
    reads = list(oldest_first)[::-1]
    reads_on = Counter(read.connection for read in reads)
    return sorted(reads, key=lambda read: (not read.keeps_its_place, reads_on[read.connection]))
