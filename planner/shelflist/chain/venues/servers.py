"""Runs a chain's plans on one server or several. The client spreads them, and resends those of a lost server."""

import threading
import time
from concurrent.futures import Future

from shelflist.chain.jobs import Job, Outcome
from shelflist.chain.venues import on_a_thread
from shelflist.client import Client, Overloaded, ServiceError, Unauthenticated, Unavailable

_FEWEST_FOR_A_SERVER = 3
"""Each server is sent at least this many plans at a time. Even one with a single search slot has room for them."""
_MOST_FOR_A_SERVER = 256
_BARELY_WAITED, _MOSTLY_WAITED = 0.25, 0.5
"""More plans are sent at once if a call spent less than the first share of its time waiting, and fewer if it spent more
than the second.
"""


class Servers:
    """Sends plans to servers. A server does not say how many it can make at once, so more are sent until they wait."""

    def __init__(self, client: Client, workers: int | None = None) -> None:
        """Plans through `client`. If `workers` is given, each server gets exactly that many plans at a time."""
        self._client = client
        self._fewest, self._most = (workers, workers) if workers else (_FEWEST_FOR_A_SERVER, _MOST_FOR_A_SERVER)
        self._for_each = float(self._fewest)
        self._closed = threading.Event()

    def capacity(self) -> int:
        return round(self._for_each * self._count())

    def start(self, job: Job) -> Future[Outcome]:
        return on_a_thread(self._run, job)

    def close(self) -> None:
        self._closed.set()
        self._client.close()

    def _run(self, job: Job) -> Outcome:
        while True:
            began = time.monotonic()
            try:
                outcome = job.run(self._client.plan)
            except Overloaded as error:
                self._adjust(waited=1)
                if self._closed.wait(error.retry_after):
                    raise
            except ServiceError as error:
                if self._concerns_every_plan(error):
                    raise
                return Outcome.of_error(job.key, error)
            else:
                if "seconds" in outcome.result:
                    self._adjust(waited=1 - outcome.result["seconds"] / (time.monotonic() - began))
                return outcome

    def _concerns_every_plan(self, error: ServiceError) -> bool:
        """Says whether the error would stop every other plan too.

        A plan that kills its worker gets the same status as a lost server, so in that case the server is asked whether
        it still serves.
        """
        if isinstance(error, Unavailable):
            try:
                return not self._client.is_serving()
            except ServiceError:
                return True
        return isinstance(error, Unauthenticated)

    def _adjust(self, waited: float) -> None:
        """Allows one more plan at a time, or one fewer, given the share of its time that the last call `waited`."""
        if waited < _BARELY_WAITED:
            self._for_each = min(self._most, self._for_each + 1 / self._count())
        elif waited > _MOSTLY_WAITED:
            self._for_each = max(self._fewest, self._for_each - 1 / self._count())

    def _count(self) -> int:
        return max(1, len(self._client.addresses()))
