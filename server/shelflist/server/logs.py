"""Writes the server's log to standard error, one JSON object a line.

Bearer tokens and request bodies are not logged.
"""

import json
import logging
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

_log = logging.getLogger("shelflist.server")
_GRPC_LINE = re.compile(r"([IWEF])\d{4} [\d:.]+ +\d+ (\S+)\] (.*)")
_GRPC_LEVELS = {"I": logging.INFO, "W": logging.WARNING, "E": logging.ERROR, "F": logging.ERROR}


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        return json.dumps(entry | ({"traceback": self.formatException(record.exc_info)} if record.exc_info else {}))


@contextmanager
def json_logging(level: str) -> Iterator[None]:
    """Logs in JSON within the block. Text that gRPC or a worker writes to standard error is logged as JSON too."""
    standard_error = os.fdopen(os.dup(2), "w")
    handler = logging.StreamHandler(standard_error)
    handler.setFormatter(_JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    _log.setLevel(level.upper())
    source, sink = os.pipe()
    os.dup2(sink, 2)
    os.close(sink)
    relay = threading.Thread(target=_relay, args=[source], daemon=True)
    relay.start()
    try:
        yield
    finally:
        os.dup2(standard_error.fileno(), 2)
        relay.join(1)


def _relay(source: int) -> None:
    """Turns each line that arrives on the file descriptor `source` into a log entry."""
    with open(source, encoding="utf-8", errors="replace") as lines:
        for line in filter(None, map(str.rstrip, lines)):
            if match := _GRPC_LINE.fullmatch(line):
                log("grpc", _GRPC_LEVELS[match[1]], source=match[2], message=match[3])
            else:
                log("output", logging.WARNING, message=line)


def log(event: str, level: int = logging.INFO, **fields: object) -> None:
    """Logs an event. Each keyword becomes a field of its JSON line."""
    _log.log(level, event, extra={"fields": fields})
