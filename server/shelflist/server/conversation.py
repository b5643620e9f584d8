"""A worker process's side of its conversation with the serving process. `dispatch` holds the other side."""

import time
from dataclasses import replace

from shelflist.model import Options
from shelflist.server.messages import STOP, WANTS_SEARCH, Allowance, Outcome, Progress
from shelflist.workers.processes import Channel

_SECONDS_BETWEEN_FLUSHES = 0.05


class Conversation:
    """Sends one job's progress and outcomes to the serving process, and asks that process for permission to search."""

    def __init__(self, channel: Channel, requests: int) -> None:
        self._channel = channel
        self._stopped = False
        self._allowance: Allowance | None = None
        self._flushed_at = time.monotonic()
        self.requests_left = requests
        self.unsent_outcomes: list[Outcome] = []

    def is_set(self) -> bool:
        """Says whether the server has asked for an answer now. The name lets a search use this as its `stop` event."""
        self._stopped = self._stopped or not self._channel.inbox.empty()
        return self._stopped

    def send_progress(self, progress: Progress) -> None:
        self._channel.send(progress)

    def add_outcome(self, outcome: Outcome) -> None:
        """Records the answer to the next request. Answers that follow each other quickly are sent as one list."""
        self.unsent_outcomes.append(outcome)
        self.requests_left -= 1
        if time.monotonic() > self._flushed_at + _SECONDS_BETWEEN_FLUSHES:
            self._flush()

    def ask_to_search(self, options: Options) -> Options | None:
        """Returns `options` cut down to the time and cores that the server allows, or None if it allows no search."""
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
