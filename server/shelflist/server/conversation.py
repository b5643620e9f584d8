"""The worker process's end of the messages that it exchanges with the main server process.

`dispatch` has the other end.
"""

import time
from dataclasses import replace

from shelflist.model import Options
from shelflist.server.messages import STOP, WANTS_SEARCH, Allowance, Outcome, Progress
from shelflist.workers.processes import Channel

_SECONDS_BETWEEN_FLUSHES = 0.05


class Conversation:
    """Lets a worker send progress and outcomes to the main server process, and ask it for permission to search.

    One conversation covers one job, which is a list of requests.
    """

    def __init__(self, channel: Channel, requests: int) -> None:
        self._channel = channel
        self._stopped = False
        self._allowance: Allowance | None = None
        self._flushed_at = time.monotonic()
        self.requests_left = requests
        self.unsent_outcomes: list[Outcome] = []

    def is_set(self) -> bool:
        """Says whether the main server process has told this worker to stop.

        The name matches `threading.Event.is_set`, so that a search can take this object as its `stop` event.
        """
        self._stopped = self._stopped or not self._channel.inbox.empty()
        return self._stopped

    def send_progress(self, progress: Progress) -> None:
        self._channel.send(progress)

    def add_outcome(self, outcome: Outcome) -> None:
        """Records the answer to the current request. Answers are buffered, and sent to the main process in lists."""
        self.unsent_outcomes.append(outcome)
        self.requests_left -= 1
        if time.monotonic() > self._flushed_at + _SECONDS_BETWEEN_FLUSHES:
            self._flush()

    def ask_to_search(self, options: Options) -> Options | None:
        """Asks the main server process for permission to search, unless this job has it already.

        Returns `options` with the time limit and the cores capped at what is allowed, or None if permission is refused.
        """
        self._flush()
        if self._allowance is None:
            self._channel.send(WANTS_SEARCH)
            reply = self._channel.inbox.get()
            if reply == STOP:
                return None
            self._allowance, self.requests_left = reply, reply.requests
        seconds, cores, _ = self._allowance
        return replace(
            options, time_limit=min(options.time_limit, seconds), workers=min(options.workers or cores, cores)
        )

    def _flush(self) -> None:
        if self.unsent_outcomes:
            self._channel.send(self.unsent_outcomes)
        self.unsent_outcomes, self._flushed_at = [], time.monotonic()
