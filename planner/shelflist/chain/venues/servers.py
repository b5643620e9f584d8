"""Runs a chain's plans on one or more servers. The client balances the load, and resends a failed server's plans."""

import threading
import time
from concurrent.futures import Future

from shelflist.chain.jobs import Job, Outcome
from shelflist.chain.venues import on_a_thread
from shelflist.client import Client, Overloaded, ServiceError, Unauthenticated, Unavailable

_FEWEST_FOR_A_SERVER = 3
"""The default lower limit on concurrent plans per server.

Even a server that runs one search at a time accepts this many.
"""
_MOST_FOR_A_SERVER = 256
_BARELY_WAITED, _MOSTLY_WAITED = 0.25, 0.5
"""Thresholds on the fraction of a call's duration that was spent waiting rather than planning.

Below the first, more plans are sent at once. Above the second, fewer are.
"""


class Servers:
    """Sends plans to servers. A server does not report its capacity, so concurrency is raised until plans queue."""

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

        `Unavailable` may mean that the server is down, or only that this plan crashed its worker process. So for that
        error the server is asked whether it is still serving.
        """
        if isinstance(error, Unavailable):
            try:
                return not self._client.is_serving()
            except ServiceError:
                return True
        return isinstance(error, Unauthenticated)

    def _adjust(self, waited: float) -> None:
        """Raises or lowers the number of concurrent plans by one, or leaves it as it is.

        `waited` is the fraction of the last call's duration that was spent waiting rather than planning.
        """
        if waited < _BARELY_WAITED:
            self._for_each = min(self._most, self._for_each + 1 / self._count())
        elif waited > _MOSTLY_WAITED:
            self._for_each = max(self._fewest, self._for_each - 1 / self._count())

    def _count(self) -> int:
        return max(1, len(self._client.addresses()))
