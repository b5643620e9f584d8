"""Plans on one server or several. The client spreads them, and moves those of a lost replica to another."""

import threading
import time
from concurrent.futures import Future

from shelflist.chain.jobs import Job, Outcome
from shelflist.chain.venues import on_a_thread
from shelflist.client import Client, Overloaded, ServiceError, Unauthenticated, Unavailable

_FEWEST_FOR_A_SERVER = 3
"""Even a server with one search slot has room for these."""
_MOST_FOR_A_SERVER = 256
_BARELY_WAITED, _MOSTLY_WAITED = 0.25, 0.5
"""Shares of a call's time that were not spent on its plan."""


class Servers:
    """A server does not say how many plans it can make at once, so more are sent until they begin to wait."""

    def __init__(self, client: Client, workers: int | None = None) -> None:
        """`workers` fixes how many plans each server is given at a time."""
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
        """A plan that kills its worker gets the same status as a lost server, so the server is asked how it is."""
        if isinstance(error, Unavailable):
            try:
                return not self._client.is_serving()
            except ServiceError:
                return True
        return isinstance(error, Unauthenticated)

    def _adjust(self, waited: float) -> None:
        """Allows one more plan in all, or one fewer."""
        step = 1 if waited < _BARELY_WAITED else -1 if waited > _MOSTLY_WAITED else 0
        self._for_each = min(max(self._fewest, self._for_each + step / self._count()), self._most)

    def _count(self) -> int:
        return max(1, len(self._client.addresses()))
