"""Decides which calls may have their requests read now, so that memory stays bounded and idle callers delay nobody.

gRPC tells a message's size only once it has taken in all of it. Until then a caller that sends nothing looks just like
one that sends the largest message allowed. A *place* is room for such a message, and there are only a few.

While memory is *calm*, a read that has proved slow needs no place, since it is evidently bringing little. Any number
of idle callers and thin uploads can thus be open. Once the open reads may have brought in a sixteenth of the capacity,
memory is *tight*: every read needs a place, and those without one are told to try again. That share is small because
gRPC goes on receiving while Python copies a finished message, and nothing can be refused until the copy ends.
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
"""A small request that was sent with its headers has arrived by then."""
_CHECKS_UNTIL_SLOW = 10


@dataclass(eq=False)
class Read:
    """A call's wish to be read. `allowed` is done when it may begin, and `refused` gives the reason if it must end."""

    connection: str
    allowed: asyncio.Future[None] = field(default_factory=asyncio.Future)
    refused: asyncio.Future[str] = field(default_factory=asyncio.Future)
    checks: int = 0
    least_memory: float = float("inf")
    """The lowest reading of the memory since it began."""
    keeps_its_place: bool = False

    @property
    def is_slow(self) -> bool:
        return self.checks >= _CHECKS_UNTIL_SLOW


class ReadingRoom:
    """`places` counts the places, and `memory` gives the bytes in use apart from requests that have arrived."""

    def __init__(self, capacity: int, places: Callable[[], int], memory: Callable[[], int]) -> None:
        self._calm_growth, self._places, self._memory = capacity // 16, places, memory
        # These two are ordered sets, with the oldest first.
        self.waiting: dict[Read, None] = {}
        self.open: dict[Read, None] = {}
        self._young: set[Read] = set()
        self._tight = False
        self._next_check: asyncio.TimerHandle | None = None

    def enter(self, connection: str) -> Read:
        self.waiting[read := Read(connection)] = None
        self._admit()
        if len(self.waiting) > MOST_WAITING:
            self._refuse(_by_claim(self.waiting)[-1], "too many requests are waiting to be read")
        return read

    def leave(self, read: Read) -> None:
        self._forget(read)
        self._admit()

    def refuse_all(self, reason: str) -> None:
        for read in [*self.waiting, *self.open]:
            self._refuse(read, reason)

    def _admit(self, *, everyone: bool = False) -> None:
        while self.waiting and (everyone or len(self.open if self._tight else self._young) < self._places()):
            # When memory is tight the newest goes first, or it would wait for each idle caller to prove slow.
            read = next(reversed(self.waiting) if self._tight else iter(self.waiting))
            del self.waiting[read]
            self.open[read] = None
            self._young.add(read)
            read.allowed.set_result(None)
        if self.open and self._next_check is None:
            self._next_check = asyncio.get_running_loop().call_later(_SECONDS_BETWEEN_CHECKS, self._check)

    def _check(self) -> None:
        self._next_check, memory = None, self._memory()
        for read in self.open:
            read.checks += 1
            read.least_memory = min(read.least_memory, memory)
        newly_slow = {read for read in self._young if read.is_slow}
        self._young -= newly_slow
        self._tight = any(memory - read.least_memory > self._calm_growth for read in self.open)
        if self._tight:
            self._refuse_those_without_a_place()
        else:
            for read in self.open:
                read.keeps_its_place = False
        if len(self.open) > _MOST_OPEN:
            for read in _by_claim(self.open)[_MOST_OPEN:]:
                self._refuse(read, "too many calls have yet to send their requests")
        self._admit(everyone=bool(newly_slow) and not self._tight)

    def _refuse_those_without_a_place(self) -> None:
        """Leaves the last place to quick reads, for as long as others are waiting."""
        last_place = self._places() - 1
        for rank, read in enumerate(_by_claim(read for read in self.open if read.checks > _CHECKS_OF_GRACE)):
            read.keeps_its_place = rank < last_place
            if rank > last_place or (rank == last_place and read.is_slow and self.waiting):
                self._refuse(read, _NO_PLACE)

    def _refuse(self, read: Read, reason: str) -> None:
        self._forget(read)
        read.refused.set_result(reason)

    def _forget(self, read: Read) -> None:
        self.waiting.pop(read, None)
        self.open.pop(read, None)
        self._young.discard(read)


def _by_claim(oldest_first: Iterable[Read]) -> list[Read]:
    """Sorts reads by their claim to go on: those with a place, then those of modest connections, then the newest."""
    reads = list(oldest_first)[::-1]
    reads_on = Counter(read.connection for read in reads)
    return sorted(reads, key=lambda read: (not read.keeps_its_place, reads_on[read.connection]))
